"""Kepler's equation in the kernel language, for closed orbits. Angles are in radians.

The steps are the same for every orbit, so a result never depends on its neighbours.
"""

import math

from gpushape.kernels.lanes import Real, absolute, floor, minimum, sqrt, where
from gpushape.kernels.precise import arctan, cube_root, tangent

PI = math.pi
TWO_PI = 2 * math.pi
# Below this, E - sin E is summed as a series, whose first dropped term is under 1e-16 of it.
_SMALL_ANOMALY = 0.1


def wrapped(angle: Real) -> Real:
    """The same direction in [0, 2π)."""
    rest = angle - TWO_PI * floor(angle / TWO_PI)
    return where((rest < 0.0) | (rest >= TWO_PI), 0.0, rest)


def eccentric_of_mean(mean: Real, e: Real) -> Real:
    """Markley (1995, Celest. Mech. Dyn. Astron. 63, 101): a cubic, then a fifth-order step."""
    nearest = mean + TWO_PI * floor(0.5 - mean * (1.0 / TWO_PI))
    m, gap = minimum(PI, absolute(nearest)), 1.0 - e
    alpha = (3.0 * PI * PI + 1.6 * PI * (PI - m) / (1.0 + e)) * (1.0 / (PI * PI - 6.0))
    d = 3.0 * gap + alpha * e
    q = 2.0 * alpha * d * gap - m * m
    r = (3.0 * alpha * d * (d - gap) + m * m) * m
    root = cube_root(r + sqrt(q * q * q + r * r))
    w = root * root
    guess = (2.0 * r * w / (w * w + w * q + q * q) + m) / d

    # One tangent gives both sin E and 1 - cos E, the second without cancelling.
    t = tangent(0.5 * guess)
    s = 2.0 * t / (1.0 + t * t)
    f0 = mean_of_eccentric(guess, s, e) - m
    f2 = e * s
    f1 = gap + f2 * t
    f3 = (1.0 - f1) * (1.0 / 6.0)
    step = -f0 * f1 / (f1 * f1 - 0.5 * f0 * f2)
    step = -f0 / (f1 + step * (0.5 * f2 + step * f3))
    step = -f0 / (f1 + step * (0.5 * f2 + step * (f3 - step * f2 * (1.0 / 24.0))))
    size = minimum(PI, guess + step)
    return where(nearest < 0.0, -size, size)


def mean_of_eccentric(eccentric: Real, sin_eccentric: Real, e: Real) -> Real:
    """E - e sin E, in a form that keeps its digits near the periapsis of a long ellipse."""
    x = eccentric * eccentric
    series = 1 / 6 - x * (1 / 120 - x * (1 / 5040 - x * (1 / 362880 - x * (1 / 39916800))))
    small = x < _SMALL_ANOMALY * _SMALL_ANOMALY
    excess = where(small, eccentric * x * series, eccentric - sin_eccentric)
    return excess + (1.0 - e) * sin_eccentric


def true_of_eccentric(anomaly: Real, e: Real) -> Real:
    """The true anomaly in [-π, π]; with -e, the inverse."""
    return 2.0 * arctan(sqrt((1.0 + e) / (1.0 - e)) * tangent(0.5 * anomaly))


def true_of_mean(mean: Real, e: Real) -> Real:
    """The true anomaly, in [-π, π]."""
    return true_of_eccentric(eccentric_of_mean(mean, e), e)


def motion_of(a_km: Real, mu_km3_s2: Real) -> Real:
    """The mean motion, in radians a second."""
    return sqrt(mu_km3_s2 / a_km) / a_km
