"""An optimum as a `Trajectory`, with rows close enough for its thrust to be interpolated."""

import itertools
import math

import numpy as np

from gpushape.astro import rocket
from gpushape.kernels.extremal import settings as at
from gpushape.solve.indirect.outcome import frame_in, root_in
from gpushape.solve.indirect.rows import days_of, spent, states_of
from gpushape.solve.indirect.shooting import Shooting
from gpushape.solve.paths.trajectory import Trajectory, from_rotating, trajectory_of
from gpushape.solve.solution import Solution

# Interpolating a thrust that turns by θ between rows loses θ²/12 of it, and an error in speed
# grows into 3 T times itself along the track. θ is set so that this bound is DRIFT.
DRIFT = 1e-5  # of the semi-latus rectum at departure
TURN_RANGE_RAD = (5e-4, 5e-3)
ROW_STEP_RAD = 0.02  # in L, for a smooth plot of a coast


def rebuild(solution: Solution) -> Trajectory:
    """Fly an optimum again from its costates."""
    root, leg = root_in(solution), solution.leg
    problem = root.problem
    turn = float(np.clip(math.sqrt(4 * DRIFT / (root.dv * leg.ends.time + 1e-9)), *TURN_RANGE_RAD))
    rows = root.trace
    rows = _subdivided(problem, rows[_worth_keeping(problem, rows)], turn)

    days = days_of(leg, rows)
    days *= leg.tof_days / days[-1]
    accel = _accel(problem, rows) * leg.ends.accel_mm_s2
    states, accel = map(frame_in(solution).back, (states_of(leg, rows), accel))
    use, craft = problem.dynamics.control(rows).use, leg.spacecraft
    top_kw = 0.0 if craft.throttle is None else craft.throttle[-1, 0]
    flow = problem.boost * craft.duty_cycle * rocket.flow_kg_s(leg.thrust_n, leg.isp_s) * use.flow
    engine = leg.mass_kg * rows[:, at.MASS], flow, top_kw * use.power
    return trajectory_of(leg, solution.revs, days, states, accel, spent(problem, rows), *engine)


def _accel(problem: Shooting, rows: np.ndarray) -> np.ndarray:
    rotating = np.column_stack(problem.dynamics.control(rows).accel)
    return from_rotating(rotating, *rows.T[[at.ORBIT + 3, at.ORBIT + 4, at.LONGITUDE]]) + 0.0


def _worth_keeping(problem: Shooting, rows: np.ndarray) -> np.ndarray:
    """The integrator crowds its steps about each switch. Keep just one to each side of it."""
    mode, time = problem.dynamics.control(rows).use.mode, rows[:, at.TIME]
    between = mode != mode.round()
    keep = np.ones(len(rows), bool)
    settled = np.flatnonzero(~between)
    for before, after in itertools.pairwise(settled):
        if mode[before] != mode[after] and time[after] - time[before] < 1e-4:
            keep[before + 1 : after] = False
    return keep


def _subdivided(problem: Shooting, rows: np.ndarray, turn: float) -> np.ndarray:
    """Fly on from each row to as many new ones as the thrust's turning calls for."""
    accel, longitude = _accel(problem, rows), rows[:, at.LONGITUDE]
    size, width = np.linalg.norm(accel, axis=1), np.diff(longitude)
    burning = np.minimum(size[1:], size[:-1]) > 0
    change = np.linalg.norm(np.diff(accel, axis=0), axis=1) / (size[1:] + size[:-1] + 1e-300) * 2
    pieces = np.where(burning, np.maximum(change, width) / turn, width / ROW_STEP_RAD)
    pieces = np.where(width > 1e-5, np.ceil(pieces), 1).astype(int)
    source = np.repeat(np.arange(len(width)), pieces)
    place = np.arange(len(source)) - (np.cumsum(pieces) - pieces)[source]
    starts = rows[source]
    starts[:, at.LAST_LONGITUDE] = longitude[source] + (width / pieces)[source] * place
    return np.vstack([problem.dynamics.fly(starts), rows[-1]])
