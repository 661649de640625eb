"""Kepler's equation and classical elements for whole arrays of closed orbits, in radians.

The formulas are those of the kernels, run by NumPy. A result is the same to the last bit however
the work is cut into blocks.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpushape.astro import anomalies, equinoctial

# The temporaries of this many entries stay in the L2 cache.
_CHUNK = 8192


def wrap_angle(angle: ArrayLike) -> NDArray[np.float64]:
    """The same direction in [0, 2π)."""
    return anomalies.wrapped(np.asarray(angle, dtype=float))


def eccentric_anomaly(mean_anomaly: ArrayLike, e: ArrayLike) -> NDArray[np.float64]:
    """E in [-π, π] with E - e sin E = M, for any M and 0 <= e < 1."""
    return _in_chunks(anomalies.eccentric_of_mean, mean_anomaly, e)


def mean_to_true(mean_anomaly: ArrayLike, e: ArrayLike) -> NDArray[np.float64]:
    """The true anomaly, in [-π, π]."""
    return _in_chunks(anomalies.true_of_mean, mean_anomaly, e)


def true_to_mean(true_anomaly: ArrayLike, e: ArrayLike) -> NDArray[np.float64]:
    """The mean anomaly, in [-π, π]."""

    def convert(true: NDArray, e: NDArray) -> NDArray:
        eccentric = anomalies.true_of_eccentric(true, -e)
        return anomalies.mean_of_eccentric(eccentric, np.sin(eccentric), e)

    return _in_chunks(convert, true_anomaly, e)


def mean_motion(a_km: ArrayLike, mu_km3_s2: float) -> NDArray[np.float64]:
    """Radians a second."""
    return anomalies.motion_of(np.asarray(a_km, dtype=float), mu_km3_s2)


def classical_to_equinoctial(
    a_km: ArrayLike,
    e: ArrayLike,
    inclination: ArrayLike,
    node: ArrayLike,
    periapsis: ArrayLike,
    true_anomaly: ArrayLike,
) -> NDArray[np.float64]:
    """(p, f, g, h, k, L) on a new last axis, with L in [0, 2π)."""
    given = (a_km, e, inclination, node, periapsis, true_anomaly)
    parts = equinoctial.of_classical(*(np.asarray(part, dtype=float) for part in given))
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
