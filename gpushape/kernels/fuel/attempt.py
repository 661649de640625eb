"""One round's work on one count: start it or move it to a better mesh, and let it settle."""

from gpushape.kernels.columns import (
    DRY_MASS,
    MASS,
    TOO_LITTLE_PROPELLANT,
    TOO_LITTLE_THRUST,
)
from gpushape.kernels.ends import Ends
from gpushape.kernels.fuel import state
from gpushape.kernels.fuel.energy import MOST_FREE, plan_from_energy, score_of, sketch
from gpushape.kernels.fuel.engine import Engine
from gpushape.kernels.fuel.free_ends import bank, lay_free_nodes
from gpushape.kernels.fuel.mesh import ARRIVAL, LAUNCH, Mesh, mesh_of
from gpushape.kernels.fuel.nodes import IMPULSE, Problem
from gpushape.kernels.fuel.pacing import FIRST_BAND
from gpushape.kernels.fuel.remesh import remesh
from gpushape.kernels.fuel.results import keep_failure, keep_flight
from gpushape.kernels.fuel.review import review
from gpushape.kernels.fuel.settings import ACCURACY, MOST_STEPS, TRACED_NODES
from gpushape.kernels.fuel.settle import MOST_MISS, settle
from gpushape.kernels.fuel.span import span_of
from gpushape.kernels.fuel.state import BEST_COST, BOOST, MESHES, PASSES, REVS, RIVAL, SIZING, put
from gpushape.kernels.fuel.trace import write_trace
from gpushape.kernels.fuel.verdict import judge
from gpushape.kernels.lanes import (
    Job,
    Mask,
    Real,
    any_lane,
    log,
    maximum,
    minimum,
    real,
    sqrt,
    where,
)
from gpushape.kernels.maths import HUGE, clamp
from gpushape.kernels.six import SIX

START_DROP = 1.6  # a least-energy ΔV of this many times what the engine can give is hopeless
FREE_DOUBT = 0.5  # of the excess speed that is used: what the least-energy ΔV may be too high by
LIGHTER_SHARE = 0.55  # of a launcher's shortfall, that counts against a lost path
LEAST_SHARE = 0.4  # of the least-energy ΔV, that a transfer may cost
MOST_ROUGHNESS, MOST_MESHES = 0.35, 4.0
MOST_MESH_GAIN = 0.07  # a mesh that saved this share of ΔV is followed by another
MOST_TURN = 0.03  # a round that turns the plane further by a free impulse is followed by another
# Near the thrust limit, or beside an excess speed, small errors cost much, and the mesh is finer.
STRAIN_GAIN, FREE_GAIN, MOST_STRAIN = 1.0, 0.2, 3.0
# A retry starts with so many steps a revolution and a band so much wider, and its meshes are finer.
RETRY_STEPS, RETRY_BAND, RETRY_FINENESS = 20.0, 3.0, 1.5


def attempt(
    job: Job, ends: Ends, problem: Problem, engine: Engine, wanted: Mask, fresh: bool
) -> Mask:
    """Returns the lanes that are through with their count."""
    work, multipliers = job.work, problem.multipliers
    mesh, live = mesh_of(work, engine, work[state.NEXT_STEPS], wanted), wanted
    if fresh:
        live = _start(job, ends, mesh, problem, engine, wanted)
        if not any_lane(live):
            return wanted
    span = span_of(work, ends, engine, work[REVS])
    if not fresh:
        remesh(work, span, mesh, where(wanted, work[state.STEPS], 1.0))
        if mesh.first == 0:
            lay_free_nodes(work, span)
        for i in range(SIX):
            multipliers[i] = work[state.MULTIPLIERS + i]
    outcome = settle(job, ends, span, mesh, problem, engine, live)
    for i in range(SIX):
        work[state.MULTIPLIERS + i] = multipliers[i]
    turn, free = real(0.0), real(0.0)
    if mesh.first == 0:
        turn, free = bank(work, span, live), work[LAUNCH + IMPULSE] + work[ARRIVAL + IMPULSE]
    strain = (STRAIN_GAIN * outcome.worth + FREE_GAIN * minimum(free, MOST_FREE)) / outcome.scale
    fineness = job.constants[ACCURACY] * sqrt(1.0 + clamp(strain, real(0.0), real(MOST_STRAIN)))
    fineness = fineness * where(work[state.RETRIES] > 0.0, real(RETRY_FINENESS), 1.0)
    seen = review(work, mesh, outcome.scale, fineness, real(job.constants[MOST_STEPS]))

    flown = live & (work[MESHES] > 0.0) & (outcome.error < MOST_MISS) & (turn < MOST_TURN)
    refines = work[state.BEST_REVS] == work[REVS]
    better = flown & (work[BOOST] <= 1.0) & ((outcome.cost < work[BEST_COST]) | refines)
    if any_lane(better):
        keep_flight(job, ends, engine, better, outcome, seen)
        write_trace(job, mesh, problem, better)
    steady = work[state.GUESS] - outcome.cost < MOST_MESH_GAIN * outcome.scale
    smooth = steady & (seen.roughness * fineness * fineness < MOST_ROUGHNESS)
    smooth = smooth | (work[MESHES] >= MOST_MESHES)
    going, again = judge(job, outcome, live, flown, smooth)

    put(work, state.ROUND, going, real(state.REFINE))
    put(work, state.STEPS, going, mesh.steps)
    put(work, state.NEXT_STEPS, going, seen.next_steps)
    put(work, MESHES, going, work[MESHES] + 1.0)
    finer = minimum(RETRY_STEPS * (work[REVS] + 2.0), job.constants[MOST_STEPS])
    put(work, state.ROUND, again, real(state.START))
    put(work, state.STEPS, again, real(0.0))
    put(work, state.NEXT_STEPS, again, finer)
    put(work, state.RETRIES, again, real(1.0))
    return wanted & ~(going | again)


def _start(
    job: Job, ends: Ends, mesh: Mesh, problem: Problem, engine: Engine, wanted: Mask
) -> Mask:
    """Returns the lanes that are worth settling."""
    work, sizing = job.work, job.work[SIZING] > 0.0
    energy = sketch(job, ends, mesh, problem, engine, work[REVS])
    plan_from_energy(span_of(work, ends, engine, work[REVS]), mesh, problem, energy)
    shaped, free = wanted & (score_of(energy) < work[state.BAR]), minimum(energy.free, MOST_FREE)
    least = maximum(energy.dv - FREE_DOUBT * free, 0.0)
    shortfall, accel = energy.shortfall * least / energy.dv, engine.accel
    short, budget = shaped & ~sizing & (shortfall > START_DROP), _budget(job, engine)
    if engine.launcher > 0:  # it may launch lighter
        shortfall, accel = LIGHTER_SHARE * shortfall, accel * maximum(energy.shortfall, 1.0)
        short = short & ~short
    put(work, state.SHORTFALL, wanted, where(sizing, 0.0, shortfall))
    dear = shaped & ~short & (LEAST_SHARE * least > budget)
    keep_failure(work, short, real(TOO_LITTLE_THRUST), shortfall)
    keep_failure(work, dear, real(TOO_LITTLE_PROPELLANT), real(START_DROP))
    put(work, state.ENERGY, wanted, energy.dv + free)
    put(work, state.ACCEL, wanted, where(sizing, 0.8 * energy.dv / energy.sunlit, accel))
    put(work, BOOST, wanted, real(1.0))
    put(work, PASSES, wanted, real(0.0))
    put(work, MESHES, wanted, real(0.0))
    put(work, RIVAL, wanted, minimum(work[BEST_COST], budget))
    put(work, state.BAND, wanted, FIRST_BAND + RETRY_BAND * work[state.RETRIES])
    put(work, state.GUESS, wanted, where(short, energy.dv, HUGE))
    put(work, state.SLOPE, wanted, real(0.0))
    return shaped & ~short & ~dear


def _budget(job: Job, engine: Engine) -> Real:
    """The cost at which the tanks run dry. A traced path is wanted whatever it costs."""
    dry = (job.setup[DRY_MASS] > 0.0) & (job.work[SIZING] == 0.0)
    if int(job.constants[TRACED_NODES]) > 0 or not any_lane(dry):
        return real(HUGE)
    return where(dry, log(job.setup[MASS] / job.setup[DRY_MASS]) / engine.over_exhaust, HUGE)
