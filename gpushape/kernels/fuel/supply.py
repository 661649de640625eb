"""The mass at each step of the plan, and what a thruster's table gives there.

With a table the cost is mass, counted as the ΔV that it would give at the full-power Isp. A step
may mix three ways of running with coasting, so its cost rises with its impulse in three straight
pieces. The corners are its knees, and the rise in price at each is a toll.
"""

from gpushape.astro.constants import AU_KM, YEAR_DAYS
from gpushape.kernels.columns import ARRAY_DECAY, BUS_POWER, CONSTANT_POWER, DAYS, POWER, P
from gpushape.kernels.fuel import nodes, tables
from gpushape.kernels.fuel.clock import coast_time, place_of
from gpushape.kernels.fuel.engine import Engine, lighten
from gpushape.kernels.fuel.mesh import Mesh, load_cell, step_slot
from gpushape.kernels.fuel.nodes import IMPULSE, PATH, PUSH, load_orbit
from gpushape.kernels.fuel.tables import look_up
from gpushape.kernels.lanes import Buffer, Job, Real, local, log, maximum, real, sqrt, where
from gpushape.kernels.maths import clamp

# The least range of power that a step is averaged over, as a share of the array's.
SOLAR_SPREAD, CONSTANT_SPREAD = 0.01, 1e-4
LEAST_THRUST = 1e-6  # as a share of the full thrust
LEAST_PIECE = 1e-3  # ways of running that are closer than this share of the thrust are the same
FOUND = 2 * tables.THRUSTER_COLUMNS
THRUST, THRUST_SLOPE, FLOW, FLOW_SLOPE, WAY = range(5)  # of each way, as `look_up` leaves them


def weigh(work: Buffer, mesh: Mesh, engine: Engine) -> Real:
    """The plan's ΔV. Each step's PUSH is left holding its acceleration at full power."""
    dv, ratio = real(0.0), real(1.0)
    for j in range(1, mesh.longest + 1):
        slot = step_slot(j)
        middle, ratio = lighten(engine, ratio, work[slot + IMPULSE])
        work[slot + PUSH], dv = engine.accel * middle, dv + work[slot + IMPULSE]
    return dv


def feed(job: Job, mesh: Mesh, engine: Engine, flight_time: Real, boost: Real) -> Real:
    """`weigh` for a table, with the power that there is. It fills the table's slots too."""
    work, solar, au = job.work, job.setup[CONSTANT_POWER] == 0.0, AU_KM / job.start[P]
    decay = log(1.0 - job.setup[ARRAY_DECAY]) * job.change[DAYS] / (YEAR_DAYS * flight_time)
    cost, ratio, array = real(0.0), real(1.0), job.setup[POWER]
    for j in range(1, mesh.longest + 1):
        slot, found = step_slot(j), local(FOUND)
        cell, size = load_cell(work, slot), work[slot + IMPULSE]
        place = place_of(load_orbit(work, slot + PATH), cell.at)
        duration, _ = coast_time(place.x, cell)
        loss = -0.5 * decay * duration
        kept = 1.0 / (1.0 + loss * (1.0 + 0.5 * loss))
        near = au / (place.x.H * place.x.H * place.over_W)
        made, array = array * kept * where(solar, near * near, 1.0), array * kept * kept
        rise = (place.x.f * cell.at.s - place.x.g * cell.at.c) * place.over_W
        fall = 2.0 * rise * work[slot + nodes.WIDTH]
        spread = where(solar, sqrt(fall * fall + SOLAR_SPREAD * SOLAR_SPREAD), CONSTANT_SPREAD)
        power, half = made - job.setup[BUS_POWER], 0.5 * spread * made
        low, high, columns = power - half, power + half, tables.THRUSTER_COLUMNS
        look_up(job.extra, tables.HEADER, engine.thruster, columns, low, high, found)

        middle, _ = lighten(engine, ratio, size * _least_thirst(found))
        wanted = size / maximum(boost * engine.accel * middle * duration, 1e-30)
        paid = size * _run(work, slot, found, wanted, where(solar, -2.0 * made, 0.0))
        middle, ratio = lighten(engine, ratio, paid)
        work[slot + PUSH] = engine.accel * middle * found[2 * WAY + THRUST]
        work[slot + nodes.PAID], cost = paid, cost + paid
    return cost


def _least_thirst(found: Buffer) -> Real:
    """The cost of a unit of ΔV in the most frugal way."""
    return (found[FLOW] + LEAST_THRUST) / (found[THRUST] + LEAST_THRUST)


def _run(work: Buffer, slot: int, found: Buffer, wanted: Real, by_radius: Real) -> Real:
    """Mix the ways for a thrust, and return the mean cost of a unit of ΔV.

    `by_radius` is the slope of the power in ln r.
    """
    strongest, price = maximum(found[2 * WAY + THRUST], LEAST_THRUST), _least_thirst(found)
    work[slot + nodes.THIRST] = price
    thrust, thirst = maximum(found[THRUST], LEAST_THRUST), price
    thrust_slope, flow_slope = found[THRUST_SLOPE], found[FLOW_SLOPE]
    for way in range(1, tables.WAYS):
        at, before = way * WAY, (way - 1) * WAY
        knee, more = found[before + THRUST], found[at + THRUST] - found[before + THRUST]
        distinct = more > LEAST_PIECE * strongest
        over = where(distinct, 1.0 / more, 0.0)
        toll = maximum((found[at + FLOW] - found[before + FLOW]) * over - price, 0.0)
        work[slot + nodes.KNEES + way - 1] = maximum(knee, LEAST_THRUST) / strongest
        work[slot + nodes.TOLLS + way - 1], price = toll, price + toll
        thirst = thirst + toll * maximum(wanted - knee, 0.0) / maximum(wanted, LEAST_THRUST)
        used = clamp((wanted - knee) * over, real(0.0), real(1.0))
        thrust = thrust + used * more
        thrust_slope = thrust_slope + used * (
            found[at + THRUST_SLOPE] - found[before + THRUST_SLOPE]
        )
        flow_slope = flow_slope + used * (found[at + FLOW_SLOPE] - found[before + FLOW_SLOPE])
    work[slot + nodes.DIMMING] = by_radius * thrust_slope / thrust
    work[slot + nodes.THIRSTIER] = by_radius * (flow_slope / thirst - thrust_slope) / thrust
    return thirst
