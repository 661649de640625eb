"""Where the spacecraft is likely to be at each end, before anything is solved.

With a large excess speed its orbit there is nothing like the body's, which may even be retrograde.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from gpushape.astro.elements import state_to_equinoctial
from gpushape.backends import host_backend
from gpushape.kernels.maths import TURN
from gpushape.kernels.models import Model
from gpushape.mission.leg import Leg
from gpushape.mission.spacecraft import Spacecraft
from gpushape.solve.indirect.launch import launch_of
from gpushape.solve.paths.lambert import lambert_trajectory
from gpushape.status import Status

LIKELY_LAUNCH = 0.6  # of the most that a launcher lifts


def excess_limits(leg: Leg) -> tuple[float, float]:
    """The most excess speed at launch and at arrival, in km/s."""
    return leg.spacecraft.launch_vinf_km_s, leg.spacecraft.arrival_vinf_km_s


@lru_cache(maxsize=256)
def aimed_states(leg: Leg) -> np.ndarray:
    """(2, 6): each end as near to the other's orbit as its excess speed allows.

    The freer end gives way first. If one end coasts to the other, this is that coast.
    """
    states, limits = np.array([leg.start, leg.end], float), list(excess_limits(leg))
    if launch := launch_of(leg):
        limits[0] *= launch.speed_with(LIKELY_LAUNCH)
    for end in (0, 1) if limits[0] > limits[1] else (1, 0):
        if limits[end] > 0:
            wanted = _like(states[1 - end], states[end, :3], leg.mu_km3_s2)
            states[end, 3:] += _within(wanted - states[end, 3:], limits[end])
    return states


@lru_cache(maxsize=256)
def aimed_span(leg: Leg) -> tuple[float, float]:
    """L at the two aimed states, with no whole revolution between the bodies."""
    bodies = leg.orbits[0, 5] + np.array([0.0, leg.ends.sweep])
    if any(excess_limits(leg)):
        aimed = state_to_equinoctial(aimed_states(leg), leg.mu_km3_s2)[:, 5]
        bodies = aimed + TURN * np.round((bodies - aimed) / TURN)
    return float(bodies[0]), float(bodies[1])


def coasting_states(leg: Leg, revs: int) -> np.ndarray | None:
    """(2, 6): the ends of Lambert's arc, if both have an excess speed and need no more."""
    if not all(excess_limits(leg)) or revs < 0:
        return None
    first, last = excess_limits(leg)
    ballistic = replace(leg, spacecraft=Spacecraft(launch_vinf_km_s=first, arrival_vinf_km_s=last))
    results = host_backend().run(Model("lambert"), ballistic.batch(revs))
    if results["status"][0] != Status.OK or results["dv_km_s"][0] > 0:
        return None
    return lambert_trajectory(ballistic, revs).states[[0, -1]]


def _like(state: np.ndarray, position: np.ndarray, mu: float) -> np.ndarray:
    """The velocity at a position, of the orbit that keeps the far side of a state's orbit."""
    radius = np.linalg.norm(position)
    radial, momentum = position / radius, np.cross(state[:3], state[3:])
    across = np.cross(momentum, radial)
    across /= max(np.linalg.norm(across), 1e-300)
    shape = np.cross(state[3:], momentum) / mu - state[:3] / np.linalg.norm(state[:3])
    over_far = max(1 - shape @ radial, 0.0) * mu / (momentum @ momentum)
    size = np.sqrt(2 * mu / (1 / radius + over_far))
    return size / radius * across - mu / size * (shape @ across) * radial


def _within(vector: np.ndarray, limit: float) -> np.ndarray:
    return vector * (limit / max(float(np.linalg.norm(vector)), limit))
