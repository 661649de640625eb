"""The two orbits that the engine has to join: just after the launch, and just before the arrival.

A free impulse can be as large as the orbital speed, far past what one node can linearise. So each
round starts by applying exactly what is known of it, its base, and the node carries only the rest.
"""

from typing import NamedTuple

from gpushape.astro.equinoctial import axes_of
from gpushape.kernels.ends import Ends
from gpushape.kernels.fuel import state
from gpushape.kernels.fuel.engine import Engine
from gpushape.kernels.fuel.nodes import load_vector, store_vector
from gpushape.kernels.gauss import Orbit, Vector, cross, dot, no_vector, plus, scaled, towards
from gpushape.kernels.lanes import Buffer, Mask, Real, any_lane, arctan2, maximum, real, sqrt, where
from gpushape.kernels.maths import TURN, Angle, clamp
from gpushape.kernels.thrust import radius_factor

# From this excess speed on, and fully at twice it, the body's own orbit is no guide to the path.
LARGE_EXCESS = 0.25
LEAST_SPEED = 1e-3  # across the radius, so that a wild pass stays finite


class Triad(NamedTuple):
    """The radial, transverse and normal directions, in the frame of the states."""

    r: Vector
    t: Vector
    n: Vector


class Tip(NamedTuple):
    """One end of the path."""

    x: Orbit
    at: Angle
    base: Vector  # the free impulse that is already in the orbit, in the orbit's own frame


class Span(NamedTuple):
    """Canonical values."""

    first: Tip
    last: Tip
    change: Orbit
    sweep: Real  # with its whole revolutions
    time: Real


def bodies_span(ends: Ends, revs: Real) -> Span:
    """From body to body."""
    first = Orbit(real(1.0), ends.f, ends.g, ends.h, ends.k)
    change = Orbit(ends.dH, ends.df, ends.dg, ends.dh, ends.dk)
    last = Tip(plus(first, 1.0, change), ends.last, no_vector())
    sweep = ends.sweep + TURN * revs
    return Span(Tip(first, ends.first, no_vector()), last, change, sweep, ends.time)


def span_of(work: Buffer, ends: Ends, engine: Engine, revs: Real) -> Span:
    """With the free impulses that the state holds."""
    plain, free = bodies_span(ends, revs), engine.launch + engine.arrival > 0.0
    if not any_lane(free):
        return plain
    first, early = _kicked(plain.first, load_vector(work, state.EXCESS), real(1.0), free)
    last, late = _kicked(plain.last, load_vector(work, state.EXCESS + 3), real(-1.0), free)
    change = _either(free, plus(last.x, -1.0, first.x), plain.change)
    return Span(first, last, change, plain.sweep + (late - early), ends.time)


def guess_excess(work: Buffer, ends: Ends, launch: Real, arrival: Real) -> None:
    """Start a large excess at half an ellipse between the two places, near the other's plane."""
    span = bodies_span(ends, real(0.0))
    leave, reach = no_vector(), no_vector()
    if any_lane(maximum(launch, arrival) > LARGE_EXCESS):
        leave = _towards_ellipse(span.first, span.last, launch)
        reach = scaled(real(-1.0), _towards_ellipse(span.last, span.first, arrival))
    store_vector(work, state.EXCESS, leave)
    store_vector(work, state.EXCESS + 3, reach)


def in_space(tip: Tip, impulse: Vector, sign: Real) -> Vector:
    """A free node's impulse in the frame of the states. The sign is 1 at launch, -1 at arrival.

    What it adds to the base acts in the plane half way through the turn that it makes.
    """
    frame, more = _frame(tip.x, tip.at), towards(impulse, -1.0, tip.base)
    tilt = 0.5 * sign * more.n * _radius(tip) / tip.x.H
    along, up = impulse.t - tilt * more.n, impulse.n + tilt * more.t
    return towards(towards(scaled(impulse.r, frame.r), along, frame.t), up, frame.n)


def within(v: Vector, most: Real) -> Vector:
    """A vector, shortened to a length if it is longer."""
    return scaled(most / maximum(maximum(sqrt(dot(v, v)), most), 1e-30), v)


def _towards_ellipse(here: Tip, there: Tip, room: Real) -> Vector:
    frame, near, far = _frame(here.x, here.at), _radius(here), _radius(there)
    ahead = cross(_frame(there.x, there.at).n, frame.r)
    speed = sqrt(2.0 * far / (near * (near + far) * maximum(dot(ahead, ahead), 1e-6)))
    gap = towards(scaled(speed, ahead), -1.0, _velocity(here, frame))
    share = clamp(room * (1.0 / LARGE_EXCESS) - 1.0, real(0.0), real(1.0))
    return scaled(share, within(gap, room))


def _kicked(tip: Tip, impulse: Vector, sign: Real, lanes: Mask) -> tuple[Tip, Real]:
    """The orbit with an impulse added or taken away, and how far that moves L."""
    old, radius = _frame(tip.x, tip.at), _radius(tip)
    v = towards(_velocity(tip, old), sign, impulse)
    spin, outward = cross(old.r, v), dot(v, old.r)
    speed = maximum(sqrt(dot(spin, spin)), LEAST_SPEED)
    over = 1.0 / maximum(speed + spin.n, LEAST_SPEED * speed)
    h, k, H = -spin.t * over, spin.r * over, radius * speed
    axes = _frame(Orbit(H, real(0.0), real(0.0), h, k), Angle(real(1.0), real(0.0)))
    c, s, along, across = dot(old.r, axes.r), dot(old.r, axes.t), H * speed - 1.0, H * outward
    x = Orbit(H, along * c + across * s, along * s - across * c, h, k)
    base = Vector(dot(impulse, old.r), dot(impulse, cross(axes.n, old.r)), dot(impulse, axes.n))
    moved = arctan2(s * tip.at.c - c * tip.at.s, c * tip.at.c + s * tip.at.s)
    at = Angle(where(lanes, c, tip.at.c), where(lanes, s, tip.at.s))
    return Tip(_either(lanes, x, tip.x), at, base), where(lanes, moved, 0.0)


def _frame(x: Orbit, at: Angle) -> Triad:
    a, b, c = axes_of(x.h, x.k)
    f, g = Vector(a.x, a.y, a.z), Vector(b.x, b.y, b.z)
    r, t = towards(scaled(at.c, f), at.s, g), towards(scaled(at.c, g), -at.s, f)
    return Triad(r, t, Vector(c.x, c.y, c.z))


def _radius(tip: Tip) -> Real:
    return tip.x.H * tip.x.H / radius_factor(tip.x.f, tip.x.g, tip.at)


def _velocity(tip: Tip, frame: Triad) -> Vector:
    outward = (tip.x.f * tip.at.s - tip.x.g * tip.at.c) / tip.x.H
    return towards(scaled(outward, frame.r), tip.x.H / _radius(tip), frame.t)


def _either(lanes: Mask, x: Orbit, y: Orbit) -> Orbit:
    return Orbit(
        where(lanes, x.H, y.H),
        where(lanes, x.f, y.f),
        where(lanes, x.g, y.g),
        where(lanes, x.h, y.h),
        where(lanes, x.k, y.k),
    )
