"""Standish's figures as orbits and drifts, and the planets outside the years of his Table 1."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.constants import AU_KM, YEAR_DAYS
from gpushape.astro.counts import J2000_MJD
from gpushape.astro.dates import calendar_to_mjd
from gpushape.astro.kepler import wrap_angle
from gpushape.bodies import planet_figures
from gpushape.bodies.motion import drifting_elements

# The tables differ by up to millions of km, so a planet passes from one to the other gradually.
# Over this many years that changes its speed by under 30 m/s.
_HANDOVER_DAYS = 20 * YEAR_DAYS


def orbits_and_drifts(figures: NDArray, terms: NDArray) -> tuple[NDArray, NDArray]:
    """From (n, 2, 6) figures laid out as Table 1's, and (n, 4) terms b, c, s and f."""
    a, e, i, longitude, perihelion, node = np.moveaxis(figures, -1, 0)
    elements = np.stack([a * AU_KM, e, i, node, perihelion - node, longitude - perihelion], axis=-1)
    orbits = np.column_stack([np.full(len(figures), J2000_MJD), elements[:, 0]])
    return orbits, np.column_stack([elements[:, 1], terms])


@cache
def span_of(years: tuple[int, int]) -> tuple[float, float]:
    """From the start of the first year to the end of the last."""
    first, last = calendar_to_mjd([years[0], years[1] + 1], 1, 1).tolist()
    return first, last


def has_sequel(orbit: NDArray, drift: NDArray) -> bool:
    """Whether this is a planet of Table 1, which Table 2 carries on.

    It is known by its figures, so that it does not matter which file has held it.
    """
    return _key(orbit, drift) in _sequels()


def planet_elements(orbit: NDArray, drift: NDArray, mjd: NDArray) -> NDArray[np.float64]:
    """Equinoctial elements, which a planet of Table 1 takes from Table 2 outside its years."""
    elements = drifting_elements(orbit[None], drift[None], mjd)
    first, last = span_of(planet_figures.TABLE_1_YEARS)
    beyond = np.maximum(first - mjd, mjd - last)
    if not (outside := beyond > 0).any() or not has_sequel(orbit, drift):
        return elements
    far = drifting_elements(*_sequels()[_key(orbit, drift)], mjd[outside])
    gap = elements[outside] - far
    gap[:, 5] = (gap[:, 5] + np.pi) % (2 * np.pi) - np.pi
    left = np.maximum(1 - beyond[outside] / _HANDOVER_DAYS, 0)[:, None]
    elements[outside] = far + left * left * (3 - 2 * left) * gap
    elements[outside, 5] = wrap_angle(elements[outside, 5])
    return elements


def _key(orbit: NDArray, drift: NDArray) -> tuple[float, ...]:
    return (*orbit.tolist(), *drift.tolist())


@cache
def _sequels() -> dict[tuple[float, ...], tuple[NDArray, NDArray]]:
    first, second = planet_figures.TABLE_1, planet_figures.TABLE_2
    terms = np.array([planet_figures.TABLE_2_TERMS.get(name, (0, 0, 0, 0)) for name in first])
    near = orbits_and_drifts(np.array(list(first.values())), 0 * terms)
    orbits, drifts = orbits_and_drifts(np.array([second[name] for name in first]), terms)
    return {_key(*own): (orbits[[i]], drifts[[i]]) for i, own in enumerate(zip(*near, strict=True))}
