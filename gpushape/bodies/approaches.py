"""Passes close to a planet, across which a body's fixed ellipse cannot be trusted."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpushape.astro.constants import DAY_S, MU_SUN_KM3_S2
from gpushape.astro.doubtful import SPACE_AGE_MJD
from gpushape.bodies import mean_elements, names
from gpushape.bodies.centres import SUN, centre_of, rough_mu
from gpushape.bodies.collection import Bodies
from gpushape.bodies.standish import planets

# A pass counts if it changes the body's velocity by this much. Three times that, along the orbit,
# is how fast the body then leaves its ellipse: up to 2.4 million km a year.
LEAST_KICK_KM_S = 0.025
# Farther out, in Hill radii, the pull is a steady perturbation and no encounter. This is 0.05 au
# from the Earth and 1.8 au from Jupiter.
_REACH = 5.0
# For each planet, a step in which the distance to it has at most one minimum that matters, and in
# which a body's speed relative to it grows by at most this factor.
_STEPS_DAYS = (8.0, 16.0, 16.0, 32.0, 128.0, 256.0, 256.0, 256.0)
_SPEEDING_UP = 1.5
_GROUP = 256
# A slow pass is felt well before it is closest, so the search runs this far past its ends.
_MARGIN_DAYS = 200.0
_BISECTIONS = 20
_EARLIEST_EPOCH_MJD = 15020  # 1900; a textbook counts its days from 0
_YEARS_MJD = mean_elements.span_of((1800, 2500))
_MU = np.array([rough_mu(number + 1) for number in range(len(_STEPS_DAYS))], dtype=float)
_HILL_KM = planets().orbits[: len(_MU), 1] * np.cbrt(_MU / (3 * MU_SUN_KM3_S2))
# A body this near a planet, in Hill radii, and this slow at its own epoch is that planet.
_SAME_PLACE, _SAME_SPEED_KM_S = 0.3, 0.1


class Approaches(NamedTuple):
    """Each row's strongest pass: no planet ("") and NaN where it has none."""

    planet: NDArray[np.str_]
    mjd: NDArray[np.float64]
    distance_km: NDArray[np.float64]
    kick_km_s: NDArray[np.float64]


def close_approaches(bodies: Bodies, index: ArrayLike, mjd: ArrayLike) -> Approaches:
    """For each body `index`, the pass between its elements' epoch and `mjd`, in either order.

    Planets and bodies with an ephemeris have none, nor do those of a problem outside the calendar.
    """
    index, mjd = (np.ravel(each) for each in np.broadcast_arrays(index, np.asarray(mjd, float)))
    planet, figures = np.full(len(index), -1), np.full((3, len(index)), np.nan)
    epoch = bodies.orbits[index, 0]
    first, last = np.minimum(epoch, mjd), np.maximum(epoch, mjd)
    is_open = (mjd >= SPACE_AGE_MJD) & (epoch >= _EARLIEST_EPOCH_MJD)
    rows = np.flatnonzero(is_open & ~np.isin(index, bodies.span.body))
    if len(rows) and centre_of(bodies.mu_km3_s2) == SUN:
        rows = rows[np.argsort(index[rows], kind="stable")]
        own, starts = np.unique(index[rows], return_index=True)
        spans = np.minimum.reduceat(first[rows], starts), np.maximum.reduceat(last[rows], starts)
        ends = [*starts[1:], len(rows)]
        for body, number, when, distance, kick, days in _passes(bodies.take(own), *spans):
            its = rows[starts[body] : ends[body]]
            inside = its[(when + days >= first[its]) & (when - days <= last[its])]
            planet[inside], figures[:, inside] = number, np.array([[when], [distance], [kick]])
    return Approaches(np.where(planet < 0, "", planets().names[planet]), *figures)


def _passes(bodies: Bodies, first: NDArray, last: NDArray) -> list[tuple]:
    """(body, planet, MJD, km, km/s, days that it lasts) of the passes that count, weakest first."""
    found = [
        (body, np.full(len(body), planet), early)
        for planet in range(len(_STEPS_DAYS))
        for body, early in _brackets(bodies, planet, first - _MARGIN_DAYS, last + _MARGIN_DAYS)
    ]
    if not any(len(body) for body, _, _ in found):
        return []
    body, planet, early = map(np.concatenate, zip(*found, strict=True))
    late = early + np.array(_STEPS_DAYS)[planet]
    for _ in range(_BISECTIONS):
        middle = (early + late) / 2
        closing = _range_rate(bodies.states(body, middle) - planets().states(planet, middle)) < 0
        early, late = np.where(closing, middle, early), np.where(closing, late, middle)
    distance, speed = _sizes(bodies.states(body, early) - planets().states(planet, early))
    # The hyperbola whose asymptote misses the planet as the ellipse does turns by this much.
    kick = 2 * speed / np.hypot(1, distance * speed**2 / _MU[planet])
    counts = np.flatnonzero((distance < _REACH * _HILL_KM[planet]) & (kick >= LEAST_KICK_KM_S))
    counts = counts[~_is_that_planet(bodies.take(body[counts]), planet[counts])]
    passes = (body, planet, early, distance, kick, distance / speed / DAY_S)
    order = counts[np.argsort(kick[counts])]
    return list(zip(*(each[order].tolist() for each in passes), strict=True))


def _brackets(
    bodies: Bodies, planet: int, first: NDArray, last: NDArray
) -> Iterator[tuple[NDArray, NDArray]]:
    """Bodies, each with the start of a step in which it may come within a planet's reach."""
    step, reach = _STEPS_DAYS[planet], _REACH * _HILL_KM[planet]
    (a_km, e), (size, shape) = planets().orbits[planet, 1:3], bodies.orbits[:, 1:3].T
    inner, outer = a_km * (1 - e) - reach, a_km * (1 + e) + reach
    near = np.flatnonzero((size * (1 - shape) < outer) & (size * (1 + shape) > inner))
    near = near[np.argsort(first[near])]  # so that those in a group have like spans
    for start in range(0, len(near), _GROUP):
        group = near[start : start + _GROUP]
        ends = np.clip([first[group].min(), last[group].max()], *_YEARS_MJD) // step
        grid = np.arange(ends[0], ends[1] + 2) * step
        apart = bodies.states(group[:, None], grid) - planets().states(planet, grid)
        rate = _range_rate(apart)
        body, turn = np.nonzero((rate[:, :-1] < 0) & (rate[:, 1:] >= 0))
        distance, speed = _sizes(apart[body, turn])
        may = distance - _SPEEDING_UP * speed * step * DAY_S < reach
        yield group[body[may]], grid[turn[may]]


def _is_that_planet(bodies: Bodies, planet: NDArray) -> NDArray[np.bool_]:
    """By its name, or by moving with the planet at its own epoch."""
    pairs = zip(bodies.names.tolist(), planets().names[planet].tolist(), strict=True)
    named = np.array([other.lower() in names.keys_of(name) for name, other in pairs], dtype=bool)
    epoch = np.clip(bodies.orbits[:, 0], *_YEARS_MJD)
    apart = bodies.states(np.arange(len(bodies)), epoch) - planets().states(planet, epoch)
    distance, speed = _sizes(apart)
    return named | (distance < _SAME_PLACE * _HILL_KM[planet]) & (speed < _SAME_SPEED_KM_S)


def _range_rate(apart: NDArray) -> NDArray:
    """Of the same sign as the rate of the distance."""
    return np.einsum("...j,...j", apart[..., :3], apart[..., 3:])


def _sizes(apart: NDArray) -> tuple[NDArray, NDArray]:
    return np.linalg.norm(apart[:, :3], axis=1), np.linalg.norm(apart[:, 3:], axis=1)
