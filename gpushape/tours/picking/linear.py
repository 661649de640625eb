"""What a little thrust does to an orbit, to first order.

An orbit is (n, f, g, h, k, λ) at an epoch of its own: the mean motion in radians a day, four
equinoctial elements and the mean longitude. Coasting leaves them as they are, and they stay
nearly linear in the thrust over far greater changes than a position and a velocity do.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gpushape.astro.constants import DAY_S
from gpushape.astro.elements import equinoctial_to_state, state_to_equinoctial
from gpushape.astro.kepler import mean_to_true, true_to_mean
from gpushape.astro.period import period_days
from gpushape.mission.link import with_excess
from gpushape.tours.picking.quest import Quest
from gpushape.tours.picking.routes import RouteSet

MOTION, LONGITUDE = 0, 5
MOST_ECCENTRICITY = 0.995
_NUDGE = 1e-7


def orbits_of(elements: np.ndarray, mu_km3_s2: float) -> np.ndarray:
    """From equinoctial elements. An orbit that is open, or nearly so, is made a long ellipse."""
    orbits = np.array(elements)
    e = np.hypot(orbits[..., 1], orbits[..., 2])
    orbits[..., 1:3] /= np.maximum(e / MOST_ECCENTRICITY, 1.0)[..., None]
    apse = np.arctan2(orbits[..., 2], orbits[..., 1])
    mean = true_to_mean(orbits[..., LONGITUDE] - apse, np.minimum(e, MOST_ECCENTRICITY))
    orbits[..., MOTION] = 2 * np.pi / period_days(orbits, mu_km3_s2)
    orbits[..., LONGITUDE] = apse + mean
    return orbits


def leaving_elements(quest: Quest, routes: RouteSet) -> np.ndarray:
    """The equinoctial elements with which each route leaves its last body."""
    states = quest.bodies.states(routes.bodies[:, -1], routes.departures(quest))
    return state_to_equinoctial(with_excess(states, routes.excess_km_s[:, -1]), quest.mu_km3_s2)


def is_closed(orbits: np.ndarray) -> np.ndarray:
    """Whether the elements describe an ellipse that `states_on` can follow."""
    return (orbits[..., MOTION] > 0) & (np.hypot(orbits[..., 1], orbits[..., 2]) < 0.999)


def states_on(orbits: np.ndarray, days: np.ndarray | float, mu_km3_s2: float) -> np.ndarray:
    """Positions and velocities this long after the orbits' epoch."""
    n, f, g, h, k, longitude = np.moveaxis(orbits, -1, 0)
    e, apse = np.hypot(f, g), np.arctan2(g, f)
    p = np.cbrt(mu_km3_s2 * (DAY_S / n) ** 2) * (1 - e * e)
    true = apse + mean_to_true(longitude + n * days - apse, e)
    return equinoctial_to_state(np.stack(np.broadcast_arrays(p, f, g, h, k, true), -1), mu_km3_s2)


def later(orbits: np.ndarray, days: np.ndarray | float) -> np.ndarray:
    """The same orbits at a later epoch. It also moves any array of slopes by its last axis."""
    moved = np.array(orbits)
    moved[..., LONGITUDE] += orbits[..., MOTION] * days
    return moved


def nearest_turn(angle: np.ndarray) -> np.ndarray:
    """The same direction, from -π to π."""
    return angle - 2 * np.pi * np.rint(angle * (0.5 / np.pi))


def daily_rates(states: np.ndarray, mu_km3_s2: float) -> np.ndarray:
    """Of positions and velocities that coast."""
    r = states[..., :3]
    gravity = -mu_km3_s2 * r / dot(r, r)[..., None] ** 1.5
    return DAY_S * np.concatenate([states[..., 3:], gravity], axis=-1)


def inverse_of(matrices: np.ndarray) -> np.ndarray:
    """Of each, with NaN for one that has none."""
    with np.errstate(all="ignore"):
        good = (np.abs(np.linalg.slogdet(matrices).logabsdet) < np.inf)[..., None, None]
    return np.where(
        good, np.linalg.inv(np.where(good, matrices, np.eye(matrices.shape[-1]))), np.nan
    )


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Along the last axis."""
    return np.einsum("...i,...i", a, b)


def sensitivities(
    orbits: np.ndarray, days: np.ndarray | float, mu_km3_s2: float
) -> tuple[np.ndarray, np.ndarray]:
    """`states_on`, and their derivatives by the orbits, as (..., state, element)."""
    states = states_on(orbits, days, mu_km3_s2)
    slopes = np.empty((*states.shape, 6))
    for element in range(1, LONGITUDE):
        nudged = states_on(orbits + _NUDGE * np.eye(6)[element], days, mu_km3_s2)
        slopes[..., element] = (nudged - states) / _NUDGE
    n = orbits[..., MOTION, None]
    by_longitude = daily_rates(states, mu_km3_s2) / n
    by_size = states * np.repeat([-2 / 3, 1 / 3], 3) / n
    slopes[..., LONGITUDE] = by_longitude
    slopes[..., MOTION] = by_size + by_longitude * np.asarray(days)[..., None]
    return states, slopes


@dataclass(frozen=True, eq=False)
class Coasts:
    """Routes as they would coast on from their last bodies, at some times after leaving."""

    orbits: np.ndarray  # (routes, 6)
    states: np.ndarray  # (routes, times, 6)
    places: np.ndarray  # (routes, times, 3, 6): the position's derivative by the orbit
    kicks: np.ndarray  # (routes, times, 6, 3): the orbit's derivative by an impulse, in km/s
    push_km_s: np.ndarray  # (routes, times): what a day of full thrust gives
    burn_kg: np.ndarray  # (routes, times): and what it burns

    @classmethod
    def of(cls, quest: Quest, routes: RouteSet, days: np.ndarray) -> Self:
        """`days` is one row of times for all the routes, or a row for each."""
        mu, craft = quest.mu_km3_s2, quest.spacecraft
        orbits = orbits_of(leaving_elements(quest, routes), mu)
        states, slopes = sensitivities(orbits[:, None], days, mu)
        places = slopes[..., :3, :]
        # Lagrange's brackets are the same all along an orbit, and turn the one into the other.
        half = places[:, 0].mT @ slopes[:, 0, 3:]
        kicks = np.linalg.inv(half - half.mT)[:, None] @ places.mT
        radii = np.linalg.norm(states[..., :3], axis=-1)
        ages = (routes.departures(quest) - routes.epochs[:, 0])[:, None] + days
        push = 1e-3 * DAY_S * craft.thrust_at(radii, ages) / routes.mass_kg[:, None]
        # An engine that is off all the way would leave no Gramian to invert.
        push = np.maximum(push, 1e-7 * DAY_S * craft.thrust_n / craft.mass_kg)
        return cls(orbits, states, places, kicks, push, DAY_S * craft.flow_at(radii, ages))

    @property
    def gains(self) -> np.ndarray:
        """The orbit's derivative by a day of full thrust."""
        return self.kicks * self.push_km_s[..., None, None]

    def gramians(self, widths_days: np.ndarray) -> np.ndarray:
        """Each time's part of the Gramian W, if it stands for this many days.

        The least ∫ throttle² dt that changes the orbit by d is dᵀW⁻¹d, in days.
        """
        gains = self.gains
        return (gains * widths_days[..., None, None]) @ np.ascontiguousarray(gains.mT)
