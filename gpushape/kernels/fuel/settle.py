"""Solve and linearise again, on one mesh, for as many passes as a round allows."""

from typing import NamedTuple

from gpushape.kernels.ends import Ends
from gpushape.kernels.fuel.engine import MOST_MASS_RATIO, Engine, resized
from gpushape.kernels.fuel.follow import Move, follow
from gpushape.kernels.fuel.free_prices import price_free_nodes
from gpushape.kernels.fuel.launcher import level_speed, lift_at
from gpushape.kernels.fuel.mesh import ARRIVAL, LAUNCH, Mesh
from gpushape.kernels.fuel.newton import minimise
from gpushape.kernels.fuel.nodes import IMPULSE, TIME, Problem
from gpushape.kernels.fuel.pacing import dual_for, least_band, next_band, relax, widen
from gpushape.kernels.fuel.relinearise import Flight, relinearise
from gpushape.kernels.fuel.settings import MOST_PASSES, TOLERANCE
from gpushape.kernels.fuel.span import Span
from gpushape.kernels.fuel.state import (
    ACCEL,
    BAND,
    BOOST,
    ENERGY,
    MESHES,
    PASSES,
    RETRIES,
    RIVAL,
    SIZING,
    put,
)
from gpushape.kernels.fuel.supply import feed, weigh
from gpushape.kernels.lanes import (
    Job,
    Mask,
    Real,
    absolute,
    any_lane,
    log,
    maximum,
    minimum,
    real,
    where,
)
from gpushape.kernels.maths import PI
from gpushape.kernels.six import inner

NO_DV = 1e-6  # canonical ΔV that counts as none: 3 cm/s at the Earth's orbit
SMALL_DV = 1e-3  # tolerances are shares of at least this, which float32 can still resolve
# A path counts as flown, and may be an answer, once its miss is under this share of ΔV. A tighter
# tolerance only keeps the passes going.
MOST_MISS = 0.005

LARGEST_IMPULSE = 0.3  # of the least-energy ΔV
ASTRAY = 3.0  # a miss of this many times the least-energy ΔV never mends
LAG_WEIGHT = 0.5  # the miss hidden by a path that stays behind, for each unit of ΔV times distance
# The mean excess of the primer at which the engine counts as too weak, and its rise with each
# mesh. Coasts have all but gone by then, so the boost is within a percent of the least thrust.
MOST_EXCESS, EXCESS_RISE = 4.0, 1.5
# After n passes a count is hopeless if its boost is over 1 by the first share, the second over n,
# and its miss up to the third.
FIRST_DROP, LATER_DROP, MOST_DOUBT = 0.04, 0.5, 1.0
# It gives up if its cost, less this share over n and so many times its miss, is over its rival's.
# Under a wide band it also allows for the gain that is still in sight, up to the last share.
BEATEN_SHARE, BEATEN_MISS, MOST_HIDDEN = 0.1, 1.2, 0.2
FIRST_PASSES, MORE_PASSES = 4.0, 2.0  # on the first mesh, and more on each later one
# The first mesh is left at this error, once the gain still in sight is this share of ΔV.
COARSE_ERROR, COARSE_STEADY = 0.06, 0.2
# On later ones that gain must be this share of the tolerance. The share grows as the passes are
# spent, since a slow creep along a flat valley is worth less and less waiting for.
STEADY, IMPATIENCE = 0.25, 4.0
HOP_STEADY = 0.6  # under half a turn there is no such valley
# A retry is more patient: its doubt, its bound on the miss and its passes grow by these factors.
RETRY_DOUBT, RETRY_ASTRAY, RETRY_PASSES = 3.0, 100.0, 3.0


class Standing(NamedTuple):
    """Where the last pass left a count."""

    cost: Real  # ΔV with all that a launcher forgoes, or the least thrust as an acceleration
    owed: Real  # the part of the cost that is not in the impulses yet
    ratio: Real  # the greatest mass over the one that is launched
    error: Real  # how far the path is from flying, as a share of its ΔV
    slope: Real  # of the cost in the logarithm of the sweep
    scale: Real  # the ΔV that tolerances are shares of
    worth: Real
    finished: Mask
    hopeless: Mask  # for want of thrust
    beaten: Mask
    astray: Mask


def most_passes(job: Job) -> Real:
    """What the count in hand may take in all."""
    return job.constants[MOST_PASSES] * where(job.work[RETRIES] > 0.0, real(RETRY_PASSES), 1.0)


def settle(
    job: Job, ends: Ends, span: Span, mesh: Mesh, problem: Problem, given: Engine, wanted: Mask
) -> Standing:
    """The least cost or, in a search for it, the least thrust.

    In that search each boost resizes the engine. So it does with a launcher, which may lift less
    than it could: a lighter spacecraft is the same as a stronger engine, and is paid for in mass.
    """
    work, sizing, coarse = job.work, job.work[SIZING] > 0.0, job.work[MESHES] == 0.0
    energy, passes, retry = work[ENERGY], most_passes(job), work[RETRIES] > 0.0
    tolerance, resizing = real(job.constants[TOLERANCE]), sizing | (given.launcher > 0)
    largest = where(sizing, given.largest, LARGEST_IMPULSE * energy)
    last = minimum(work[PASSES] + FIRST_PASSES + MORE_PASSES * minimum(work[MESHES], 2.0), passes)
    none, zero = wanted & ~wanted, real(0.0)
    outcome = Standing(zero, zero, real(1.0), real(1.0), zero, energy, zero, none, none, none, none)
    flight = Flight(zero, zero, zero, zero, zero)
    live, new, band, scale = wanted, True, work[BAND], energy
    while any_lane(live):
        move, unsolved, dual_value = Move(zero, zero), zero, zero
        if not new:
            excess = MOST_EXCESS * (1.0 + EXCESS_RISE * work[MESHES])
            # Staying at full throttle gains half a band.
            least, limit = where(sizing, real(0.5), 1.0), (excess + 0.5 * band) * flight.room
            if given.launcher > 0:
                least = where(sizing, least, maximum(given.accel / work[ACCEL], 0.5))
                limit = where(sizing, limit, 1.0 / given.over_exhaust + 0.5 * band * flight.held)
            dual = dual_for(band, flight, scale, least, limit, tolerance)
            relax(problem, flight, scale)
            boost, unsolved = minimise(problem, mesh, dual, live)
            dual_value = inner(problem.multipliers, problem.demand)
            move = follow(span, mesh, problem, dual.band, boost, live)
            put(work, ACCEL, live & resizing, work[ACCEL] * boost)
            put(work, BOOST, live & ~resizing, boost)

        launch, least_scale = zero, real(SMALL_DV)
        if mesh.first == 0:  # the engine may have nothing to do, and its ΔV is then no measure
            launch = work[LAUNCH + IMPULSE]
            least_scale = least_scale + minimum(0.1 * energy, launch + work[ARRIVAL + IMPULSE])
        lift = lift_at(job, ends, given, launch)
        engine, spent = resized(given, work[ACCEL] * lift.ratio, largest), zero
        if mesh.kneed > 0:
            spent = feed(job, mesh, engine, span.time, work[BOOST])
        else:
            spent = weigh(work, mesh, engine)
        flight = relinearise(span, mesh, problem, engine, band, work[BOOST], live)
        if mesh.first == 0:
            price_free_nodes(span, problem, engine, band, lift, level_speed(job, ends, engine))
        scale, ratio = maximum(spent, least_scale), real(1.0)
        if new:
            new = False
            continue

        put(work, PASSES, live, work[PASSES] + 1.0)
        done, miss = work[PASSES], (flight.miss + LAG_WEIGHT * move.lag) / scale
        owed = flight.owed / where(sizing, maximum(dual_value, scale), scale)
        cost = maximum(spent + flight.owed, 0.0)
        if given.launcher > 0:
            ratio = engine.accel / given.accel
            cost, owed = (
                cost + log(ratio) / given.over_exhaust,
                owed * scale / (scale + flight.worth),
            )
        cost = where(sizing, engine.accel * (1.0 + owed), cost)
        error, used = maximum(miss, absolute(owed)), done / passes
        left = move.effort * band / (least_band(flight, scale) * scale)
        steady = (
            left
            < (where(span.sweep < PI, real(HOP_STEADY), STEADY) + IMPATIENCE * used * used)
            * tolerance
        )
        fine = steady & (error < minimum(tolerance, MOST_MISS))
        finished = (coarse & (error < COARSE_ERROR) & (left < COARSE_STEADY)) | (~coarse & fine)
        doubt = (
            FIRST_DROP
            + LATER_DROP / done
            + minimum(miss, MOST_DOUBT) * where(retry, real(RETRY_DOUBT), 1.0)
        )
        hopeless = (work[BOOST] > 1.0 + doubt) | (~sizing & (ratio > MOST_MASS_RATIO))
        hidden = minimum(left, MOST_HIDDEN) * where(done > 1.0, minimum(band, 1.0), 0.0)
        beaten = cost * (1.0 - BEATEN_SHARE / done - BEATEN_MISS * miss - hidden) > work[RIVAL]
        astray = ~(
            miss * scale
            < where(retry, real(RETRY_ASTRAY), 1.0) * ASTRAY * maximum(energy, SMALL_DV)
        )
        slope = -(problem.multipliers[TIME] * span.time + flight.worth)
        outcome = Standing(
            where(live, cost, outcome.cost),
            where(live, flight.owed, outcome.owed),
            where(live, ratio, outcome.ratio),
            where(live, error, outcome.error),
            where(live, slope, outcome.slope),
            where(live, scale, outcome.scale),
            where(live, flight.worth, outcome.worth),
            outcome.finished | (live & finished),
            outcome.hopeless | (live & hopeless),
            outcome.beaten | (live & beaten),
            outcome.astray | (live & astray),
        )
        wider = next_band(band, flight, move, flight.owed - unsolved, scale, tolerance)
        put(work, BAND, live, wider)
        live = live & (done < last) & ~(finished | hopeless | beaten | astray)
        if any_lane(live):
            widen(work, mesh, wider - band, work[BOOST])
        band = wider
    return outcome
