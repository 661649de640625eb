"""The `fuel` kernel: the least propellant over the revolution counts.

Left to itself it finds the count of least energy on a coarse mesh, settles that one, and then
tries its neighbours for as long as they do better. A range that the user gives is tried in full.
"""

from typing import NamedTuple

from gpushape.kernels.columns import (
    ARRIVAL_VINF,
    DUTY_CYCLE,
    LAUNCH_VINF,
    MAX_REVS,
    NO_SHAPE,
    NOT_CONVERGED,
    OK,
    REVS_MAX,
    REVS_MIN,
    STATUS,
    THRUST,
)
from gpushape.kernels.ends import Ends, natural_revs, read_ends, spiral_revs, write_cost
from gpushape.kernels.fuel.energy import least_energy
from gpushape.kernels.fuel.engine import Engine, read_engine
from gpushape.kernels.fuel.estimate import Estimate, choose, failure
from gpushape.kernels.fuel.mesh import Mesh, mesh_of
from gpushape.kernels.fuel.nodes import NODE_SIZE, Problem
from gpushape.kernels.fuel.settings import (
    GOALS,
    GRADED,
    MIN_THRUST,
    MOST_STEPS,
    PER_REVOLUTION,
    THRUST_SHARE,
)
from gpushape.kernels.fuel.settle import Rival, settle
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
    where,
)
from gpushape.kernels.maths import HUGE, NAN, TURN
from gpushape.kernels.quadrature import nodes_wanted
from gpushape.kernels.scratch import reserve
from gpushape.kernels.six import SIX, TRIANGLE

# A short hop gets the nodes of this many revolutions, to place the ends of its two burns.
FEWEST_TURNS = 1.7
SCREEN_DENSITY = 0.5  # of the nodes that a solve takes
# Between orbits of very different size the linearised energy is almost flat over the counts, and
# slopes the wrong way. So the screen moves on only for a fall to this share.
SCREEN_GAIN = 0.97
FEWEST_PER_REVOLUTION = 6.0  # with fewer, a transfer has too many revolutions to be answered
# A neighbour is tried if its least-energy ΔV is within this factor of the lowest. Of 2,000 seeded
# transfers, none lost 5 % by that.
NEIGHBOUR_ENERGY = 1.3
# The factor while no count has flown, if one came within the second factor of enough thrust.
LAST_HOPE_ENERGY, NEAR_BOOST = 1.8, 1.6


class Shortlist(NamedTuple):
    """The count of least energy, and the least-energy ΔV at it and to each side."""

    revs: Real
    energy: Real
    below: Real
    above: Real


def fuel(job: Job) -> None:
    """Least propellant under the thrust limit, and the least thrust if that is asked for."""
    ends = read_ends(job)
    engine, duty = read_engine(job, ends), job.setup[DUTY_CYCLE]
    clear_trace(job)
    shortlist = _screen(job, ends)
    for goal in range(int(job.constants[GOALS])):
        best, revs = _best_count(job, ends, engine, shortlist, goal == 1)
        ok = (best.status == OK) & (ends.status == OK)
        if goal == 1:
            # A transfer that was flown at the given thrust cannot need more.
            share = best.cost / engine.accel
            share = where(job.out[STATUS] == OK, minimum(share, 1.0), share)
            job.out[MIN_THRUST] = where(ok, job.setup[THRUST] * share, NAN)
        else:
            write_cost(job, ends, best.status, revs, best.cost, best.peak / duty)
            job.out[THRUST_SHARE] = where(ok, minimum(best.burn_time / ends.time, 1.0) * duty, NAN)
            if job.constants[GRADED] > 0.0:
                short = (ends.status == OK) & ~ok & (best.boost < HUGE)
                job.out[THRUST_SHARE] = where(short, best.boost, job.out[THRUST_SHARE])


def _mesh(job: Job, ends: Ends, revs: Real, live: Mask, density: Real) -> Mesh:
    """Time to spare is spent far out, where L moves slowly, so it counts as revolutions too."""
    sweep = ends.sweep + TURN * revs
    turns = maximum(revs, natural_revs(ends)) + 1.0
    wanted = nodes_wanted(ends, maximum(ends.sweep + TURN * turns, TURN * FEWEST_TURNS), density)
    steps = minimum(wanted, real(job.constants[MOST_STEPS]))
    free_ends = 0
    if any_lane(job.setup[LAUNCH_VINF] + job.setup[ARRIVAL_VINF] > 0.0):
        free_ends = 1
    mesh = mesh_of(ends, sweep, where(live, steps, 1.0), free_ends)
    reserve(job.work, (mesh.longest + 2) * NODE_SIZE)
    return mesh


def _screen(job: Job, ends: Ends) -> Shortlist:
    """Walk downhill in energy from the spiral's count, first to more revolutions."""
    demand, multipliers, gram, factors = local(SIX), local(SIX), local(TRIANGLE), local(TRIANGLE)
    problem = Problem(job.work, demand, multipliers, gram, factors)
    density = SCREEN_DENSITY * real(job.constants[PER_REVOLUTION])
    first = floor(spiral_revs(ends) + 0.5)
    best = Shortlist(first, real(HUGE), real(HUGE), real(HUGE))
    revs, live = first, (ends.status == OK) & (job.setup[REVS_MAX] < 0.0)
    while any_lane(live):
        energy = least_energy(ends, _mesh(job, ends, revs, live, density), problem)
        up, shapeless = revs >= first, best.energy >= HUGE
        better = live & ((energy < SCREEN_GAIN * best.energy) | (~up & shapeless))
        best = Shortlist(
            where(better, revs, best.revs),
            where(better, energy, best.energy),
            where(better, where(up, best.energy, HUGE), where(live & ~up, energy, best.below)),
            where(better, where(up, HUGE, best.energy), where(live & up, energy, best.above)),
        )
        climb = up & better & (revs < MAX_REVS)
        revs = where(climb, revs + 1.0, minimum(revs, first) - 1.0)
        live = live & (climb | ((best.revs == revs + 1.0) & (revs >= 0.0)))
    return best


def _best_count(
    job: Job, ends: Ends, engine: Engine, shortlist: Shortlist, sizing: bool
) -> tuple[Estimate, Real]:
    """Grow a run of tried counts, low to high, on the side that promises more."""
    auto = job.setup[REVS_MAX] < 0.0
    revs = where(auto, shortlist.revs, job.setup[REVS_MIN])
    low, high, below, above = revs, revs, shortlist.below, shortlist.above
    best, best_revs, live = failure(NO_SHAPE, real(HUGE)), revs, ends.status == OK
    rival = Rival(real(HUGE), real(HUGE))
    lowest = shortlist.energy + engine.launch + engine.arrival
    while any_lane(live):
        fits = FEWEST_PER_REVOLUTION * revs < job.constants[MOST_STEPS]
        mesh = _mesh(job, ends, revs, live & fits, real(job.constants[PER_REVOLUTION]))
        found = settle(job, ends, mesh, engine, live & fits, rival, sizing)
        found = choose(fits, found, failure(NOT_CONVERGED, real(1.0)))
        closer = (best.cost >= HUGE) & (found.boost < best.boost)
        better = live & ((found.cost < best.cost) | closer)
        best, best_revs = choose(better, found, best), where(better, revs, best_revs)

        nearly = (best.cost >= HUGE) & (best.boost < NEAR_BOOST)
        worthwhile = minimum(where(nearly, real(LAST_HOPE_ENERGY), NEIGHBOUR_ENERGY) * lowest, HUGE)
        rival = Rival(where(auto, worthwhile, HUGE), where(auto, best.cost, HUGE))
        # A side stays open while it wins, with its last energy standing in for the next.
        won, lower, higher = (
            better & (best.cost < HUGE),
            revs < shortlist.revs,
            revs > shortlist.revs,
        )
        below = where((lower & ~better) | (higher & won) | (low <= 0.0), HUGE, below)
        above = where((higher & ~better) | (lower & won) | (high >= MAX_REVS), HUGE, above)
        promising = minimum(below, above) < worthwhile
        live = live & ((auto & promising) | (~auto & (high < job.setup[REVS_MAX])))
        revs = where(auto & (below < above), low - 1.0, high + 1.0)
        low, high = minimum(low, revs), maximum(high, revs)
    return best, best_revs
