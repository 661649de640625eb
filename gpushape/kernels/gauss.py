"""Gauss's equations: how an impulse changes the orbit (H, f, g, h, k), with H² = p and mu = 1."""

from typing import NamedTuple

from gpushape.kernels.lanes import Real, real
from gpushape.kernels.maths import Angle


class Orbit(NamedTuple):
    """The five slow elements, a change in them, or their costates."""

    H: Real
    f: Real
    g: Real
    h: Real
    k: Real


class Vector(NamedTuple):
    """Radial, transverse and normal components."""

    r: Real
    t: Real
    n: Real


class Place(NamedTuple):
    """A point on an orbit, with 1/W = r/p."""

    x: Orbit
    at: Angle
    over_W: Real


class Influence(NamedTuple):
    """The entries of the matrix B that are not zero, as element_component."""

    H_t: Real
    f_r: Real
    f_t: Real
    f_n: Real
    g_r: Real
    g_t: Real
    g_n: Real
    h_n: Real
    k_n: Real


def no_change() -> Orbit:
    """All zeros."""
    return Orbit(real(0.0), real(0.0), real(0.0), real(0.0), real(0.0))


def plus(x: Orbit, scale: Real, y: Orbit) -> Orbit:
    """x + scale y."""
    return Orbit(
        x.H + scale * y.H,
        x.f + scale * y.f,
        x.g + scale * y.g,
        x.h + scale * y.h,
        x.k + scale * y.k,
    )


def no_vector() -> Vector:
    """All zeros."""
    return Vector(real(0.0), real(0.0), real(0.0))


def dot(a: Vector, b: Vector) -> Real:
    """The scalar product."""
    return a.r * b.r + a.t * b.t + a.n * b.n


def cross(a: Vector, b: Vector) -> Vector:
    """The vector product."""
    return Vector(a.t * b.n - a.n * b.t, a.n * b.r - a.r * b.n, a.r * b.t - a.t * b.r)


def scaled(scale: Real, a: Vector) -> Vector:
    """A multiple of a vector."""
    return Vector(scale * a.r, scale * a.t, scale * a.n)


def towards(a: Vector, scale: Real, b: Vector) -> Vector:
    """a + scale b."""
    return Vector(a.r + scale * b.r, a.t + scale * b.t, a.n + scale * b.n)


def plus_in_plane(x: Orbit, scale: Real, y: Vector) -> Orbit:
    """x + scale y, for a y that has just H, f and g."""
    return Orbit(x.H + scale * y.r, x.f + scale * y.t, x.g + scale * y.n, x.h, x.k)


def time_rate(place: Place) -> Real:
    """dt/dL while coasting: H³/W²."""
    lever = place.x.H * place.over_W
    return lever * lever * place.x.H


def time_slope(place: Place) -> Vector:
    """The slopes of ln(dt/dL) in H, f and g."""
    minus_two = -2.0 * place.over_W
    return Vector(3.0 / place.x.H, minus_two * place.at.c, minus_two * place.at.s)


def longitude_kick(place: Place) -> Real:
    """The change in L for a unit normal impulse."""
    x = place.x
    return x.H * place.over_W * (x.h * place.at.s - x.k * place.at.c)


def influence(place: Place) -> Influence:
    """B at a place."""
    x, c, s = place.x, place.at.c, place.at.s
    lever, kick = x.H * place.over_W, longitude_kick(place)
    tilt = 0.5 * lever * (1.0 + x.h * x.h + x.k * x.k)
    return Influence(
        lever * x.H,
        x.H * s,
        x.H * c + lever * (c + x.f),
        -x.g * kick,
        -(x.H * c),
        x.H * s + lever * (s + x.g),
        x.f * kick,
        tilt * c,
        tilt * s,
    )


def change_by(B: Influence, dv: Vector) -> Orbit:
    """B δv."""
    return Orbit(
        B.H_t * dv.t,
        B.f_r * dv.r + B.f_t * dv.t + B.f_n * dv.n,
        B.g_r * dv.r + B.g_t * dv.t + B.g_n * dv.n,
        B.h_n * dv.n,
        B.k_n * dv.n,
    )


def plus_primer(start: Vector, B: Influence, costate: Orbit) -> Vector:
    """start + Bᵀλ."""
    return Vector(
        start.r + B.f_r * costate.f + B.g_r * costate.g,
        start.t + B.H_t * costate.H + B.f_t * costate.f + B.g_t * costate.g,
        start.n + B.f_n * costate.f + B.g_n * costate.g + B.h_n * costate.h + B.k_n * costate.k,
    )


def gain_gradient(place: Place, costate: Orbit, costate_L: Real, dv: Vector) -> Orbit:
    """∂/∂x of what an impulse gains, λᵀ B δv + λ_L δL: thrust's part in the costate equation."""
    x, c, s, p = place.x, place.at.c, place.at.s, costate
    lever, z = x.H * place.over_W, x.h * s - x.k * c
    twist = p.g * x.f - p.f * x.g + costate_L
    tilt = p.h * c + p.k * s
    along = p.H * x.H + p.f * (c + x.f) + p.g * (s + x.g)
    across = z * twist + 0.5 * (1.0 + x.h * x.h + x.k * x.k) * tilt
    by_radius = place.over_W * (along * dv.t + across * dv.n)  # the part in r, over H
    t, n = lever * dv.t, lever * dv.n
    return Orbit(
        (p.f * s - p.g * c) * dv.r + (p.f * c + p.g * s) * dv.t + by_radius + p.H * t,
        p.f * t + p.g * (z * n) - lever * by_radius * c,
        p.g * t - p.f * (z * n) - lever * by_radius * s,
        n * (x.h * tilt + s * twist),
        n * (x.k * tilt - c * twist),
    )


def times(x: Orbit, y: Orbit) -> Real:
    """The scalar product of costates and a change of orbit."""
    return x.H * y.H + x.f * y.f + x.g * y.g + x.h * y.h + x.k * y.k


def change_slope(place: Place, B: Influence, dv: Vector, gap: Orbit, swell: Real) -> Orbit:
    """What B δv gains, to first order, if the orbit moves by a gap and δv grows by a share."""
    x, c, s = place.x, place.at.c, place.at.s
    lever, change = x.H * place.over_W, change_by(B, dv)
    t, n, sink = lever * dv.t, lever * dv.n, (gap.f * c + gap.g * s) * place.over_W
    twist, roll = n * (x.h * s - x.k * c), n * (gap.h * s - gap.k * c)
    tilt, flat = n * (x.h * gap.h + x.k * gap.k), sink * x.H  # terms without 1/W do not sink
    own = Orbit(
        t * gap.H,
        t * gap.f - twist * gap.g - roll * x.g + flat * (s * dv.r + c * dv.t),
        t * gap.g + twist * gap.f + roll * x.f + flat * (s * dv.t - c * dv.r),
        tilt * c,
        tilt * s,
    )
    return plus(own, gap.H / x.H - sink + swell, change)


def radius_slope(place: Place) -> Vector:
    """The slopes of ln r in H, f and g."""
    return Vector(2.0 / place.x.H, -place.over_W * place.at.c, -place.over_W * place.at.s)


def lateness_gradient(place: Place) -> Orbit:
    """∂/∂x of `time_rate` times `longitude_kick`, which is H⁴ z/W³."""
    rate, c, s = time_rate(place), place.at.c, place.at.s
    lateness, lever = rate * longitude_kick(place), rate * place.x.H * place.over_W
    by_W = -3.0 * lateness * place.over_W
    return Orbit(4.0 * lateness / place.x.H, by_W * c, by_W * s, lever * s, -(lever * c))
