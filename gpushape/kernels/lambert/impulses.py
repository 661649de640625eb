"""What an arc costs, and the least that any arc of a revolution count could."""

from typing import NamedTuple

from gpushape.kernels.lambert.geometry import End, Triangle, added, tilted
from gpushape.kernels.lambert.timing import y_of
from gpushape.kernels.lanes import Mask, Real, any_lane, maximum, real, sqrt, where
from gpushape.kernels.maths import HUGE, PI, TURN, Angle, angle, rough_cube_root

# Where any plane will do, the best is found on ever finer fans of planes, to 6e-6 radians.
PLANES = 32
ZOOMS = 5


class Excess(NamedTuple):
    """The free part of each impulse."""

    launch: Real
    arrival: Real


class Velocity(NamedTuple):
    """In the arc's plane."""

    radial: Real
    transverse: Real


class Arc(NamedTuple):
    """Its ΔV is HUGE where there is none. `first` and `last` are the whole changes of velocity."""

    revs: Real
    dv: Real
    first: Real
    last: Real
    leaving: Velocity
    tilt: Angle  # from the departure orbit's plane


def arc_of(t: Triangle, revs: Real, x: Real, excess: Excess, planes: int, live: Mask) -> Arc:
    """The arc of this x."""
    gamma, y = sqrt(0.5 * t.s), y_of(t, x)
    less, more = gamma * (t.lam * y - x), gamma * t.rho * (t.lam * y + x)
    momentum = gamma * t.sigma * (y + t.lam * x)
    leaving = Velocity((less - more) / t.first.r, momentum / t.first.r)
    arriving = Velocity(-(less + more) / t.last.r, momentum / t.last.r)
    first, last = t.first, t.last
    if any_lane(live & t.free):
        turn = where(t.free, _best_turn(t, leaving, arriving, excess, planes), 0.0)
        first, last = _turned(t, angle(turn))
    one, two = _impulse(first, leaving), _impulse(last, arriving)
    return Arc(revs, where(live, _paid(one, two, excess), HUGE), one, two, leaving, first.tilt)


def least_dv(t: Triangle, revs: Real, excess: Excess) -> Real:
    """A floor under the count's arcs, from their plane and from the bounds on their period.

    It spares most counts, and nearly all of the other way round, their solving.
    """
    fastest = where(revs > 0.0, -_binding(t, maximum(revs, 1.0)), HUGE)
    slowest = -_binding(t, revs + 1.0)
    one, two = _least_impulse(t.first, slowest, fastest), _least_impulse(t.last, slowest, fastest)
    return where(t.free, 0.0, _paid(one, two, excess))


def _binding(t: Triangle, periods: Real) -> Real:
    """1/a of the ellipse that goes round this often in the flight time."""
    cube = PI * periods / t.time
    root = rough_cube_root(cube)
    for _ in range(3):
        root = (2.0 * root + cube / (root * root)) * (1.0 / 3.0)
    return 2.0 * root * root / t.s


def _least_impulse(end: End, slowest: Real, fastest: Real) -> Real:
    along, across = end.transverse * end.tilt.c, end.transverse * end.tilt.s
    speed = sqrt(end.radial * end.radial + along * along)
    low = sqrt(maximum(2.0 / end.r + slowest, 0.0))
    high = sqrt(maximum(2.0 / end.r + fastest, 0.0))
    gap = maximum(maximum(low - speed, speed - high), maximum(-along, 0.0))
    return sqrt(gap * gap + across * across)


def _impulse(end: End, v: Velocity) -> Real:
    radial, along = v.radial - end.radial, v.transverse - end.transverse * end.tilt.c
    across = end.transverse * end.tilt.s
    return sqrt(radial * radial + along * along + across * across)


def _paid(one: Real, two: Real, excess: Excess) -> Real:
    """NaN stays NaN, and so never wins."""
    one, two = one - excess.launch, two - excess.arrival
    return where(one < 0.0, 0.0, one) + where(two < 0.0, 0.0, two)


def _turned(t: Triangle, by: Angle) -> tuple[End, End]:
    """The ends, once the arc's plane has turned about the line on which both lie."""
    back = Angle(by.c, where(t.opposite, by.s, -by.s))
    return tilted(t.first, added(t.first.tilt, by)), tilted(t.last, added(t.last.tilt, back))


def _best_turn(
    t: Triangle, leaving: Velocity, arriving: Velocity, excess: Excess, planes: int
) -> Real:
    best, least, spacing = real(0.0), real(HUGE), real(TURN / planes)
    for _ in range(ZOOMS):
        middle = best
        for i in range(planes):
            turn = middle + spacing * (i - planes // 2)
            first, last = _turned(t, angle(turn))
            dv = _paid(_impulse(first, leaving), _impulse(last, arriving), excess)
            best, least = where(dv < least, turn, best), where(dv < least, dv, least)
        spacing = spacing * (2.4 / planes)
    return best
