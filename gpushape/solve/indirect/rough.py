"""Nearby legs with a throttle that is left rounded, for a search that takes many small steps.

Newton's method then needs a few iterations, where an on-off throttle needs a new homotopy each
time that a burn appears or vanishes. The cost is some parts in 10,000 above the optimum.
"""

import contextlib
from dataclasses import replace

from gpushape.mission.leg import Leg
from gpushape.solve.indirect.neighbours import WARM_STARTS, moved_to
from gpushape.solve.indirect.newton import Budget, OutOfTime
from gpushape.solve.indirect.outcome import failed, frame_in, root_in, solved
from gpushape.solve.indirect.roots import Root, polished, root_of
from gpushape.solve.indirect.sharpening import LOOSE_MISS, smoothed
from gpushape.solve.solution import Solution
from gpushape.status import Status

ITERATIONS = 12


def solve_roughly(leg: Leg, neighbour: Solution, *, time_limit_s: float) -> Solution:
    """A path on the branch of a nearby leg's, or `not_converged`. `solve_near` can finish it."""
    if leg.ends.status != Status.OK:
        return failed(leg, Status(int(leg.ends.status)))
    frame = frame_in(neighbour)
    with contextlib.suppress(OutOfTime):
        if root := _rounded(frame.turned(leg), root_in(neighbour), Budget(time_limit_s)):
            return solved(root, leg, frame)
    return failed(leg, Status.NOT_CONVERGED)


def _rounded(leg: Leg, old: Root, budget: Budget) -> Root | None:
    problem = replace(moved_to(leg, old.problem), boost=1.0, rounded=True)
    if len(problem.free_ends) != len(old.problem.free_ends):
        return None
    for smoothing in WARM_STARTS:
        if root := root_of(replace(problem, smoothing=smoothing), old.unknowns, budget, ITERATIONS):
            return polished(smoothed(root, WARM_STARTS[0], budget), budget, LOOSE_MISS)
    return None
