"""The thrust that holds a spacecraft on any shape, in the rotating radial/transverse/normal frame.

This replaces the appendix of Wu and others; docs/method.md derives it. Primes are d/dL, mu = 1.
"""

from typing import NamedTuple

from gpushape.kernels.lanes import Real
from gpushape.kernels.maths import Angle


class Curve(NamedTuple):
    """A function of L at one node, with two derivatives."""

    x: Real
    d1: Real
    d2: Real


class Point(NamedTuple):
    """A shape at one node. The elements are osculating only where their slopes are zero."""

    p: Curve
    f: Curve
    g: Curve
    h: Curve
    k: Curve
    H: Curve
    at: Angle


class Push(NamedTuple):
    """Thrust acceleration times r², with q = 1/r and 1/H, so that dt = dL/(H q²)."""

    radial: Real
    transverse: Real
    normal: Real
    q: Real
    over_H: Real


class Spin(NamedTuple):
    """The frame's angular velocity for each unit of L, and the two slopes that thrust needs."""

    radial: Real
    transverse: Real
    normal: Real
    transverse_d1: Real
    normal_d1: Real


def radius_factor(f: Real, g: Real, at: Angle) -> Real:
    """W = p/r."""
    return 1.0 + f * at.c + g * at.s


def inverse_radius(x: Point, over_p: Real) -> Curve:
    """q = 1/r = W/p."""
    f, g, p, c, s = x.f, x.g, x.p, x.at.c, x.at.s
    along_c, along_s = f.d1 + g.x, g.d1 - f.x
    W1 = along_c * c + along_s * s
    W2 = (f.d2 + g.d1 + along_s) * c + (g.d2 - f.d1 - along_c) * s
    q = radius_factor(f.x, g.x, x.at) * over_p
    q1 = (W1 - q * p.d1) * over_p
    return Curve(q, q1, (W2 - q1 * (p.d1 + p.d1) - q * p.d2) * over_p)


def spin(x: Point, b: Real) -> Spin:
    """How the frame turns, with b = 2/(1 + h² + k²)."""
    h, k, c, s = x.h, x.k, x.at.c, x.at.s
    minus_kappa = b * (h.x * h.d1 + k.x * k.d1)
    radial = b * (h.d1 * c + k.d1 * s)
    transverse = b * (k.d1 * c - h.d1 * s)
    twist = b * (k.x * h.d1 - h.x * k.d1)
    return Spin(
        radial,
        transverse,
        1.0 + twist,
        b * (k.d2 * c - h.d2 * s) - radial - minus_kappa * transverse,
        b * (k.x * h.d2 - h.x * k.d2) - minus_kappa * twist,
    )


def push(x: Point) -> Push:
    """The thrust at one node."""
    H, H1 = x.H.x, x.H.d1
    # One division serves all three reciprocals.
    tilt = 1.0 + x.h.x * x.h.x + x.k.x * x.k.x
    pH = x.p.x * H
    shared = 1.0 / (pH * tilt)
    over_pH = shared * tilt
    q = inverse_radius(x, over_pH * H)
    w = spin(x, shared * (pH + pH))
    Hq = H * q.x
    return Push(
        1.0 - H * (H * q.d2 + H1 * q.d1 + Hq * (w.normal * w.normal + w.transverse * w.transverse)),
        Hq * (H1 * w.normal + H * (w.normal_d1 + w.transverse * w.radial)),
        Hq * (H * (w.normal * w.radial - w.transverse_d1) - H1 * w.transverse),
        q.x,
        over_pH * x.p.x,
    )


def size_squared(u: Push) -> Real:
    """|u r²|²."""
    return u.radial * u.radial + u.transverse * u.transverse + u.normal * u.normal
