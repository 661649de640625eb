"""One node set: p₁ from the flight time in closed form, and what the shape then costs."""

from typing import NamedTuple

from gpushape.kernels.columns import INVALID_NODES, NO_SHAPE, OK
from gpushape.kernels.ends import Ends
from gpushape.kernels.lanes import Job, Mask, Real, absolute, any_lane, minimum, real, sqrt, where
from gpushape.kernels.maths import HUGE
from gpushape.kernels.shape import P_FLOOR, Moments
from gpushape.kernels.spline.knots import (
    BEND,
    ELEMENTS,
    SEMILATUS,
    blend_cubic,
    fit_slopes,
    row_start,
    segments_of,
)
from gpushape.kernels.spline.passes import Tally, tally, time_moments

PENALTY_KG = 1e4  # the paper's ρ₁ and ρ₂


class Roots(NamedTuple):
    """The two changes of p₁ that meet the flight time, and the paper's Δt."""

    larger: Real
    smaller: Real
    discriminant: Real


class Outcome(NamedTuple):
    """A set that fails keeps its tally, which the penalised index needs."""

    status: Real
    cost: Tally
    penalty_kg: Real


def time_roots(t: Moments, time: Real) -> Roots:
    """Solve t0 + 2 t1 x + t2 x² = time, with no cancellation. Both are NaN if Δt < 0."""
    quarter = t.t1 * t.t1 - t.t2 * (t.t0 - time)
    rising = t.t1 >= 0.0
    far = -(t.t1 + where(rising, real(1.0), -1.0) * sqrt(quarter))
    near = (t.t0 - time) / far
    return Roots(where(rising, near, far / t.t2), where(rising, far / t.t2, near), 4.0 * quarter)


def lowest_allowed(ends: Ends) -> Real:
    """The floor under p, as for `rapid`."""
    return P_FLOOR * (1.0 + minimum(ends.dp, 0.0))


def penalty_kg(discriminant: Real, clearance: Real) -> Real:
    """What the paper adds to the propellant where Δt or Δp is negative."""
    return -PENALTY_KG * (minimum(discriminant, 0.0) + where(clearance < 0.0, clearance, 0.0))


def evaluate_set(job: Job, ends: Ends, sweep: Real, live: Mask, over_exhaust: Real) -> Outcome:
    """Cost the set in `Job.work`, and leave there the p₁ that was used."""
    work, total, segments = job.work, real(0.0), segments_of(job, SEMILATUS)
    for element in range(ELEMENTS):
        fit_slopes(job, element, segments_of(job, element))
        for i in range(1, segments_of(job, element)):
            total = total + absolute(work[row_start(job, element) + i])
    for i in range(segments + 1):
        work[row_start(job, BEND) + i] = real(1.0 if i == 1 else 0.0)
    fit_slopes(job, BEND, segments)
    moments, closed = time_moments(job, ends, sweep, live, SEMILATUS)
    roots, floor, slot = time_roots(moments, ends.time), lowest_allowed(ends), row_start(job, 0) + 1
    p1 = blend_cubic(ends, SEMILATUS, real(1 / segments)).c0 + work[slot]

    best, used, found = Tally(real(0.0), real(0.0), real(0.0), real(0.0)), real(0.0), live & ~live
    for root in range(2):
        height = roots.larger if root == 0 else roots.smaller
        allowed = live & (p1 + height >= floor)
        if root == 0 or any_lane(allowed):
            height = where(allowed, height, 1.0 - p1)  # the paper falls back on p₁ = p₀
            cost = tally(job, ends, sweep, live, height, over_exhaust)
            valid = allowed & (cost.lowest_p >= floor) & (cost.dv < HUGE)
            take = valid & (~found | (cost.dv < best.dv))
            if root == 0:
                take = live | ~live
            best, used, found = _choose(take, cost, best), where(take, height, used), found | valid
    work[slot] = work[slot] + used
    clearance = where(p1 + roots.larger < floor, p1 + roots.larger, best.lowest_p) - floor
    status = where(closed & (total < HUGE), where(found, real(OK), NO_SHAPE), INVALID_NODES)
    return Outcome(status, best, penalty_kg(roots.discriminant, clearance))


def _choose(mask: Mask, yes: Tally, no: Tally) -> Tally:
    return Tally(
        where(mask, yes.dv, no.dv),
        where(mask, yes.accel, no.accel),
        where(mask, yes.force, no.force),
        where(mask, yes.lowest_p, no.lowest_p),
    )
