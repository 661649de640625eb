"""The J2000 ecliptic, in which the package works, and the equatorial ICRF."""

import math

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.elements import Array, equinoctial_to_state, state_to_equinoctial
from gpushape.astro.kepler import classical_to_equinoctial, equinoctial_to_classical, wrap_angle

# The IAU 1976 obliquity, which defines the ecliptic of Horizons, SBDB and SPICE's ECLIPJ2000.
OBLIQUITY_RAD = np.radians(84381.448 / 3600)


def equatorial_to_ecliptic(states: NDArray) -> NDArray[np.float64]:
    """Rotate states, whose last axis is (x, y, z, vx, vy, vz)."""
    return _about_x(states, OBLIQUITY_RAD)


def ecliptic_to_equatorial(states: NDArray) -> NDArray[np.float64]:
    """The inverse of `equatorial_to_ecliptic`."""
    return _about_x(states, -OBLIQUITY_RAD)


def angles_to_ecliptic(degrees: NDArray) -> NDArray[np.float64]:
    """Rows of inclination, node and argument of periapsis, from the equator to the ecliptic."""
    # A unit circle through the periapsis has the same plane, and is never degenerate.
    inclination, node, periapsis = np.radians(degrees.T)
    circle = classical_to_equinoctial(1.0, 0.0, inclination, node, periapsis, 0.0)
    turned = state_to_equinoctial(equatorial_to_ecliptic(equinoctial_to_state(circle, 1.0)), 1.0)
    _, _, inclination, node, *_ = equinoctial_to_classical(turned)
    return np.degrees(np.column_stack([inclination, node, wrap_angle(turned[:, 5] - node)]))


def sky_direction(x: Array, y: Array, z: Array) -> tuple[Array, Array]:
    """Declination and right ascension in degrees of an ecliptic vector, or NaN for no vector."""
    y, z = _turned(y, z, -OBLIQUITY_RAD)
    level = np.sqrt(x * x + y * y)
    degrees = np.where(level + abs(z) > 0, 180 / math.pi, np.nan).astype(level.dtype)
    ascension = np.arctan2(y, x) * degrees
    return np.arctan2(z, level) * degrees, np.where(ascension < 0, ascension + 360, ascension)


def _about_x(states: NDArray, angle: float) -> NDArray[np.float64]:
    rotated = np.array(states, dtype=float)
    rotated[..., 1::3], rotated[..., 2::3] = _turned(states[..., 1::3], states[..., 2::3], angle)
    return rotated


def _turned(y: Array, z: Array, angle: float) -> tuple[Array, Array]:
    c, s = math.cos(angle), math.sin(angle)
    return c * y + s * z, c * z - s * y
