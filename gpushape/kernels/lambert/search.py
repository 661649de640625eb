"""The `lambert` kernel: the cheapest arc over the counts, both branches and both ways round."""

from gpushape.kernels.columns import (
    ARRIVAL_VINF,
    LAUNCH_VINF,
    MAX_REVS,
    NO_SHAPE,
    OK,
    REVS_MAX,
    REVS_MIN,
    STATUS,
)
from gpushape.kernels.ends import Ends, natural_revs, read_ends, write_cost
from gpushape.kernels.excess import inertial, write_vector
from gpushape.kernels.lambert.geometry import Triangle, triangle_of, way_round
from gpushape.kernels.lambert.impulses import PLANES, Arc, Excess, Velocity, arc_of, least_dv
from gpushape.kernels.lambert.timing import MOST_STEPS, divide, root
from gpushape.kernels.lanes import (
    Job,
    Mask,
    Real,
    absolute,
    any_lane,
    floor,
    maximum,
    minimum,
    real,
    where,
)
from gpushape.kernels.maths import HUGE, NAN, PI, Angle, clamp

# `Job.constants`: `LOOP_COUNTS`.
WAYS, BRANCHES, FAN, STEPS = range(4)
# Given at run time because NVRTC would unroll these loops, which takes it 20 s and spills.
LOOP_COUNTS = (2, 2, PLANES, MOST_STEPS)
# `Job.out`. Impulses have no peak acceleration, so the first takes its row.
DEPART_VINF, ARRIVE_VINF, ASYMPTOTE = 3, 4, 5


def lambert(job: Job) -> None:
    """The least sum of two impulses."""
    ends = read_ends(job)
    best = cheapest_arc(job, ends)
    write_cost(job, ends, where(best.dv < HUGE, real(OK), NO_SHAPE), best.revs, best.dv, real(0.0))
    ok = job.out[STATUS] == OK
    job.out[DEPART_VINF] = where(ok, best.first * ends.speed_km_s, NAN)
    job.out[ARRIVE_VINF] = where(ok, best.last * ends.speed_km_s, NAN)
    c, s, v = ends.first.c, ends.first.s, best.leaving
    radial = v.radial - (ends.f * s - ends.g * c)
    along = v.transverse * best.tilt.c - (1.0 + ends.f * c + ends.g * s)
    leaving = inertial(ends.h, ends.k, ends.first, radial, along, v.transverse * best.tilt.s)
    write_vector(job, ASYMPTOTE, leaving, ends.speed_km_s, job.out[STATUS])


def cheapest_arc(job: Job, ends: Ends) -> Arc:
    """Every count that the job allows is solved, or is shown by its floor to be no better."""
    excess = Excess(
        job.setup[LAUNCH_VINF] / ends.speed_km_s,
        job.setup[ARRIVAL_VINF] / ends.speed_km_s,
    )
    forwards, auto = triangle_of(job, ends), job.setup[REVS_MAX] < 0.0
    lowest = where(auto, 0.0, job.setup[REVS_MIN])
    highest = minimum(where(auto, MAX_REVS, job.setup[REVS_MAX]), floor(forwards.time / PI))
    # Fanning out from the natural count finds a low cost early, which rules out the most.
    middle = clamp(floor(natural_revs(ends) + 0.5), lowest, highest)
    reach = maximum(middle - lowest, highest - middle)
    zero = real(0.0)
    best = Arc(zero, real(HUGE), zero, zero, Velocity(zero, zero), Angle(zero, zero))
    for way in range(int(job.constants[WAYS])):
        t, offset = way_round(forwards, real(1 - 2 * way)), zero
        while any_lane((ends.status == OK) & (absolute(offset) <= reach)):
            revs = middle + offset
            live = (ends.status == OK) & (revs >= lowest) & (revs <= highest)
            live = live & (least_dv(t, maximum(revs, 0.0), excess) < best.dv)
            if any_lane(live):
                best = _with_count(job, t, revs, excess, live, best)
            offset = where(offset < 0.0, -offset, -1.0 - offset)
    return best


def _with_count(job: Job, t: Triangle, revs: Real, excess: Excess, live: Mask, best: Arc) -> Arc:
    steps = int(job.constants[STEPS])
    parting, time_there = divide(t, revs, steps, live)
    live = live & ((revs == 0.0) | (time_there <= t.time))
    for branch in range(int(job.constants[BRANCHES])):
        if any_lane(live):
            x = root(t, revs, parting, time_there, branch == 1, steps, live)
            arc = arc_of(t, revs, x, excess, int(job.constants[FAN]), live)
            best = _choose(arc.dv < best.dv, arc, best)
        live = live & (revs > 0.0)
    return best


def _choose(mask: Mask, yes: Arc, no: Arc) -> Arc:
    return Arc(
        where(mask, yes.revs, no.revs),
        where(mask, yes.dv, no.dv),
        where(mask, yes.first, no.first),
        where(mask, yes.last, no.last),
        Velocity(
            where(mask, yes.leaving.radial, no.leaving.radial),
            where(mask, yes.leaving.transverse, no.leaving.transverse),
        ),
        Angle(where(mask, yes.tilt.c, no.tilt.c), where(mask, yes.tilt.s, no.tilt.s)),
    )
