"""Starting from the optimum of a nearby leg."""

from dataclasses import replace

from gpushape.kernels.maths import TURN
from gpushape.solve.indirect.homotopy import Root, descend, polished, root_of, sharpen
from gpushape.solve.indirect.newton import Budget
from gpushape.solve.leg import Leg

WARM_STARTS = (1e-3, 0.02)  # rounded smoothings, for when the sharp problem is too far off


def from_neighbour(leg: Leg, old: Root, budget: Budget) -> Root | None:
    """The optimum on the branch of another leg's, which has an excess speed at the same ends."""
    revs = old.problem.revs + round((old.problem.leg.ends.sweep - leg.ends.sweep) / TURN)
    problem = replace(old.problem, leg=leg, revs=revs)
    same_ends = [end[0] for end in problem.free_ends] == [end[0] for end in old.problem.free_ends]
    if not same_ends or revs < leg.revs_min or 0 <= leg.revs_max < revs:
        return None
    if (root := root_of(problem, old.unknowns, budget, 8)) and (root := polished(root, budget)):
        return root
    for smoothing in WARM_STARTS:
        problem = replace(problem, smoothing=smoothing, rounded=True)
        if (root := root_of(problem, old.unknowns, budget, 12)) and (root := sharpen(root, budget)):
            return root
    root = descend(problem, old.unknowns, budget)
    return root and sharpen(root, budget)
