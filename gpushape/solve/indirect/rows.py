"""Reading the kernel's rows along a solved path."""

import numpy as np

from gpushape.astro.elements import equinoctial_to_state
from gpushape.kernels.extremal import settings as at
from gpushape.mission.leg import Leg
from gpushape.solve.indirect.shooting import Shooting

ROUNDED_BAND = 15.0  # a rounded throttle is down to 0.001 this many widths from its switch


def days_of(leg: Leg, rows: np.ndarray) -> np.ndarray:
    """The time since departure."""
    return rows[..., at.TIME] * (leg.tof_days / leg.ends.time)


def states_of(leg: Leg, rows: np.ndarray) -> np.ndarray:
    """Position and velocity, in km and km/s."""
    elements = rows[..., [*range(at.ORBIT, at.ORBIT + 5), at.LONGITUDE]]
    elements[..., 0] = leg.orbits[0, 0] * elements[..., 0] ** 2
    return equinoctial_to_state(elements, leg.mu_km3_s2)


def burn_arcs(problem: Shooting, rows: np.ndarray) -> np.ndarray:
    """(n, 2): the days on which the engine starts and stops."""
    days = days_of(problem.leg, rows)
    band = problem.smoothing * (ROUNDED_BAND if problem.rounded else 1.0)
    use = problem.dynamics.control(rows).use
    margin = np.where(use.lit > 0, use.switching + band, -1.0)
    on = margin > 0
    i = np.flatnonzero(on[1:] != on[:-1])
    switches = days[i] + (days[i + 1] - days[i]) * margin[i] / (margin[i] - margin[i + 1])
    edges = [0.0] * int(on[0]) + switches.tolist() + [problem.leg.tof_days] * int(on[-1])
    return np.reshape(edges, (-1, 2))


def spent(problem: Shooting, rows: np.ndarray) -> np.ndarray:
    """The ΔV that the engine has given by each row, in km/s."""
    use = problem.dynamics.control(rows).use
    thrust, flow = (x[1:] + x[:-1] for x in (use.thrust, use.flow))
    exhaust = np.divide(thrust, flow, np.ones_like(flow), where=flow > 0)
    gained = np.append(0.0, np.cumsum(exhaust * -np.diff(np.log(rows[:, at.MASS]))))
    return np.abs(gained) * problem.leg.ends.speed_km_s / problem.drive.over_exhaust
