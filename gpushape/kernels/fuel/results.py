"""Keep the best outcome so far, in the state and in `Job.out`."""

from gpushape.kernels import columns
from gpushape.kernels.columns import DAYS, DUTY_CYCLE, DV, MASS, OK, PEAK_ACCEL, STATUS, THRUST
from gpushape.kernels.ends import Ends
from gpushape.kernels.fuel import settings
from gpushape.kernels.fuel.engine import Engine
from gpushape.kernels.fuel.nodes import load_vector, put_vector
from gpushape.kernels.fuel.review import Review
from gpushape.kernels.fuel.settle import Standing
from gpushape.kernels.fuel.state import (
    BEST_BOOST,
    BEST_COST,
    BEST_REVS,
    BEST_STATUS,
    EXCESS,
    REVS,
    SIZING,
    put,
)
from gpushape.kernels.gauss import scaled
from gpushape.kernels.lanes import Buffer, Job, Mask, Real, exp, maximum, minimum, real, where
from gpushape.kernels.maths import HUGE, NAN


def keep_failure(work: Buffer, lanes: Mask, status: Real, boost: Real) -> None:
    """While no count has flown, the one that came nearest gives the status."""
    closer = lanes & (work[BEST_COST] >= HUGE) & (boost < work[BEST_BOOST])
    put(work, BEST_STATUS, closer, status)
    put(work, BEST_BOOST, closer, boost)
    put(work, BEST_REVS, closer, work[REVS])


def keep_flight(
    job: Job, ends: Ends, engine: Engine, better: Mask, outcome: Standing, seen: Review
) -> None:
    """Make a path the best so far."""
    work, out, duty = job.work, job.out, job.setup[DUTY_CYCLE]
    put(work, BEST_STATUS, better, real(OK))
    put(work, BEST_COST, better, outcome.cost)
    put(work, BEST_REVS, better, work[REVS])

    lanes, days, speed = better & (work[SIZING] == 0.0), job.change[DAYS], ends.speed_km_s
    dv, mass, burnt = outcome.cost, job.setup[MASS] / outcome.ratio, real(NAN)
    if engine.thruster + engine.launcher > 0:  # else the propellant follows from ΔV
        burnt = maximum(mass - job.setup[MASS] * exp(-outcome.cost * engine.over_exhaust), 0.0)
        dv = maximum(seen.dv + outcome.owed, 0.0)
    put(out, DV, lanes, dv * speed)
    put(out, PEAK_ACCEL, lanes, seen.peak / duty * ends.accel_mm_s2)
    put(out, settings.THRUST_SHARE, lanes, seen.burn_time * duty)
    put(out, settings.FIRST_BURN, lanes, seen.first_burn * days)
    put(out, settings.LAST_BURN, lanes, seen.last_burn * days)
    put(out, settings.PROPELLANT, lanes, burnt)
    put(out, settings.LAUNCH_MASS, lanes, mass)
    put_vector(out, settings.DEPART_VINF, lanes, scaled(speed, load_vector(work, EXCESS)))
    put_vector(out, settings.ARRIVE_VINF, lanes, scaled(-speed, load_vector(work, EXCESS + 3)))


def write_results(job: Job, engine: Engine, lanes: Mask) -> None:
    """Close a search."""
    work, out, sizing = job.work, job.out, job.work[SIZING] > 0.0
    ok = work[BEST_STATUS] == OK
    if int(job.constants[settings.GOALS]) == 2:
        # A transfer that was flown at the given thrust cannot need more.
        share = work[BEST_COST] / engine.accel
        share = where((out[STATUS] == OK) & (engine.launcher == 0), minimum(share, 1.0), share)
        put(out, settings.MIN_THRUST, lanes, where(ok & sizing, job.setup[THRUST] * share, NAN))
    put(out, STATUS, lanes & ~sizing, work[BEST_STATUS])
    put(out, columns.REVS, lanes & ~sizing, where(ok, work[BEST_REVS], -1.0))
    for row in range(DV, settings.MIN_THRUST):
        put(out, row, lanes & ~sizing & ~ok, real(NAN))
    if job.constants[settings.GRADED] > 0.0:
        short = lanes & ~sizing & ~ok & (work[BEST_BOOST] < HUGE)
        put(out, settings.THRUST_SHARE, short, work[BEST_BOOST])
