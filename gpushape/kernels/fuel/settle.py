"""Solve and linearise again until the path settles, at one revolution count."""

from typing import NamedTuple

from gpushape.kernels.columns import NO_SHAPE, NOT_CONVERGED, OK, TOO_LITTLE_THRUST
from gpushape.kernels.ends import Ends
from gpushape.kernels.fuel.energy import least_energy, start_from_energy
from gpushape.kernels.fuel.engine import Engine, resized
from gpushape.kernels.fuel.estimate import Estimate, choose, failure
from gpushape.kernels.fuel.mesh import Mesh
from gpushape.kernels.fuel.newton import minimise
from gpushape.kernels.fuel.nodes import Problem
from gpushape.kernels.fuel.pacing import (
    FIRST_BAND,
    FIRST_PRIMER,
    MOST_MISS,
    dual_for,
    first_pace,
    is_steady,
    next_pace,
    stride_for,
)
from gpushape.kernels.fuel.relinearise import relinearise
from gpushape.kernels.fuel.settings import MOST_PASSES, TOLERANCE
from gpushape.kernels.fuel.trace import write_trace
from gpushape.kernels.lanes import (
    Job,
    Mask,
    Real,
    absolute,
    any_lane,
    local,
    maximum,
    minimum,
    real,
)
from gpushape.kernels.maths import HUGE
from gpushape.kernels.six import SIX, TRIANGLE, inner

NO_DV = 1e-6  # canonical ΔV that counts as none: 3 cm/s at the Earth's orbit
SMALL_DV = 1e-3  # tolerances are shares of at least this, which float32 can still resolve

LARGEST_IMPULSE = 0.3  # of the least-energy ΔV; tuned with the constants of `pacing`
ASTRAY = 3.0  # a miss of this many times the least-energy ΔV never mends

# Hopeless transfers are dropped when the thrust is short by these factors: before the first pass,
# after it, and by 1 + LATER_DROP/n after n more. Of 26,000 transfers that settled, down to the
# least thrust, the worst stood at 1.41, 1.22 and 1.60.
START_DROP, FIRST_DROP, LATER_DROP = 1.5, 1.3, 1.0
MOST_DOUBT = 0.3  # a path that still misses overstates its boost, by about the miss, up to this
# After n passes a count gives up if its cost, less this share over n and this many times its
# miss, is still above the best count's.
BEATEN_SHARE, BEATEN_MISS = 0.1, 1.2


class Rival(NamedTuple):
    """What makes a count not worth settling."""

    energy: Real  # a least-energy ΔV above this
    cost: Real  # a cost that will not come under this


def settle(
    job: Job, ends: Ends, mesh: Mesh, given: Engine, wanted: Mask, rival: Rival, sizing: bool
) -> Estimate:
    """The least ΔV or, if `sizing`, the least thrust: each boost then resizes the engine."""
    demand, multipliers, gram, factors = local(SIX), local(SIX), local(TRIANGLE), local(TRIANGLE)
    problem = Problem(job.work, demand, multipliers, gram, factors)
    energy = maximum(least_energy(ends, mesh, problem), NO_DV)
    engine, least_boost = resized(given, given.accel, LARGEST_IMPULSE * energy), real(1.0)
    if sizing:
        engine, least_boost = resized(given, 0.8 * energy / ends.time, given.largest), real(0.5)
    start = start_from_energy(ends, mesh, problem, engine, real(FIRST_BAND))
    for i in range(SIX):
        multipliers[i] = multipliers[i] * (FIRST_PRIMER / energy)

    live = wanted & (energy < rival.energy)
    result = choose(live, failure(NOT_CONVERGED, real(1.0)), failure(NO_SHAPE, real(HUGE)))
    if not sizing:
        short = live & (start.shortfall > START_DROP)
        result = choose(short, failure(TOO_LITTLE_THRUST, start.shortfall), result)
        live = live & ~short
    # Excess speed can leave the engine with nothing to do, and ΔV is then no measure.
    least_scale = SMALL_DV + minimum(0.1 * energy, given.launch + given.arrival)
    tolerance, drop = real(job.constants[TOLERANCE]), real(FIRST_DROP)
    pace = first_pace(maximum(start.dv, NO_DV), start.room, energy)
    passes = int(job.constants[MOST_PASSES])
    for done in range(passes):
        if not any_lane(live):
            break
        dual, spent = dual_for(pace, engine, least_boost, tolerance), real(done / passes)
        boost = minimise(problem, mesh, dual, live)
        dual_value = inner(multipliers, demand)
        stride, kept_boost = stride_for(pace, dual.rule, boost, dual_value), boost
        if sizing:
            engine, kept_boost = resized(engine, engine.accel * boost, engine.largest), real(1.0)
        flight = relinearise(ends, mesh, problem, engine, stride, kept_boost)

        scale, dv = maximum(flight.dv, least_scale), maximum(flight.dv + flight.owed, 0.0)
        owed = flight.owed / scale
        found = Estimate(real(OK), dv, real(1.0), flight.burn_time, flight.peak)
        cost = dv * boost
        if sizing:
            owed = flight.owed / maximum(dual_value, scale)  # now a share of the thrust
            accel = engine.accel * (1.0 + owed)
            found = Estimate(real(OK), accel, real(1.0), real(0.0), real(0.0))
            cost = accel * ends.time
        error = maximum(flight.miss / scale, absolute(owed))
        flown = live & (error < MOST_MISS)
        finished = flown & (error < tolerance) & is_steady(pace, cost, tolerance * scale, spent)
        if not sizing:
            hopeless = boost > drop + minimum(flight.miss / scale, MOST_DOUBT)
            short = live & (boost > 1.0) & (finished | hopeless)
            weak = short | (boost > drop)  # the verdict, should this pass be the last
            verdict = choose(
                weak, failure(TOO_LITTLE_THRUST, boost), failure(NOT_CONVERGED, real(1.0))
            )
            result = choose(live & (result.status != OK), verdict, result)
            flown, finished = flown & (boost <= 1.0), finished | short
        result = choose(flown, found, result)
        write_trace(job, mesh, problem, dual.rule, flown)

        hope = found.cost * (1.0 - BEATEN_SHARE / (done + 1) - BEATEN_MISS * flight.miss / scale)
        live = live & ~finished & (flight.miss < ASTRAY * energy) & (hope < rival.cost)
        pace = next_pace(pace, stride, flight, scale, cost, tolerance, spent)
        drop = real(1.0 + LATER_DROP / (done + 1))
    return result
