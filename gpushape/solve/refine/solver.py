"""Refining one leg: optimise, look between the constraint points, add more, and go again."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpushape.errors import InputError
from gpushape.kernels.spline.options import Spline
from gpushape.mission.leg import Leg
from gpushape.solve.paths.spline import dense_sigmas, on_time, spline_trajectory
from gpushape.solve.paths.trajectory import Trajectory
from gpushape.solve.refine.cobyla import cobyla
from gpushape.solve.refine.freedom import with_excess
from gpushape.solve.refine.problem import NodeProblem
from gpushape.solve.refine.slsqp import slsqp
from gpushape.solve.refine.starts import StartingShape, starting_shapes
from gpushape.solve.solution import Solution
from gpushape.solve.sources import Window
from gpushape.status import Status

# SLSQP's is on a step's change of ΔV. COBYLA's is the paper's, on the nodes.
TOLERANCES = {"slsqp": 1e-6, "cobyla": 1e-4}
MOST_CONSTRAINTS = 5000  # SLSQP's subproblem is dense
# The constraint points aim this far under the limit, which leaves room for the crests between them.
MARGIN = 5e-4
MOST_ROUNDS = 60
# SLSQP's curvature goes stale, and a new round measures it again. 100 took half as long again.
ROUND_STEPS = 30
MOST_STARTS = 3
NEAR = 1.01  # a peak under which the crests are worth constraining
# A start is given up when this many rounds have not lowered a peak above the limit by 1 %.
PATIENCE, PROGRESS = 5, 0.99


@dataclass(frozen=True)
class Method:
    """How to refine. With `dense` off, only the paper's equally spaced points are constrained."""

    segments: tuple[int, ...]
    points: int
    algorithm: str
    tolerance: float = 0.0  # which stands for the algorithm's own
    dense: bool = True

    def __post_init__(self) -> None:
        most = MOST_CONSTRAINTS // sum(set(self.segments))
        if self.points > most:
            raise InputError(f"--points is {self.points}; with these segments, give 1 to {most}.")
        vars(self)["tolerance"] = self.tolerance or TOLERANCES[self.algorithm]


class Attempt(NamedTuple):
    """A shape, flown on the dense grid. `throttle` is thrust over what is to be had there."""

    shape: StartingShape
    path: Trajectory
    throttle: np.ndarray
    held: bool

    @property
    def rank(self) -> tuple[bool, float]:
        """Lower is better."""
        return not self.held, self.path.dv_km_s if self.held else self.throttle.max()


def refine_leg(task: tuple[Leg, int, Window | None], method: Method) -> Solution:
    """The refined shape of a leg, given with a hint of its count and any window for its epochs."""
    leg, hint, window = task
    starts = starting_shapes(leg, window, hint, method.segments, method.algorithm == "cobyla")
    if isinstance(starts, Status):
        return _solution(leg, starts, None, method)
    attempts: list[Attempt] = []
    for start in starts[:MOST_STARTS]:
        attempts += _rounds(start, method)
        if any(attempt.held for attempt in attempts):
            break
    if not attempts:
        return _solution(leg, Status.NO_SHAPE, None, method)
    best = min(attempts, key=lambda attempt: attempt.rank)
    status = Status.OK if best.held else Status.TOO_LITTLE_THRUST
    return _solution(best.shape.ends.leg, status, best, method)


def rebuild(solution: Solution) -> Trajectory:
    """The trajectory of a refined leg."""
    arrays = solution.arrays
    leg, segments = with_excess(solution.leg, arrays["excess_km_s"]), arrays["segments"]
    return spline_trajectory(leg, solution.revs, tuple(map(int, segments)), arrays["node_offsets"])


def _rounds(shape: StartingShape, method: Method) -> list[Attempt]:
    """The shape after each round that ends as one."""
    breaks = np.array(Spline(method.segments).breaks, float)
    places = np.arange((len(breaks) - 1) * method.points + 1) / method.points
    checks = np.interp(places, np.arange(len(breaks)), breaks)
    attempts: list[Attempt] = []
    lowest, stalled = np.inf, 0
    for _ in range(MOST_ROUNDS):
        problem, settled = NodeProblem(shape.ends, method.segments, checks), True
        x = np.append(shape.offsets, np.zeros(shape.ends.size))
        if problem.local(x) is None:
            break
        if method.algorithm == "slsqp":
            x, settled = slsqp(problem, x, 1 - MARGIN, method.tolerance, ROUND_STEPS)
        elif len(x) > 1:
            x = cobyla(problem, x, 1 - MARGIN, method.tolerance)
        if (local := problem.local(x)) is None:
            break
        peak, (offsets, move) = problem.figures(local).throttle.max(), np.split(x, [problem.nodes])
        settled = settled and not shape.ends.went_far(move)
        # The next round goes on from here, and not from the attempt: p₁ alone can make up even a
        # small lateness only with a kink.
        shape = StartingShape(shape.ends.settled(move), offsets)
        if attempt := _attempt(shape, checks, method):
            attempts.append(attempt)
            if settled and attempt.held:
                break
            if method.dense and peak <= NEAR and (settled or attempt.throttle.max() <= NEAR):
                checks = np.union1d(checks, _crests(shape, method, attempt.throttle))
        stalled = stalled + 1 if peak > max(1.0, PROGRESS * lowest) else 0
        lowest = min(lowest, peak) if peak > 1 else np.inf
        if stalled >= (1 if settled else PATIENCE):
            break
    return attempts


def _attempt(shape: StartingShape, checks: np.ndarray, method: Method) -> Attempt | None:
    """Meet the flight time exactly and look at the thrust, unless that leaves no shape."""
    ends = shape.ends
    offsets = on_time(ends.flown, ends.sweep, method.segments, shape.offsets)
    problem = NodeProblem(ends, method.segments, checks)
    if (local := problem.local(np.append(offsets, np.zeros(ends.size)))) is None:
        return None
    path = spline_trajectory(ends.flown, ends.revs, method.segments, offsets)
    throttle = _throttle(ends.flown, path)
    judged = throttle if method.dense else problem.figures(local).throttle
    return Attempt(StartingShape(ends, offsets), path, throttle, bool(judged.max() <= 1))


def _throttle(leg: Leg, path: Trajectory) -> np.ndarray:
    radius = np.linalg.norm(path.states[:, :3], axis=1) / leg.orbits[0, 0]
    most_n = 1e-3 * leg.mass_kg * leg.ends.accel_mm_s2 * leg.most_force(radius)
    return np.linalg.norm(path.thrust_n, axis=1) / most_n


def _crests(shape: StartingShape, method: Method, throttle: np.ndarray) -> np.ndarray:
    """σ of each local maximum that uses more than half of the margin."""
    padded = np.pad(throttle, 1)
    top = (throttle >= padded[:-2]) & (throttle > padded[2:]) & (throttle > 1 - MARGIN / 2)
    return dense_sigmas(shape.ends.flown, shape.ends.revs, method.segments)[top]


def _solution(leg: Leg, status: Status, best: Attempt | None, method: Method) -> Solution:
    values = dict.fromkeys(
        ("dv_km_s", "propellant_kg", "peak_accel_mm_s2", "peak_thrust_n"), np.nan
    )
    if best is None:
        return Solution("refined", leg, status, -1, values)
    path, ends = best.path, best.shape.ends
    # The shape gives the mean thrust; the engine is off for the rest of a duty cycle.
    duty = leg.spacecraft.duty_cycle
    values["peak_thrust_n"] = float(np.linalg.norm(path.thrust_n, axis=1).max() / duty)
    if best.held:
        values["dv_km_s"], values["propellant_kg"] = path.dv_km_s, path.propellant_kg
        values["peak_accel_mm_s2"] = float(np.linalg.norm(path.accel_mm_s2, axis=1).max() / duty)
    arrays = {
        "segments": np.array(method.segments, float),
        "node_offsets": best.shape.offsets,
        "excess_km_s": ends.excess_km_s,
    }
    return Solution("refined", leg, status, ends.revs if best.held else -1, values, arrays)
