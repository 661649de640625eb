"""Starting from the optimum of a nearby leg."""

from dataclasses import replace

from gpushape.kernels.maths import TURN
from gpushape.mission.leg import Leg
from gpushape.solve.indirect.homotopy import descend
from gpushape.solve.indirect.leads import SETTLED_GAP
from gpushape.solve.indirect.newton import Budget
from gpushape.solve.indirect.roots import SHARP, Root, polished, root_of
from gpushape.solve.indirect.sharpening import sharpen

WARM_STARTS = (1e-3, 0.02)  # rounded smoothings, for when the sharp problem is too far off


def from_neighbour(leg: Leg, old: Root, budget: Budget) -> Root | None:
    """The optimum on the branch of another leg's, which has an excess speed at the same ends."""
    root = _followed(leg, old, budget)
    return root if root and root.gap < SETTLED_GAP else None


def _followed(leg: Leg, old: Root, budget: Budget) -> Root | None:
    revs = old.problem.revs + round((old.problem.leg.ends.sweep - leg.ends.sweep) / TURN)
    problem = replace(old.problem, leg=leg, revs=revs)
    same_ends = [end[0] for end in problem.free_ends] == [end[0] for end in old.problem.free_ends]
    if not same_ends or revs < leg.revs_min or 0 <= leg.revs_max < revs:
        return None
    if root := root_of(problem, old.unknowns, budget, 8):
        finish = polished if problem.smoothing <= SHARP else sharpen
        if root := finish(root, budget):
            return root
    for smoothing in WARM_STARTS:
        problem = replace(problem, smoothing=smoothing, rounded=True)
        if (root := root_of(problem, old.unknowns, budget, 12)) and (root := sharpen(root, budget)):
            return root
    root = descend(problem, old.unknowns, budget)
    return root and sharpen(root, budget)
