"""A transfer as a table in time, whichever model or solver made it."""

from dataclasses import dataclass

import numpy as np

from gpushape.astro import rocket
from gpushape.astro.elements import equinoctial_axes
from gpushape.solve.leg import Leg


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Rows from departure to arrival, close enough for the thrust to be interpolated linearly.

    Vectors are in the frame of the end states. Where the thrust jumps, a row stands just to each
    side. Mass, thrust and throttle are NaN if the spacecraft was not given.
    """

    t_days: np.ndarray  # (n,)
    states: np.ndarray  # (n, 6), in km and km/s
    accel_mm_s2: np.ndarray  # (n, 3), of the engine alone
    mass_kg: np.ndarray  # (n,)
    thrust_n: np.ndarray  # (n, 3)
    throttle: np.ndarray  # (n,), thrust over the engine's greatest
    revs: int
    dv_km_s: float
    propellant_kg: float


def trajectory_of(
    leg: Leg,
    revs: int,
    t_days: np.ndarray,
    states: np.ndarray,
    accel_mm_s2: np.ndarray,
    spent_km_s: np.ndarray,
) -> Trajectory:
    """Add the mass and the thrust to a path, given the ΔV spent by each row."""
    burnt = rocket.propellant_kg(spent_km_s, leg.mass_kg, leg.isp_s)
    mass = leg.mass_kg - burnt
    thrust = accel_mm_s2 * (1e-3 * mass[:, None])
    throttle = np.linalg.norm(thrust, axis=1) / leg.thrust_n
    dv, propellant = float(spent_km_s[-1]), float(burnt[-1])
    return Trajectory(t_days, states, accel_mm_s2, mass, thrust, throttle, revs, dv, propellant)


def from_rotating(
    vectors: np.ndarray, h: np.ndarray, k: np.ndarray, longitude: np.ndarray
) -> np.ndarray:
    """Rows of (radial, transverse, normal) components, turned into the frame of the states."""
    first, second, normal = equinoctial_axes(h, k)
    c, s = np.cos(longitude)[..., None], np.sin(longitude)[..., None]
    r, t, n = (vectors[..., i : i + 1] for i in range(3))
    return (r * c - t * s) * first + (r * s + t * c) * second + n * normal
