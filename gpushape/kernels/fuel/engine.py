"""The spacecraft in canonical units, and how large an impulse each node allows."""

from typing import NamedTuple

from gpushape.astro.constants import AU_KM, G0_M_S2
from gpushape.kernels.columns import (
    ARRIVAL_VINF,
    DUTY_CYCLE,
    FULL_POWER_AU,
    ISP,
    LAUNCH_VINF,
    MASS,
    THRUST,
    P,
)
from gpushape.kernels.ends import Ends
from gpushape.kernels.lanes import Job, Real, minimum, real
from gpushape.kernels.maths import HUGE

# The first mass over the present one is held under this, so that a wild pass stays finite.
MOST_MASS_RATIO = 100.0


class Engine(NamedTuple):
    """What limits the impulses."""

    accel: Real  # at the first mass and full power, averaged over the duty cycle
    over_exhaust: Real  # 1/(Isp g0)
    sunlight: Real  # the square of the distance out to which there is full power
    largest: Real  # a bound on any one impulse, which keeps an oversized engine well scaled
    launch: Real  # excess speeds
    arrival: Real


def read_engine(job: Job, ends: Ends) -> Engine:
    """Scale a job's spacecraft."""
    thrust = job.setup[THRUST] * job.setup[DUTY_CYCLE]
    full_power = job.setup[FULL_POWER_AU] * AU_KM / job.start[P]
    return Engine(
        1e3 * thrust / (job.setup[MASS] * ends.accel_mm_s2),
        1e3 * ends.speed_km_s / (job.setup[ISP] * G0_M_S2),
        full_power * full_power,
        real(HUGE),
        job.setup[LAUNCH_VINF] / ends.speed_km_s,
        job.setup[ARRIVAL_VINF] / ends.speed_km_s,
    )


def resized(engine: Engine, accel: Real, largest: Real) -> Engine:
    """The same spacecraft with other limits."""
    return Engine(
        accel, engine.over_exhaust, engine.sunlight, largest, engine.launch, engine.arrival
    )


def power_share(sunlight: Real, over_radius: Real) -> Real:
    """The share of full thrust that solar arrays give at a distance."""
    return minimum(sunlight * over_radius * over_radius, 1.0)


def free_room(engine: Engine, j: int) -> Real:
    """The largest impulse at launch (node 0) or at arrival."""
    if j == 0:
        return engine.launch
    return engine.arrival


def lighten(engine: Engine, ratio: Real, impulse: Real) -> tuple[Real, Real]:
    """The first mass over the present one, half way through an impulse and after it."""
    x = 0.5 * impulse * engine.over_exhaust
    half = 1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0)))
    return ratio * half, minimum(ratio * half * half, MOST_MASS_RATIO)
