"""The two nodes whose impulses burn nothing: the launch and the arrival."""

from gpushape.kernels.fuel import state
from gpushape.kernels.fuel.mesh import ARRIVAL, LAUNCH, Cell, store_cell
from gpushape.kernels.fuel.nodes import (
    AIM,
    IMPULSE,
    PATH,
    WIDTH,
    load_impulse,
    put_vector,
    store_orbit,
    store_vector,
)
from gpushape.kernels.fuel.span import Span, Tip, in_space, within
from gpushape.kernels.gauss import Vector, dot, scaled
from gpushape.kernels.lanes import Buffer, Mask, Real, absolute, maximum, real, sqrt
from gpushape.kernels.maths import Step


def base_of(span: Span, j: int) -> Vector:
    """The base of the launch (node 0) or of the arrival."""
    if j == 0:
        return span.first.base
    return span.last.base


def lay_free_nodes(work: Buffer, span: Span) -> None:
    """Place both, with nothing added to their bases."""
    _lay(work, LAUNCH, span.first)
    _lay(work, ARRIVAL, span.last)


def plan_free(work: Buffer, slot: int, impulse: Vector) -> None:
    """Give a free node its impulse."""
    size = sqrt(dot(impulse, impulse))
    store_vector(work, slot + AIM, scaled(1.0 / maximum(size, 1e-30), impulse))
    work[slot + IMPULSE] = size


def bank(work: Buffer, span: Span, lanes: Mask) -> Real:
    """Make the plan's free impulses the next bases. Returns how far they turn the plane."""
    launch, arrival = load_impulse(work, LAUNCH), load_impulse(work, ARRIVAL)
    leave, reach = in_space(span.first, launch, real(1.0)), in_space(span.last, arrival, real(-1.0))
    put_vector(work, state.EXCESS, lanes, within(leave, work[LAUNCH + IMPULSE]))
    put_vector(work, state.EXCESS + 3, lanes, within(reach, work[ARRIVAL + IMPULSE]))
    return absolute(launch.n - span.first.base.n) + absolute(arrival.n - span.last.base.n)


def _lay(work: Buffer, slot: int, tip: Tip) -> None:
    store_cell(work, slot, Cell(tip.at, Step(real(0.0), real(0.0))))
    store_orbit(work, slot + PATH, tip.x)
    work[slot + WIDTH] = 0.0
    plan_free(work, slot, tip.base)
