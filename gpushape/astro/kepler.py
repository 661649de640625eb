"""Kepler's equation and classical elements, for closed orbits. Angles are in radians.

No step depends on the other entries of an array (there is no "iterate until all converge"), so
a result is the same to the last bit however the work is cut into blocks.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

TWO_PI = 2 * np.pi
# The temporaries of this many entries stay in the L2 cache.
_CHUNK = 8192
# Below this, E - sin E is summed as a series, whose first dropped term is under 1e-16 of it.
_SMALL_ANOMALY = 0.1


def wrap_angle(angle: ArrayLike) -> NDArray[np.float64]:
    """The same direction in [0, 2π)."""
    angle = np.asarray(angle, dtype=float)
    wrapped = angle - TWO_PI * np.floor(angle / TWO_PI)
    return np.where((wrapped < 0) | (wrapped >= TWO_PI), 0.0, wrapped)


def eccentric_anomaly(mean_anomaly: ArrayLike, e: ArrayLike) -> NDArray[np.float64]:
    """E in [-π, π] with E - e sin E = M, for any M and 0 <= e < 1."""
    return _in_chunks(_solve, mean_anomaly, e)


def mean_to_true(mean_anomaly: ArrayLike, e: ArrayLike) -> NDArray[np.float64]:
    """The true anomaly, in [-π, π]."""
    return _in_chunks(lambda m, e: _half_angle_map(_solve(m, e), e), mean_anomaly, e)


def true_to_mean(true_anomaly: ArrayLike, e: ArrayLike) -> NDArray[np.float64]:
    """The mean anomaly, in [-π, π]."""

    def convert(true: NDArray, e: NDArray) -> NDArray:
        eccentric = _half_angle_map(true, -e)
        return _mean_anomaly(eccentric, np.sin(eccentric), e)

    return _in_chunks(convert, true_anomaly, e)


def mean_motion(a_km: ArrayLike, mu_km3_s2: float) -> NDArray[np.float64]:
    """Radians a second."""
    return np.sqrt(mu_km3_s2 / np.asarray(a_km, dtype=float)) / a_km


def classical_to_equinoctial(
    a_km: ArrayLike,
    e: ArrayLike,
    inclination: ArrayLike,
    node: ArrayLike,
    periapsis: ArrayLike,
    true_anomaly: ArrayLike,
) -> NDArray[np.float64]:
    """(p, f, g, h, k, L) on a new last axis, with L in [0, 2π)."""
    e, longitude = np.asarray(e, dtype=float), np.add(node, periapsis)
    tilt = np.tan(np.multiply(inclination, 0.5))
    parts = (
        (1 - e) * (1 + e) * a_km,
        e * np.cos(longitude),
        e * np.sin(longitude),
        tilt * np.cos(node),
        tilt * np.sin(node),
        wrap_angle(longitude + true_anomaly),
    )
    return np.stack(np.broadcast_arrays(*parts), axis=-1)


def equinoctial_to_classical(elements: NDArray) -> tuple[NDArray[np.float64], ...]:
    """(a, e, i, node, argument of periapsis, true anomaly); an undefined angle takes any value."""
    p, f, g, h, k, longitude = np.moveaxis(elements, -1, 0)
    e, node, apse = np.hypot(f, g), np.arctan2(k, h), np.arctan2(g, f)
    with np.errstate(divide="ignore", invalid="ignore"):
        a = p / ((1 - e) * (1 + e))
    angles = (wrap_angle(angle) for angle in (node, apse - node, longitude - apse))
    return a, e, 2 * np.arctan(np.hypot(h, k)), *angles


def _in_chunks(
    function: Callable[[NDArray, NDArray], NDArray], angle: ArrayLike, e: ArrayLike
) -> NDArray[np.float64]:
    # Flat copies also keep NumPy on one code path: its strided loops may round differently.
    angle, e = np.broadcast_arrays(np.asarray(angle, dtype=float), np.asarray(e, dtype=float))
    flat_angle, flat_e, result = angle.ravel(), e.ravel(), np.empty(angle.size)
    for start in range(0, angle.size, _CHUNK):
        part = slice(start, start + _CHUNK)
        result[part] = function(flat_angle[part], flat_e[part])
    return result.reshape(angle.shape)


def _solve(mean: NDArray, e: NDArray) -> NDArray:
    """Markley (1995, Celest. Mech. Dyn. Astron. 63, 101): a cubic, then a fifth-order step."""
    mean = mean - TWO_PI * np.rint(mean / TWO_PI)
    m, gap = np.minimum(np.abs(mean), np.pi), 1 - e
    alpha = (3 * np.pi**2 + 1.6 * np.pi * (np.pi - m) / (1 + e)) / (np.pi**2 - 6)
    d = 3 * gap + alpha * e
    q = 2 * alpha * d * gap - m * m
    r = (3 * alpha * d * (d - gap) + m * m) * m
    w = np.square(np.cbrt(r + np.sqrt(q * q * q + r * r)))
    guess = (2 * r * w / (w * w + w * q + q * q) + m) / d

    # One tangent gives both sin E and 1 - cos E, the second without cancelling.
    tangent = np.tan(0.5 * guess)
    sine = 2 * tangent / (1 + tangent * tangent)
    f0 = _mean_anomaly(guess, sine, e) - m
    f2 = e * sine
    f1 = gap + f2 * tangent
    f3 = 1 - f1
    step = -f0 / (f1 - 0.5 * f0 * f2 / f1)
    step = -f0 / (f1 + step * (0.5 * f2 + step * f3 / 6))
    step = -f0 / (f1 + step * (0.5 * f2 + step * (f3 / 6 - step * f2 / 24)))
    return np.copysign(np.minimum(guess + step, np.pi), mean)


def _mean_anomaly(eccentric: NDArray, sine: NDArray, e: NDArray) -> NDArray:
    """E - e sin E, in a form that keeps its digits near the periapsis of a long ellipse."""
    x = eccentric * eccentric
    series = 1 / 6 - x * (1 / 120 - x * (1 / 5040 - x * (1 / 362880 - x / 39916800)))
    excess = np.where(x < _SMALL_ANOMALY**2, eccentric * x * series, eccentric - sine)
    return excess + (1 - e) * sine


def _half_angle_map(anomaly: NDArray, e: NDArray) -> NDArray:
    """Eccentric to true anomaly; with -e, the inverse."""
    return 2 * np.arctan(np.sqrt((1 + e) / (1 - e)) * np.tan(0.5 * anomaly))
