"""The triangle of the centre and the two ends, and how each end's orbit leans on its plane."""

from typing import NamedTuple

from gpushape.kernels.columns import LONGITUDE
from gpushape.kernels.ends import Ends
from gpushape.kernels.lanes import Job, Mask, Real, maximum, sqrt, where
from gpushape.kernels.maths import Angle, angle

# Ends within this many radians of one line through the centre fix no plane, and ends this close
# together fix no chord. It is four units in float32's last place of π, and 150 km at 1 au.
ALIGNED = 1e-6


class End(NamedTuple):
    """A body at one end. `tilt` is the turn about the radius between its plane and the arc's."""

    r: Real
    radial: Real
    transverse: Real
    tilt: Angle


class Triangle(NamedTuple):
    """One way round, in the symbols of Izzo (2015, Celest. Mech. Dyn. Astron. 121, 1)."""

    first: End
    last: End
    s: Real  # half the perimeter
    lam: Real  # λ, negative past 180°
    gap: Real  # 1 - λ², which is the chord over s
    rho: Real
    sigma: Real
    time: Real  # in units of sqrt(s³/2)
    free: Mask  # any plane will do
    opposite: Mask


def triangle_of(job: Job, ends: Ends) -> Triangle:
    """The way round in which the departure orbit turns."""
    # The quaternion from the first rotating frame to the last, built from the changes of the
    # elements so that coplanar ends stay exactly coplanar. It equals Rx(α) Rz(θ) Rx(β), with α
    # and β the two tilts, and gives both halves of the transfer angle θ without cancellation.
    half = angle(0.5 * job.change[LONGITUDE])
    level = 1.0 + ends.h * (ends.h + ends.dh) + ends.k * (ends.k + ends.dk)
    roll = ends.dh * ends.first.c + ends.dk * ends.first.s
    pitch = ends.dk * ends.first.c - ends.dh * ends.first.s
    yaw = ends.k * ends.dh - ends.h * ends.dk
    scale = 1.0 / sqrt(level * level + roll * roll + pitch * pitch + yaw * yaw)
    cos_half, total = _polar(
        scale * (level * half.c - yaw * half.s), scale * (roll * half.c + pitch * half.s)
    )
    sin_half, skew = _polar(
        scale * (level * half.s + yaw * half.c), scale * (pitch * half.c - roll * half.s)
    )
    first = _end(ends.f, ends.g, 0.0 * ends.dH, ends.first, added(total, Angle(skew.c, -skew.s)))
    last = _end(ends.f + ends.df, ends.g + ends.dg, ends.dH, ends.last, added(total, skew))

    mean_r = sqrt(first.r * last.r)
    fall, across = first.r - last.r, 2.0 * mean_r * sin_half
    chord = sqrt(fall * fall + across * across)
    # Between two visits to one point, head the way the bodies do.
    same = chord < ALIGNED * mean_r
    _, heading = _polar(
        where(same, -(first.radial + last.radial), fall),
        where(same, first.transverse + last.transverse, across),
    )
    chord = maximum(chord, ALIGNED * mean_r)
    s = 0.5 * (first.r + last.r + chord)
    opposite = cos_half < 0.5 * ALIGNED
    short = Triangle(
        first,
        last,
        s,
        mean_r * cos_half / s,
        chord / s,
        heading.c,
        heading.s,
        ends.time * sqrt(2.0 / s) / s,
        opposite | (sin_half < 0.5 * ALIGNED),
        opposite,
    )
    return way_round(short, where((first.tilt.c < 0.0) & ~short.free, -1.0, 1.0))


def way_round(t: Triangle, sign: Real) -> Triangle:
    """The same triangle, flown the other way where `sign` is -1."""
    first = tilted(t.first, Angle(sign * t.first.tilt.c, sign * t.first.tilt.s))
    last = tilted(t.last, Angle(sign * t.last.tilt.c, sign * t.last.tilt.s))
    return Triangle(
        first, last, t.s, sign * t.lam, t.gap, t.rho, t.sigma, t.time, t.free, t.opposite
    )


def tilted(end: End, tilt: Angle) -> End:
    """The end, seen from another plane through its radius."""
    return End(end.r, end.radial, end.transverse, tilt)


def added(a: Angle, b: Angle) -> Angle:
    """The sum of two angles."""
    return Angle(a.c * b.c - a.s * b.s, a.s * b.c + a.c * b.s)


def _end(f: Real, g: Real, dH: Real, longitude: Angle, tilt: Angle) -> End:
    H, W = 1.0 + dH, 1.0 + f * longitude.c + g * longitude.s
    return End(H * H / W, (f * longitude.s - g * longitude.c) / H, W / H, tilt)


def _polar(x: Real, y: Real) -> tuple[Real, Angle]:
    size = sqrt(x * x + y * y)
    some = size > 1e-15  # whose square is still a normal number in float32
    return size, Angle(where(some, x / size, 1.0), where(some, y / size, 0.0))
