"""A launcher: the faster the launch, the less mass it lifts.

The cost is ΔV at the full-power Isp from the launcher's greatest mass, so mass that is not
launched counts as if it had been burnt at once. It also leaves the engine less to push.
"""

from typing import NamedTuple

from gpushape.kernels.ends import Ends
from gpushape.kernels.fuel import tables
from gpushape.kernels.fuel.engine import MOST_MASS_RATIO, Engine
from gpushape.kernels.fuel.tables import look_up
from gpushape.kernels.lanes import Job, Real, local, maximum, minimum, real, sqrt, where
from gpushape.kernels.maths import clamp

SLOPE_C3 = 1.0  # km²/s² to each side: the slope is a mean over this, which hides the rows' corners
SMALL_C3 = 1e-3
FIRST_PRICE = 1.5  # the first guess is the speed that costs about this much ΔV for each unit more


class Lift(NamedTuple):
    """What a launch at some speed costs. The slopes are those past any level part of the curve."""

    ratio: Real  # the greatest mass over the one that is lifted
    slope: Real  # of the cost in the speed
    bend: Real  # and its second derivative


def lift_at(job: Job, ends: Ends, engine: Engine, speed: Real) -> Lift:
    """Read the curve. Without a launcher, speed is free."""
    if engine.launcher == 0:
        return Lift(real(1.0), real(0.0), real(0.0))
    first, unit = tables.HEADER + engine.thruster * tables.THRUSTER_PIECE, ends.speed_km_s
    here, around, c3 = local(2), local(2), speed * speed * unit * unit
    look_up(job.extra, first, engine.launcher, 1, c3 - SMALL_C3, c3 + SMALL_C3, here)
    level = job.extra[tables.LEVEL_C3]
    low, high = maximum(c3 - SLOPE_C3, level), maximum(c3, level) + SLOPE_C3
    look_up(job.extra, first, engine.launcher, 1, low, high, around)
    ratio = 1.0 / maximum(here[0], 1.0 / MOST_MASS_RATIO)
    bend = -2.0 * around[1] * ratio * unit * unit / engine.over_exhaust
    return Lift(
        ratio, bend * speed, bend * (1.0 + 0.5 * bend * speed * speed * engine.over_exhaust)
    )


def level_speed(job: Job, ends: Ends, engine: Engine) -> Real:
    """The most speed that costs no mass."""
    if engine.launcher == 0:
        return engine.launch
    return minimum(sqrt(job.extra[tables.LEVEL_C3]) / ends.speed_km_s, engine.launch)


def first_speed(job: Job, ends: Ends, engine: Engine) -> Real:
    """The launch speed to start from, while the engine is thought to be strong enough."""
    level = level_speed(job, ends, engine)
    bend = lift_at(job, ends, engine, level).bend
    return where(bend > 0.0, clamp(FIRST_PRICE / bend, level, engine.launch), engine.launch)
