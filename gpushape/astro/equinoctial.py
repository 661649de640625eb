"""Modified equinoctial elements in the kernel language, from classical ones or from a state."""

from typing import NamedTuple

from gpushape.astro.anomalies import TWO_PI, wrapped
from gpushape.kernels.lanes import Real, arctan2, sqrt, where
from gpushape.kernels.precise import cosine, sine, tangent


class Equinoctial(NamedTuple):
    """In km and radians, with the true longitude in [0, 2π)."""

    p: Real
    f: Real
    g: Real
    h: Real
    k: Real
    longitude: Real


class Cartesian(NamedTuple):
    """A vector in the inertial frame."""

    x: Real
    y: Real
    z: Real


def of_classical(
    a_km: Real, e: Real, inclination: Real, node: Real, periapsis: Real, true_anomaly: Real
) -> Equinoctial:
    """The elements of a closed orbit."""
    apse, tilt = node + periapsis, tangent(0.5 * inclination)
    return Equinoctial(
        (1.0 - e) * (1.0 + e) * a_km,
        e * cosine(apse),
        e * sine(apse),
        tilt * cosine(node),
        tilt * sine(node),
        wrapped(apse + true_anomaly),
    )


def of_state(r: Cartesian, v: Cartesian, mu_km3_s2: Real) -> Equinoctial:
    """The elements are not finite for a radial orbit or an inclination of 180°."""
    m = Cartesian(r.y * v.z - r.z * v.y, r.z * v.x - r.x * v.z, r.x * v.y - r.y * v.x)
    size = sqrt(inner(m, m))
    # size + z, in a form that does not cancel on a retrograde orbit.
    tilt = where(m.z >= 0.0, size + m.z, (m.x * m.x + m.y * m.y) / (size - m.z))
    h, k = -m.y / tilt, m.x / tilt
    first, second, _ = axes_of(h, k)
    along, across = inner(r, first), inner(r, second)
    longitude, over_radius = arctan2(across, along), 1.0 / sqrt(inner(r, r))
    slowness = size / mu_km3_s2
    return Equinoctial(
        size * slowness,
        inner(v, second) * slowness - along * over_radius,
        -inner(v, first) * slowness - across * over_radius,
        h,
        k,
        where(longitude < 0.0, longitude + TWO_PI, longitude),
    )


def state_of(x: Equinoctial, mu_km3_s2: Real) -> tuple[Cartesian, Cartesian]:
    """The position and the velocity."""
    first, second, _ = axes_of(x.h, x.k)
    c, s = cosine(x.longitude), sine(x.longitude)
    radius, speed = x.p / (1.0 + x.f * c + x.g * s), sqrt(mu_km3_s2 / x.p)
    return (
        _blend(radius * c, first, radius * s, second),
        _blend(-speed * (x.g + s), first, speed * (x.f + c), second),
    )


def _blend(u: Real, a: Cartesian, v: Real, b: Cartesian) -> Cartesian:
    return Cartesian(u * a.x + v * b.x, u * a.y + v * b.y, u * a.z + v * b.z)


def axes_of(h: Real, k: Real) -> tuple[Cartesian, Cartesian, Cartesian]:
    """Unit vectors towards L = 0, towards L = 90° and along the orbit's normal."""
    s = 1.0 / (1.0 + h * h + k * k)
    return (
        Cartesian(s * (1.0 + h * h - k * k), s * (2.0 * h * k), s * (-2.0 * k)),
        Cartesian(s * (2.0 * h * k), s * (1.0 - h * h + k * k), s * (2.0 * h)),
        Cartesian(s * (2.0 * k), s * (-2.0 * h), s * (1.0 - h * h - k * k)),
    )


def inner(a: Cartesian, b: Cartesian) -> Real:
    """The dot product."""
    return a.x * b.x + a.y * b.y + a.z * b.z
