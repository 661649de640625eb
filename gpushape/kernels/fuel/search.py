"""The `fuel` kernel: the least propellant over the revolution counts.

Left to itself it finds the count of least energy on a coarse mesh, settles that one, and then
tries its neighbours while they have a chance. A range that the user gives is tried in full.

The work is cut into rounds, with all that a candidate carries between them in `Job.work`. So a
backend may deal candidates out to its lanes afresh for each round.
"""

from gpushape.kernels.columns import MAX_REVS, NO_SHAPE, NOT_CONVERGED, OK, REVS_MAX, REVS_MIN
from gpushape.kernels.ends import Ends, read_ends, spiral_revs
from gpushape.kernels.fuel import state
from gpushape.kernels.fuel.attempt import MOST_FREE, attempt
from gpushape.kernels.fuel.energy import sketch
from gpushape.kernels.fuel.engine import Engine, read_engine
from gpushape.kernels.fuel.mesh import mesh_of
from gpushape.kernels.fuel.nodes import Problem
from gpushape.kernels.fuel.results import keep_failure, write_results
from gpushape.kernels.fuel.settings import ACCURACY, GOALS, MOST_STEPS
from gpushape.kernels.fuel.state import (
    ABOVE,
    BELOW,
    BEST_BOOST,
    BEST_COST,
    HIGH,
    HOME,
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
    minimum,
    real,
    sqrt,
    where,
)
from gpushape.kernels.maths import HUGE, TURN
from gpushape.kernels.scratch import reserve
from gpushape.kernels.six import SIX, TRIANGLE

# The first mesh has so many steps, so many more for each revolution, and this share more times e².
FIRST_STEPS, FIRST_DENSITY, ECCENTRIC_STEPS = 6.0, 6.5, 0.5
FEWEST_PER_REVOLUTION = 6.0  # with fewer, a transfer has too many revolutions to be answered
# Between orbits of very different size the linearised energy is almost flat over the counts, and
# slopes the wrong way. So the screen moves on only for a fall to this share.
SCREEN_GAIN = 0.97
FREE_SCORE = 0.3  # of the excess speed that a count uses, which the screen adds to its energy
NEIGHBOUR_ENERGY = 1.3
# The factor while no count has flown, if one came within the second factor of enough thrust.
LAST_HOPE_ENERGY, NEAR_BOOST = 1.8, 1.6


def fuel(job: Job) -> None:
    """Least propellant under the thrust limit, and the least thrust if that is asked for."""
    reserve(job.work, state.STATE_SIZE)
    for i in range(state.STATE_SIZE):
        job.work[i] = real(0.0)
    job.work[ROUND] = real(state.BEGIN)
    ends = read_ends(job)
    while any_lane(job.work[ROUND] > state.DONE):
        advance(job, ends)


def advance(job: Job, ends: Ends) -> None:
    """Take one round, in the lanes that ask for the highest kind."""
    kind = job.work[ROUND]
    engine, gram, factors = read_engine(job, ends), local(TRIANGLE), local(TRIANGLE)
    problem = Problem(job.work, local(SIX), local(SIX), local(SIX), gram, factors, local(SIX))
    if any_lane(kind >= state.START):
        fresh = not any_lane(kind == state.REFINE)
        wanted = kind == (state.START if fresh else state.REFINE)
        _next_count(job, ends, engine, attempt(job, ends, problem, engine, wanted, fresh))
    else:
        _begin(job, ends, engine, kind == state.BEGIN)
        wanted = job.work[ROUND] == state.SCREEN
        if any_lane(wanted):
            _screen(job, ends, problem, engine, wanted)


def _first_steps(job: Job, ends: Ends, revs: Real) -> Real:
    steps = FIRST_STEPS + FIRST_DENSITY * (ends.sweep * (1.0 / TURN) + revs)
    steps = steps * (1.0 + ECCENTRIC_STEPS * ends.eccentricity * ends.eccentricity)
    steps = floor(steps * sqrt(real(job.constants[ACCURACY]))) + 1.0
    return minimum(steps, job.constants[MOST_STEPS])


def _ask(job: Job, ends: Ends, engine: Engine, lanes: Mask, kind: Real, revs: Real) -> None:
    """Set the next round, or end the search if the count has too many revolutions."""
    put(job.work, ROUND, lanes, kind)
    put(job.work, REVS, lanes, revs)
    put(job.work, state.NEXT_STEPS, lanes, _first_steps(job, ends, revs))
    put(job.work, state.STEPS, lanes, real(0.0))
    long = lanes & (FEWEST_PER_REVOLUTION * revs >= job.constants[MOST_STEPS])
    if any_lane(long):
        keep_failure(job.work, long, real(NOT_CONVERGED), real(1.0))
        _finish(job, engine, long)


def _begin(job: Job, ends: Ends, engine: Engine, lanes: Mask) -> None:
    work, auto, sound = job.work, job.setup[REVS_MAX] < 0.0, ends.status == OK
    clear_trace(job, lanes)
    revs = where(auto, floor(spiral_revs(ends) + 0.5), job.setup[REVS_MIN])
    put(work, state.BEST_STATUS, lanes, where(sound, real(NO_SHAPE), ends.status))
    put(work, state.BEST_REVS, lanes, real(-1.0))
    put(work, BEST_COST, lanes, real(HUGE))
    put(work, BEST_BOOST, lanes, real(HUGE))
    put(work, HIGH, lanes, revs)
    _ask(job, ends, engine, lanes & sound, where(auto, real(state.SCREEN), state.START), revs)
    _finish(job, engine, lanes & ~sound)


def _screen(job: Job, ends: Ends, problem: Problem, engine: Engine, wanted: Mask) -> None:
    """Walk downhill in energy from the spiral's count, first to more revolutions."""
    work, first = job.work, job.work[REVS]
    home, lowest, below, above = first, real(HUGE), real(HUGE), real(HUGE)
    revs, live = first, wanted
    while any_lane(live):
        mesh = mesh_of(work, engine, _first_steps(job, ends, revs), live)
        found = sketch(job, ends, mesh, problem, engine, revs, real(1.0))
        score = found.dv + found.forgone + FREE_SCORE * minimum(found.free, MOST_FREE)
        energy = where(found.dv < HUGE, score, HUGE)
        up, shapeless = revs >= first, lowest >= HUGE
        better = live & ((energy < SCREEN_GAIN * lowest) | (~up & shapeless))
        below = where(better, where(up, lowest, HUGE), where(live & ~up, energy, below))
        above = where(better, where(up, HUGE, lowest), where(live & up, energy, above))
        home, lowest = where(better, revs, home), where(better, energy, lowest)
        climb = up & better & (revs < MAX_REVS)
        revs = where(climb, revs + 1.0, minimum(revs, first) - 1.0)
        live = live & (climb | ((home == revs + 1.0) & (revs >= 0.0)))
    put(work, HOME, wanted, home)
    put(work, LOW, wanted, home)
    put(work, HIGH, wanted, home)
    put(work, LOWEST, wanted, lowest)
    put(work, BELOW, wanted, below)
    put(work, ABOVE, wanted, above)
    _ask(job, ends, engine, wanted, real(state.START), home)


def _next_count(job: Job, ends: Ends, engine: Engine, lanes: Mask) -> None:
    """Grow the run of tried counts on the side that promises more, or end the search."""
    work, auto = job.work, job.setup[REVS_MAX] < 0.0
    revs, low, high, flown = work[REVS], work[LOW], work[HIGH], work[BEST_COST] < HUGE
    nearly = ~flown & (work[BEST_BOOST] < NEAR_BOOST)
    reach = where(nearly, real(LAST_HOPE_ENERGY), NEIGHBOUR_ENERGY)
    # A side stays open while it wins, with its last energy standing in for the next.
    better, lower, higher = work[state.BEST_REVS] == revs, revs < work[HOME], revs > work[HOME]
    won = better & flown
    below = where((lower & ~better) | (higher & won) | (low <= 0.0), HUGE, work[BELOW])
    above = where((higher & ~better) | (lower & won) | (high >= MAX_REVS), HUGE, work[ABOVE])
    promising = minimum(below, above) < minimum(reach * work[LOWEST], HUGE)
    going = lanes & ((auto & promising) | (~auto & (high < job.setup[REVS_MAX])))
    revs = where(auto & (below < above), low - 1.0, high + 1.0)
    put(work, BELOW, going, below)
    put(work, ABOVE, going, above)
    put(work, LOW, going, minimum(low, revs))
    put(work, HIGH, going, where(revs > high, revs, high))
    _ask(job, ends, engine, going, real(state.START), revs)
    _finish(job, engine, lanes & ~going)


def _finish(job: Job, engine: Engine, lanes: Mask) -> None:
    """Write a search's results, and start the one for the least thrust if that is still to do."""
    if any_lane(lanes):
        write_results(job, engine, lanes)
        more = job.work[SIZING] + 1.0 < job.constants[GOALS]
        put(job.work, ROUND, lanes, where(more, real(state.BEGIN), state.DONE))
        put(job.work, SIZING, lanes, real(1.0))
