"""How an optimum's final mass changes with what the leg was given, read from its costates."""

from dataclasses import dataclass

import numpy as np

from gpushape.kernels import gauss
from gpushape.kernels.extremal import settings as at
from gpushape.solve.indirect.roots import Root

NUDGE = 1e-5  # of an end's distance or speed, for the elements' central differences


@dataclass(frozen=True, eq=False)
class MassSlopes:
    """The final mass's derivative by each input of a leg, while all the others are held.

    Moving an epoch leaves that end's state where it is. For an end that moves with a body, add the
    state's slopes times the body's own rates.
    """

    start: np.ndarray  # (6,), in kg for each km and km/s
    end: np.ndarray
    depart_day: float  # kg a day
    arrive_day: float
    first_mass: float  # kg for each kg; with a launcher, as its whole curve grows in proportion
    excess_speeds: np.ndarray  # (2,): kg for each km/s more that is allowed at launch and arrival
    age_day: float  # kg for each day that the array is older at departure


def slopes_of(root: Root) -> MassSlopes:
    """A state's slopes are its costates, and an epoch's is the Hamiltonian there."""
    problem, leg = root.problem, root.problem.leg
    rows = np.array([root.starts[0], root.ends[-1]])
    control, kept = problem.dynamics.control(rows), root.kept
    kg = leg.mass_kg * kept * problem.drive.over_exhaust  # for a unit of ΔV saved
    signs = np.array([kg, -kg])

    ends = problem.end_states(root.unknowns[None])[0]
    sizes = NUDGE * np.linalg.norm(ends.reshape(2, 2, 3), axis=2).repeat(3, axis=1)
    nudges = np.eye(6)[:, None] * sizes
    changes = problem.elements(ends + nudges) - problem.elements(ends - nudges)
    costates = np.column_stack([rows[:, at.COSTATES : at.PRICE], control.costate_L])
    start, end = signs[:, None] * (changes * costates).sum(axis=2).T / (2 * sizes)

    hamiltonian = (
        control.costate_L / gauss.time_rate(control.place) + control.most * control.use.gain
    )
    depart, arrive = -signs * hamiltonian * leg.ends.time / leg.tof_days
    # The Hamiltonian changes only as the array ages, which it does from the leg's own start.
    ageing = depart + arrive if problem.drive.decay else 0.0
    by_speed = np.linalg.norm([start[3:], end[3:]], axis=1)
    return MassSlopes(
        start, end, depart - ageing, arrive, rows[0, at.PRICE] * kept, by_speed, ageing
    )
