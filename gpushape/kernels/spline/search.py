"""The `spline` kernel: a node set that the caller gives, or a population that it generates.

Generated set 0 is `rapid` and set 1 is `keplerian`, each at its own best count. Set 2 is the
seed in `Job.extra`, or else `keplerian` at the count of `rapid`. The rest are rounds of three: two
probes along one ripple of the leading set, and the foot of the parabola through them. Nothing is
random, so a set depends only on its transfer and its number.
"""

from typing import NamedTuple

from gpushape.astro.constants import G0_M_S2
from gpushape.kernels.columns import INVALID_NODES, ISP, MASS, OK, REVS_MAX, REVS_MIN, STATUS
from gpushape.kernels.ends import Ends, read_ends, write_cost
from gpushape.kernels.lanes import (
    Job,
    Mask,
    Real,
    any_lane,
    exp,
    local,
    minimum,
    most,
    real,
    sqrt,
    where,
)
from gpushape.kernels.maths import HUGE, NAN, TURN, clamp
from gpushape.kernels.shape_search import cheapest_shape
from gpushape.kernels.spline.knots import (
    ECC_F,
    ELEMENTS,
    GIVEN,
    LEADER,
    MOMENTUM,
    SEEDED,
    SEMILATUS,
    SETS,
    SLOTS,
    TILT_H,
    WRITE_NODES,
    row_start,
    segments_of,
)
from gpushape.kernels.spline.passes import Tally
from gpushape.kernels.spline.sets import (
    clear,
    copy_set,
    make_keplerian,
    put_bump,
    read_given,
    read_seed,
    ripple_leader,
)
from gpushape.kernels.spline.shape import Outcome, evaluate_set

# `Job.out`, after the outputs that all models share. The nodes follow, if they are asked for.
PEAK_THRUST, FINAL_MASS, INDEX, NODE_SET = range(4, 8)
OUTPUTS = 8

STARTS = 3  # the sets before the first round

# The first probe's height, as a share of the leader's canonical ΔV (for h and k, of the change of
# plane), and its decay with each pass over the ripples. Halving or doubling one of them moves the
# median ΔV of 64 sets on seeded near-Earth transfers by under 2 %.
PROBE = 0.1
TILT_PROBE = 0.2
PROBE_DECAY = 0.5
# A seed's sharp burns leave the ripples less to gain, so it leads only from this far ahead.
SEED_GAIN = 0.75
MOST_MODES = 12  # ripples of an element in one pass


class Round(NamedTuple):
    """ΔV before a round and at its probes, which stand at 1 and at `second` heights."""

    height: Real
    before: Real
    first_dv: Real
    second: Real
    second_dv: Real
    leader_at: Real


def spline(job: Job) -> None:
    """The best of the node sets, or each of them."""
    ends, given = read_ends(job), job.constants[GIVEN] > 0.0
    live, auto = ends.status == OK, job.setup[REVS_MAX] < 0.0
    over_exhaust = ends.speed_km_s / (job.setup[ISP] * (G0_M_S2 / 1000))
    sets, rapid_revs = int(job.constants[SETS]), real(0.0)
    if given:  # one set, at each count
        sets = most(where(auto, 0.0, job.setup[REVS_MAX] - job.setup[REVS_MIN])) + 1
    clear(job, LEADER)
    best_dv, leader_dv, leader_revs = real(HUGE), real(HUGE), real(0.0)
    state = Round(real(0.0), real(0.0), real(0.0), real(0.0), real(0.0), real(0.0))
    for j in range(sets):
        clear(job, 0)
        revs, height, at, own_dv = leader_revs, real(0.0), real(0.0), real(HUGE)
        if (j < 2 and not given) or (j == 0 and any_lane(auto)):
            shape = cheapest_shape(job, ends, j == 1)
            revs, height, own_dv = shape.revs, shape.height, shape.cost.dv
        if given:
            counted = minimum(job.setup[REVS_MIN] + j, job.setup[REVS_MAX])
            revs = where(auto, revs, counted)
            read_given(job)
        elif j == 0:
            put_bump(job, SEMILATUS, segments_of(job, SEMILATUS), height)
            rapid_revs = revs
        elif j == 2:
            revs = rapid_revs
            if job.constants[SEEDED] > 0.0:
                revs = where(job.extra[0] >= 0.0, job.extra[0], revs)
                read_seed(job, ends)
        elif j >= STARTS:
            state, at = _probe(job, ends, state, j - STARTS, leader_dv)
        sweep = ends.sweep + TURN * revs
        if j > 0 and not given:
            make_keplerian(job, ends, sweep, live)
        outcome = evaluate_set(job, ends, sweep, live, over_exhaust)
        if j == 0 and not given and segments_of(job, SEMILATUS) % 2 == 0:
            outcome = _as_rapid(outcome, own_dv)
        dv = where(outcome.status == OK, outcome.cost.dv, HUGE)

        if j > 0 and not given:
            leads = (dv < (SEED_GAIN if j == 2 else 1.0) * leader_dv) | (real(j) == 1.0)
            copy_set(job, 0, LEADER, leads)
            leader_dv, leader_revs = where(leads, dv, leader_dv), where(leads, revs, leader_revs)
            state = _note(state, (j - STARTS) % 3, dv, where(leads, at, state.leader_at))
        every = job.constants[SLOTS] > 1.0
        lanes = (dv < best_dv) | (real(0 if every else j) == 0.0)
        if any_lane(lanes):
            _write(job, ends, outcome, revs, over_exhaust, 0 if given else j, lanes)
        best_dv = minimum(dv, best_dv)


def _as_rapid(outcome: Outcome, rapid_dv: Real) -> Outcome:
    """With a knot at ½, set 0 is `rapid` itself. Other quadrature nodes must not make it dearer."""
    cost = outcome.cost
    dv = where(rapid_dv < HUGE, rapid_dv, cost.dv)
    return Outcome(
        outcome.status, Tally(dv, cost.accel, cost.force, cost.lowest_p), outcome.penalty_kg
    )


def _probe(job: Job, ends: Ends, state: Round, step: int, leader_dv: Real) -> tuple[Round, Real]:
    """Put the next set of a round in `Job.work`. Also returns where on its ripple it stands."""
    element, turn = ECC_F + (step // 3 + 4) % 5, step // 15  # H first
    modes = max(min(segments_of(job, element) - 1, MOST_MODES), 1)
    mode, at = 1 + turn % modes, real(1.0)
    if element == MOMENTUM:  # its first ripple is nearly the bump, which the flight time fixes
        mode = 2 + turn % max(modes - 1, 1)
    if step % 3 == 0:
        height = PROBE * minimum(leader_dv, 1.0)
        if element == MOMENTUM:
            height = 0.5 * height
        elif element >= TILT_H:
            height = TILT_PROBE * sqrt(ends.dh * ends.dh + ends.dk * ends.dk)
        for _ in range(min(turn // modes, 3)):
            height = PROBE_DECAY * height
        state = Round(height / mode, leader_dv, leader_dv, at, leader_dv, real(0.0))
    elif step % 3 == 1:
        at = state.second
    else:
        first = state.first_dv - state.before
        bend = ((state.second_dv - state.before) / state.second - first) / (state.second - 1.0)
        foot = where(bend > 0.0, 0.5 - 0.5 * first / bend, 2.0 * state.second)
        at = clamp(foot, real(-4.0), real(6.0))
    ripple_leader(job, element, mode, state.height * (at - state.leader_at), at == at)
    return state, at


def _note(state: Round, phase: int, dv: Real, leader_at: Real) -> Round:
    """Remember a probe's ΔV. The second goes further if the first gained, else the other way."""
    first_dv, second, second_dv = state.first_dv, state.second, dv
    if phase == 0:
        first_dv, second = dv, where(dv < state.before, real(2.5), -1.0)
    return Round(state.height, state.before, first_dv, second, second_dv, leader_at)


def _write(
    job: Job, ends: Ends, outcome: Outcome, revs: Real, over_exhaust: Real, number: int, lanes: Mask
) -> None:
    """Store a set's results in some lanes: over the best so far, or in a slot of its own."""
    row, cost, slots = local(OUTPUTS), outcome.cost, int(job.constants[SLOTS])
    staged = Job(job.start, job.change, job.setup, job.extra, job.constants, job.work, row)
    write_cost(staged, ends, outcome.status, revs, cost.dv, cost.accel)
    mass, ok = job.setup[MASS], row[STATUS] == OK
    left = mass * exp(-cost.dv * over_exhaust)
    known = (ends.status == OK) & (over_exhaust > 0.0)
    row[PEAK_THRUST] = where(ok & known, 1e-3 * mass * cost.force * ends.accel_mm_s2, NAN)
    row[FINAL_MASS] = where(ok, left, NAN)
    row[INDEX] = where(
        known & (row[STATUS] != INVALID_NODES), mass - left + outcome.penalty_kg, NAN
    )
    row[NODE_SET] = where(ok, real(number), -1.0)
    at = number % slots
    for i in range(OUTPUTS):
        job.out[at] = where(lanes, row[i], job.out[at])
        at = at + slots
    if job.constants[WRITE_NODES] > 0.0:
        for element in range(ELEMENTS):
            for i in range(1, segments_of(job, element)):
                node = where(ok, job.work[row_start(job, element) + i], NAN)
                job.out[at] = where(lanes, node, job.out[at])
                at = at + slots
