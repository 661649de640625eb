"""The coast between the two impulses of the `lambert` model."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from gpushape.astro.constants import DAY_S
from gpushape.kernels.lambert.search import cheapest_arc
from gpushape.kernels.lanes import Job
from gpushape.kernels.models import Model
from gpushape.mission.leg import Leg
from gpushape.solve.paths.shape import MOST_ROWS, ROWS_PER_REVOLUTION
from gpushape.solve.paths.trajectory import Trajectory, from_rotating, trajectory_of


def lambert_trajectory(leg: Leg, revs: int) -> Trajectory:
    """From just after the first impulse to just before the second, at a count that has an arc.

    The totals count both impulses, and the mass along the way only the first.
    """
    ends, (length_km, _, _, h, k, longitude) = leg.ends, leg.orbits[0]
    start, end, setup, _ = (table.values[0] for table in leg.batch(revs).tables)
    constants = Model("lambert").kernel.constants
    with np.errstate(all="ignore"):
        arc = cheapest_arc(Job(start, end - start, setup, (), constants, (), ()), ends)
    radial, transverse = arc.leaving
    local = np.array([radial, transverse * arc.tilt.c, transverse * arc.tilt.s])
    velocity = from_rotating(local, np.asarray(h), np.asarray(k), np.asarray(longitude))
    rows = min(int(ROWS_PER_REVOLUTION) * (revs + 1), MOST_ROWS)
    time, positions, velocities = _coast(leg.start[:3] / length_km, velocity, ends.time, rows)

    t_days = time * (length_km / ends.speed_km_s / DAY_S)
    t_days[-1] = leg.tof_days
    states = np.hstack([positions * length_km, velocities * ends.speed_km_s])
    first = max(float(arc.first * ends.speed_km_s) - leg.spacecraft.launch_vinf_km_s, 0.0)
    coast = trajectory_of(leg, revs, t_days, states, np.zeros((rows, 3)), np.full(rows, first))
    dv = float(arc.dv * ends.speed_km_s)
    burnt = float(leg.spacecraft.propellant_kg(dv))
    return replace(coast, dv_km_s=dv, propellant_kg=burnt, final_mass_kg=leg.mass_kg - burnt)


def _coast(
    position: np.ndarray, velocity: np.ndarray, duration: float, rows: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Times and states in equal steps of the universal anomaly, which suits every conic."""
    r0, rise = float(np.linalg.norm(position)), float(position @ velocity)
    alpha = 2 / r0 - float(velocity @ velocity)

    def clock(chi: np.ndarray | float) -> np.ndarray:
        u1, u2, u3 = _universal(np.asarray(chi), alpha)
        return r0 * u1 + rise * u2 + u3

    beyond = min(duration / r0, 1 / math.sqrt(max(-alpha, 1.0)))
    while clock(beyond) < duration:
        beyond *= 2
    chi = np.linspace(0.0, brentq(lambda x: clock(x) - duration, 0.0, beyond, xtol=1e-15), rows)
    u1, u2, _ = (u[:, None] for u in _universal(chi, alpha))
    r = r0 * (1 - alpha * u2) + rise * u1 + u2
    positions = (1 - u2 / r0) * position + (r0 * u1 + rise * u2) * velocity
    return clock(chi), positions, -u1 / (r * r0) * position + (1 - u2 / r) * velocity


def _universal(chi: np.ndarray, alpha: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Battin's U1, U2 and U3. A complex angle covers the hyperbola."""
    z = alpha * chi * chi
    turn = np.sqrt(z + 0j) / np.pi
    first, small = np.sinc(turn).real, np.abs(z) < 1e-3
    third = np.where(small, 1 / 6 - z / 120 + z * z / 5040, (1 - first) / np.where(small, 1, z))
    return chi * first, 0.5 * (chi * np.sinc(0.5 * turn).real) ** 2, chi**3 * third
