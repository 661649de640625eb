"""The `rapid` and `keplerian` kernels: the cheapest shape over the revolution counts.

Left to itself the search starts at the natural count and walks downhill, first to more
revolutions and then to fewer. A range that the user gives is tried in full.
"""

from typing import NamedTuple

from gpushape.kernels.columns import MAX_REVS, NO_SHAPE, OK, REVS_MAX, REVS_MIN
from gpushape.kernels.ends import Ends, natural_revs, read_ends, write_cost
from gpushape.kernels.lanes import Job, Mask, Real, any_lane, floor, maximum, minimum, real, where
from gpushape.kernels.maths import HUGE, TURN, clamp
from gpushape.kernels.quadrature import nodes_wanted
from gpushape.kernels.shape import (
    Cost,
    bump_height,
    clears_floor,
    cost_along,
    grid_of,
    peak_between_nodes,
)

# `Job.constants`
PER_REVOLUTION, FEWEST_INTERVALS, MOST_INTERVALS = range(3)

# ΔV can have a second minimum over the counts, but only on dear transfers. In 240,000 random
# cases (e to 0.99, i to 115°) a plain walk never missed under 1.37 times sqrt(mu/p) of the larger
# orbit. Above this multiple, the search tries every lower count and climbs over any rise
# while the bump is still positive, that is, while there is flight time to spare, or while ΔV is
# within the second factor of the best.
DEAR = 1.0
DEAR_RISE = 1.1


class Shape(NamedTuple):
    """One count's shape. Its ΔV is HUGE where there is none."""

    revs: Real
    intervals: Real
    height: Real
    cost: Cost


def rapid(job: Job) -> None:
    """The paper's shape."""
    _write_cheapest(job, False)


def keplerian(job: Job) -> None:
    """The shape that keeps p = H²."""
    _write_cheapest(job, True)


def _write_cheapest(job: Job, keplerian: bool) -> None:
    ends = read_ends(job)
    best = cheapest_shape(job, ends, keplerian)
    sweep, spacing = ends.sweep + TURN * best.revs, 0.5 / best.intervals
    peak = peak_between_nodes(ends, sweep, spacing, best.height, best.cost, keplerian)
    status = where(best.cost.dv < HUGE, real(OK), NO_SHAPE)
    write_cost(job, ends, status, best.revs, best.cost.dv, peak)


def cheapest_shape(job: Job, ends: Ends, keplerian: bool) -> Shape:
    """The best of the counts that the job allows."""
    auto = job.setup[REVS_MAX] < 0.0
    lowest = where(auto, 0.0, job.setup[REVS_MIN])
    highest = where(auto, MAX_REVS, job.setup[REVS_MAX])
    first = where(auto, floor(natural_revs(ends) + 0.5), highest)
    dear_dv = DEAR / maximum(1.0 + ends.dH, 1.0)
    best = Shape(first, real(1.0), real(0.0), Cost(real(HUGE), real(0.0), real(0.0)))
    revs, live = first, ends.status == OK
    while any_lane(live):
        shape = _shape(job, ends, revs, live, keplerian)
        better = shape.cost.dv < best.cost.dv
        best = _choose(better, shape, best)
        dear, up = best.cost.dv > dear_dv, revs >= first
        # More revolutions only lower the bump, so no shape here means none above.
        open_above = (shape.height > 0.0) | (shape.cost.dv < DEAR_RISE * best.cost.dv)
        climb = up & (revs < highest) & (shape.cost.dv < HUGE) & (better | (dear & open_above))
        revs = where(climb, revs + 1.0, minimum(revs, first) - 1.0)
        downhill = dear | ~auto | (best.revs == revs + 1.0)
        live = live & (climb | (downhill & (revs >= lowest)))
    return best


def _shape(job: Job, ends: Ends, revs: Real, live: Mask, keplerian: bool) -> Shape:
    sweep = ends.sweep + TURN * revs
    fewest = real(job.constants[FEWEST_INTERVALS])
    wanted = nodes_wanted(ends, sweep, 0.5 * real(job.constants[PER_REVOLUTION]))
    intervals = clamp(wanted, fewest, real(job.constants[MOST_INTERVALS]))
    grid = grid_of(sweep, where(live, intervals, fewest))
    height = bump_height(ends, grid, keplerian)
    exists = live & clears_floor(ends, height, keplerian)
    cost = Cost(real(HUGE), real(0.0), real(0.0))
    if any_lane(exists):
        cost = cost_along(ends, grid, height, keplerian)
    dv = where(exists & (cost.dv < HUGE), cost.dv, HUGE)
    return Shape(revs, intervals, height, Cost(dv, cost.peak, cost.peak_at))


def _choose(mask: Mask, yes: Shape, no: Shape) -> Shape:
    return Shape(
        where(mask, yes.revs, no.revs),
        where(mask, yes.intervals, no.intervals),
        where(mask, yes.height, no.height),
        Cost(
            where(mask, yes.cost.dv, no.cost.dv),
            where(mask, yes.cost.peak, no.cost.peak),
            where(mask, yes.cost.peak_at, no.cost.peak_at),
        ),
    )
