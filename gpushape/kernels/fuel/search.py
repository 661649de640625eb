"""The `fuel` kernel: the least propellant over the revolution counts.

Left to itself it finds the count of least energy on a coarse mesh, settles that one, and then
tries its neighbours while they have a chance. A range that the user gives is tried in full.

The work is cut into rounds, with all that a candidate carries between them in `Job.work`. So a
backend may deal candidates out to its lanes afresh for each round.
"""

from gpushape.kernels.columns import MAX_REVS, NO_SHAPE, NOT_CONVERGED, OK, REVS_MAX, REVS_MIN
from gpushape.kernels.ends import Ends, read_ends, spiral_revs
from gpushape.kernels.fuel import state
from gpushape.kernels.fuel.attempt import attempt
from gpushape.kernels.fuel.counts import next_count
from gpushape.kernels.fuel.energy import score_of, sketch
from gpushape.kernels.fuel.engine import Engine, read_engine
from gpushape.kernels.fuel.mesh import mesh_of, step_slot
from gpushape.kernels.fuel.nodes import NEED, NODE_SIZE, PATH, Problem
from gpushape.kernels.fuel.results import keep_failure, write_results
from gpushape.kernels.fuel.settings import ACCURACY, GOALS, MOST_STEPS
from gpushape.kernels.fuel.state import (
    ABOVE,
    BELOW,
    BEST_BOOST,
    BEST_COST,
    HIGH,
    LOW,
    LOWEST,
    REVS,
    ROUND,
    SIZING,
    put,
)
from gpushape.kernels.fuel.trace import clear_trace
from gpushape.kernels.lanes import (
    Job,
    Mask,
    Real,
    any_lane,
    floor,
    local,
    maximum,
    minimum,
    real,
    sqrt,
    where,
)
from gpushape.kernels.maths import HUGE, TURN
from gpushape.kernels.rounds import GROUP, Stepwise
from gpushape.kernels.scratch import reserve
from gpushape.kernels.six import SIX, TRIANGLE

# The first mesh has so many steps, so many more for each revolution, and these shares more times
# the squares of e and of the change in ln H.
FIRST_STEPS, FIRST_DENSITY, ECCENTRIC_STEPS, WIDE_STEPS = 6.0, 6.5, 0.5, 0.5
FEWEST_PER_REVOLUTION = 6.0  # with fewer, a transfer has too many revolutions to be answered
# Between orbits of very different size the linearised energy is almost flat over the counts, and
# slopes the wrong way. So the screen moves on only for a fall to this share.
SCREEN_GAIN = 0.97
# A hop is not screened: a whole turn more would be several times its sweep. It is under this sweep
# and this eccentricity, and a spiral would go further by at most this share.
HOP_SWEEP, HOP_E, HOP_LAG = 3.0, 0.3, 0.3
# Rounds are grouped by their stage, by how busy the engine is, and by this times the root of
# their steps. The counts of the last two must leave every group under `rounds.GROUPS`.
SIZE_GROUPS, SIZES, STRAINS = 2.0, 25.0, 5.0


def fuel(job: Job) -> None:
    """Least propellant under the thrust limit, and the least thrust if that is asked for."""
    reserve(job.work, state.STATE_SIZE)
    for i in range(state.STATE_SIZE):
        job.work[i] = real(0.0)
    job.work[ROUND] = real(state.BEGIN)
    ends = read_ends(job)
    while any_lane(job.work[ROUND] > state.DONE):
        _advance(job, ends)


def fuel_round(job: Job) -> None:
    """One round of `fuel`, and a guess at which candidates will be alike in the next."""
    work = job.work
    _advance(job, read_ends(job))
    starting = where(work[state.BAR] < HUGE, real(1.0), 0.0)
    stage = where(work[ROUND] == state.REFINE, 1.0 + minimum(work[state.MESHES], 2.0), starting)
    strain = where(
        work[state.SHORTFALL] < 1.0, floor((STRAINS - 1.0) * work[state.SHORTFALL]), STRAINS - 1.0
    )
    size = minimum(floor(SIZE_GROUPS * sqrt(work[state.NEXT_STEPS])), SIZES - 1.0)
    group = 1.0 + (stage * STRAINS + maximum(strain, 0.0)) * SIZES + size
    work[GROUP] = where(work[ROUND] >= state.START, group, 0.0)


ROUNDS = Stepwise(fuel_round, state.STATE_SIZE, step_slot(1) + PATH, NEED + 1 - PATH, NODE_SIZE)


def _advance(job: Job, ends: Ends) -> None:
    """Take one round, in the lanes that ask for its kind."""
    kind = job.work[ROUND]
    engine, gram, factors = read_engine(job, ends), local(TRIANGLE), local(TRIANGLE)
    problem = Problem(job.work, local(SIX), local(SIX), local(SIX), gram, factors, local(SIX))
    if any_lane(kind == state.BEGIN):
        _begin(job, ends, engine, kind == state.BEGIN)
    kind = job.work[ROUND]
    fresh = not any_lane(kind == state.REFINE)
    if fresh and any_lane(kind == state.SCREEN):
        _screen(job, ends, problem, engine, kind == state.SCREEN)
    elif any_lane(kind >= state.START):
        wanted = kind == (state.START if fresh else state.REFINE)
        through = attempt(job, ends, problem, engine, wanted, fresh)
        going, revs = next_count(job, ends, through)
        _ask(job, ends, engine, going, real(state.START), revs)
        _finish(job, engine, through & ~going)


def _first_steps(job: Job, ends: Ends, revs: Real) -> Real:
    change = ends.dH / (1.0 + 0.5 * ends.dH)
    steps = FIRST_STEPS + FIRST_DENSITY * (ends.sweep * (1.0 / TURN) + revs)
    steps = steps * (
        1.0 + ECCENTRIC_STEPS * ends.eccentricity * ends.eccentricity + WIDE_STEPS * change * change
    )
    steps = floor(steps * sqrt(real(job.constants[ACCURACY]))) + 1.0
    return minimum(steps, job.constants[MOST_STEPS])


def _ask(job: Job, ends: Ends, engine: Engine, lanes: Mask, kind: Real, revs: Real) -> None:
    """Set the next round, or end the search if the count has too many revolutions."""
    put(job.work, ROUND, lanes, kind)
    put(job.work, REVS, lanes, revs)
    put(job.work, state.NEXT_STEPS, lanes, _first_steps(job, ends, revs))
    put(job.work, state.RETRIES, lanes, real(0.0))
    put(job.work, state.STEPS, lanes, real(0.0))
    long = lanes & (FEWEST_PER_REVOLUTION * revs >= job.constants[MOST_STEPS])
    if any_lane(long):
        keep_failure(job.work, long, real(NOT_CONVERGED), real(1.0))
        _finish(job, engine, long)


def _begin(job: Job, ends: Ends, engine: Engine, lanes: Mask) -> None:
    work, auto, sound = job.work, job.setup[REVS_MAX] < 0.0, ends.status == OK
    clear_trace(job, lanes)
    spiral = spiral_revs(ends)
    revs = where(auto, floor(spiral + 0.5), job.setup[REVS_MIN])
    hop = (
        (ends.sweep < HOP_SWEEP)
        & (TURN * spiral < HOP_LAG * ends.sweep)
        & (ends.eccentricity < HOP_E)
    )
    put(work, LOW, lanes, revs)
    put(work, ABOVE, lanes, real(HUGE))
    put(work, state.BEST_STATUS, lanes, where(sound, real(NO_SHAPE), ends.status))
    put(work, state.BEST_REVS, lanes, real(-1.0))
    put(work, BEST_COST, lanes, real(HUGE))
    put(work, BEST_BOOST, lanes, real(HUGE))
    put(work, HIGH, lanes, revs)
    put(work, state.BAR, lanes, real(HUGE))
    _ask(
        job, ends, engine, lanes & sound, where(auto & ~hop, real(state.SCREEN), state.START), revs
    )
    _finish(job, engine, lanes & ~sound)


def _screen(job: Job, ends: Ends, problem: Problem, engine: Engine, wanted: Mask) -> None:
    """Walk downhill in energy from the spiral's count, first to more revolutions."""
    work, first = job.work, job.work[REVS]
    home, lowest, below, above = first, real(HUGE), real(HUGE), real(HUGE)
    revs, live = first, wanted
    while any_lane(live):
        mesh = mesh_of(work, engine, _first_steps(job, ends, revs), live)
        found = sketch(job, ends, mesh, problem, engine, revs)
        energy = score_of(found)
        up, shapeless = revs >= first, lowest >= HUGE
        better = live & ((energy < SCREEN_GAIN * lowest) | (~up & shapeless))
        below = where(better, where(up, lowest, HUGE), where(live & ~up, energy, below))
        above = where(better, where(up, HUGE, lowest), where(live & up, energy, above))
        home, lowest = where(better, revs, home), where(better, energy, lowest)
        put(work, state.SHORTFALL, better, found.shortfall)
        climb = up & better & (revs < MAX_REVS)
        revs = where(climb, revs + 1.0, minimum(revs, first) - 1.0)
        live = live & (climb | ((home == revs + 1.0) & (revs >= 0.0)))
    put(work, LOW, wanted, home)
    put(work, HIGH, wanted, home)
    put(work, LOWEST, wanted, lowest)
    put(work, BELOW, wanted, below)
    put(work, ABOVE, wanted, above)
    _ask(job, ends, engine, wanted, real(state.START), home)


def _finish(job: Job, engine: Engine, lanes: Mask) -> None:
    """Write a search's results, and start the one for the least thrust if that is still to do."""
    if any_lane(lanes):
        write_results(job, engine, lanes)
        more = job.work[SIZING] + 1.0 < job.constants[GOALS]
        put(job.work, ROUND, lanes, where(more, real(state.BEGIN), state.DONE))
        put(job.work, SIZING, lanes, real(1.0))
