"""The spacecraft in canonical units."""

from typing import NamedTuple

from gpushape.astro.constants import AU_KM, G0_M_S2
from gpushape.kernels.columns import (
    ARRIVAL_VINF,
    BUS_POWER,
    CONSTANT_POWER,
    DUTY_CYCLE,
    FULL_POWER_AU,
    ISP,
    LAUNCH_VINF,
    MASS,
    POWER,
    THRUST,
    P,
)
from gpushape.kernels.ends import Ends
from gpushape.kernels.fuel import tables
from gpushape.kernels.lanes import Job, Real, maximum, minimum, most, real, where
from gpushape.kernels.maths import HUGE

# The first mass over the present one is held under this, so that a wild pass stays finite.
MOST_MASS_RATIO = 100.0
EVERYWHERE = 1e12  # a distance squared that is past any orbit


class Engine(NamedTuple):
    """What limits the impulses. With tables, the thrust, the Isp and the mass are their most."""

    accel: Real  # at the first mass and full power, averaged over the duty cycle
    over_exhaust: Real  # 1/(Isp g0)
    sunlight: Real  # the square of the distance out to which there is full power, or a bound on it
    largest: Real  # a bound on any one impulse, which keeps an oversized engine well scaled
    launch: Real  # excess speeds
    arrival: Real
    thruster: int  # the pieces of each table; 0 if there is none
    launcher: int


def read_engine(job: Job, ends: Ends) -> Engine:
    """Scale a job's spacecraft."""
    thrust, au = job.setup[THRUST] * job.setup[DUTY_CYCLE], AU_KM / job.start[P]
    full_power, thruster, launcher = job.setup[FULL_POWER_AU] * au, 0, 0
    sunlight = full_power * full_power
    if most(job.extra[tables.HAS_TABLES]) > 0:
        thruster = most(job.extra[tables.THRUSTER_PIECES])
        launcher = most(job.extra[tables.LAUNCHER_PIECES])
    if thruster > 0:
        lit = _most_thrust_per_kw(job, thruster) * job.setup[POWER] * au * au
        sunlight = where(job.setup[CONSTANT_POWER] > 0.0, EVERYWHERE, lit)
    return Engine(
        1e3 * thrust / (job.setup[MASS] * ends.accel_mm_s2),
        1e3 * ends.speed_km_s / (job.setup[ISP] * G0_M_S2),
        sunlight,
        real(HUGE),
        job.setup[LAUNCH_VINF] / ends.speed_km_s,
        job.setup[ARRIVAL_VINF] / ends.speed_km_s,
        thruster,
        launcher,
    )


def _most_thrust_per_kw(job: Job, pieces: int) -> Real:
    """As a share of the full thrust, for each kW from the array."""
    best = real(0.0)
    for piece in range(1, pieces):
        at = tables.HEADER + piece * tables.THRUSTER_PIECE
        thrust = job.extra[at + tables.VALUES + 4 * (tables.WAYS - 1)]
        best = maximum(
            best, thrust / maximum(job.extra[at + tables.FROM] + job.setup[BUS_POWER], 1e-9)
        )
    return best


def resized(engine: Engine, accel: Real, largest: Real) -> Engine:
    """The same spacecraft with other limits."""
    return Engine(
        accel,
        engine.over_exhaust,
        engine.sunlight,
        largest,
        engine.launch,
        engine.arrival,
        engine.thruster,
        engine.launcher,
    )


def power_share(sunlight: Real, over_radius: Real) -> Real:
    """The share of full thrust that solar arrays give at a distance."""
    return minimum(sunlight * over_radius * over_radius, 1.0)


def lighten(engine: Engine, ratio: Real, impulse: Real) -> tuple[Real, Real]:
    """The first mass over the present one, half way through an impulse and after it."""
    x = 0.5 * impulse * engine.over_exhaust
    half = 1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0)))
    return ratio * half, minimum(ratio * half * half, MOST_MASS_RATIO)
