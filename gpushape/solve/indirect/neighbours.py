"""Starting from the optimum of a nearby leg."""

from dataclasses import replace

from gpushape.kernels.fuel.settle import NO_DV
from gpushape.kernels.maths import TURN
from gpushape.mission.leg import Leg
from gpushape.solve.indirect.aims import aimed_span
from gpushape.solve.indirect.attempts import IMPULSIVE, coasting, from_energy, least_energy
from gpushape.solve.indirect.homotopy import descend
from gpushape.solve.indirect.newton import Budget
from gpushape.solve.indirect.roots import SHARP, Root, polished, root_of
from gpushape.solve.indirect.sharpening import LOOSE_MISS, sharpen
from gpushape.solve.indirect.shooting import Shooting
from gpushape.solve.indirect.sizing import Hope

WARM_STARTS = (1e-3, 0.02)  # rounded smoothings, for when the sharp problem is too far off


def from_neighbour(leg: Leg, old: Root, budget: Budget) -> Root | None:
    """The optimum on the branch of another leg's, which has an excess speed at the same ends."""
    root = _followed(leg, old, budget)
    return root if root and root.is_settled else None


def moved_to(leg: Leg, old: Shooting) -> Shooting:
    """The same problem for a nearby leg, at the count that keeps its sweep."""
    (first, last), sweep = aimed_span(leg), old.longitudes[-1] - old.longitudes[0]
    revs = round((sweep - (last - first)) / TURN)
    return replace(old, leg=leg, revs=revs, span=None)


def _followed(leg: Leg, old: Root, budget: Budget) -> Root | None:
    problem = moved_to(leg, old.problem)
    same_ends = [end[0] for end in problem.free_ends] == [end[0] for end in old.problem.free_ends]
    if not same_ends or max(problem.revs, 0) < leg.revs_min or 0 <= leg.revs_max < problem.revs:
        return None
    if root := root_of(problem, old.unknowns, budget, 8):
        finish = polished if problem.smoothing <= SHARP else sharpen
        if (root := finish(root, budget)) and root.is_settled:
            return root
    if old.busy < IMPULSIVE and (root := _afresh(problem, budget)) and root.is_settled:
        return root
    problem = replace(problem, boost=1.0)
    for smoothing in WARM_STARTS:
        problem = replace(problem, smoothing=smoothing, rounded=True)
        if (root := root_of(problem, old.unknowns, budget, 12)) and (root := sharpen(root, budget)):
            return root
    root = descend(problem, old.unknowns, budget)
    return root and sharpen(root, budget)


def _afresh(problem: Shooting, budget: Budget) -> Root | None:
    """Near a coast, a small change in the ends moves every burn, so only the count carries over."""
    problem = Shooting(problem.leg, problem.revs)
    coast, miss = coasting(problem)
    if miss < LOOSE_MISS and coast.dv < NO_DV:
        return coast
    root = least_energy(problem, budget, briefly=True)
    found = root and from_energy(root, Hope(), budget)
    return found if isinstance(found, Root) else None
