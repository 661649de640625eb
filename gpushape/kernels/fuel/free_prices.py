"""What the free nodes may do in the next solve, and what a launcher charges for it."""

from gpushape.kernels.fuel.engine import Engine
from gpushape.kernels.fuel.launcher import Lift
from gpushape.kernels.fuel.mesh import ARRIVAL, LAUNCH
from gpushape.kernels.fuel.nodes import (
    IMPULSE,
    LIGHTER,
    OFFSET,
    OWN_BAND,
    PRICE,
    ROOM,
    THIRST,
    Problem,
    add_effect,
    load_impulse,
    load_vector,
    primer,
    store_vector,
)
from gpushape.kernels.fuel.span import Span
from gpushape.kernels.gauss import Vector, dot, towards
from gpushape.kernels.lanes import Real, maximum, real, sqrt, where
from gpushape.kernels.six import SIX

# A free impulse's primer can be far under 1, and in a full band it would take many passes to grow.
FREE_BAND = 0.3
USUAL_ROOM = 0.2  # with more room, a primer moves the impulse no faster than with this much
LEAST_MASS_PRICE = 0.1  # mass that costs nothing would leave the launch speed undamped
AT_CORNER = 1e-3


def price_free_nodes(
    span: Span, problem: Problem, engine: Engine, band: Real, lift: Lift, level: Real
) -> None:
    """Finish what `relinearise` began. `level` is the launch speed that costs no mass."""
    work, room, stiffness = problem.work, engine.launch, real(0.0)
    work[LAUNCH + THIRST] = real(0.0)
    if engine.launcher > 0:
        # At the end of the curve's level part the price jumps. The launch stays on one side of it
        # for a pass, and crosses only if its primer would pay the higher price.
        speed, price = work[LAUNCH + IMPULSE], problem.first_costates[5]
        P = primer(work, LAUNCH, problem.multipliers)
        eager = (speed >= (1.0 - AT_CORNER) * level) & (sqrt(dot(P, P)) > price * lift.slope)
        paying = eager | (speed > (1.0 + AT_CORNER) * level)
        room, slope = where(paying, room, level), where(paying, lift.slope, 0.0)
        stiffness = where(paying, lift.bend * maximum(price, LEAST_MASS_PRICE), 0.0)
        work[LAUNCH + THIRST] = slope
        work[LAUNCH + PRICE] = slope * (1.0 + work[LAUNCH + PRICE])
        for i in range(SIX):
            work[LAUNCH + LIGHTER + i] = slope * work[LAUNCH + LIGHTER + i]
            problem.demand[i] = problem.demand[i] + speed * work[LAUNCH + LIGHTER + i]
    _hold(problem, LAUNCH, span.first.base, room, band, stiffness)
    _hold(problem, ARRIVAL, span.last.base, engine.arrival, band, real(0.0))


def _hold(problem: Problem, slot: int, base: Vector, room: Real, band: Real, least: Real) -> None:
    """Draw a free node towards its plan, with `least` more primer for each unit that it moves."""
    work, roomy = problem.work, maximum(room, 1e-12)
    stiffness = least + FREE_BAND * band * maximum(1.0 / roomy, 1.0 / USUAL_ROOM)
    work[slot + ROOM], work[slot + OWN_BAND] = room, stiffness * roomy
    stay = towards(load_vector(work, slot + OFFSET), stiffness, load_impulse(work, slot))
    store_vector(work, slot + OFFSET, stay)
    add_effect(problem.demand, work, slot, base)
