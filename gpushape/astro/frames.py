"""The J2000 ecliptic, in which the package works, and the equatorial ICRF."""

import numpy as np
from numpy.typing import NDArray

# The IAU 1976 obliquity, which defines the ecliptic of Horizons, SBDB and SPICE's ECLIPJ2000.
OBLIQUITY_RAD = np.radians(84381.448 / 3600)


def equatorial_to_ecliptic(states: NDArray) -> NDArray[np.float64]:
    """Rotate states, whose last axis is (x, y, z, vx, vy, vz)."""
    return _about_x(states, OBLIQUITY_RAD)


def ecliptic_to_equatorial(states: NDArray) -> NDArray[np.float64]:
    """The inverse of `equatorial_to_ecliptic`."""
    return _about_x(states, -OBLIQUITY_RAD)


def _about_x(states: NDArray, angle: float) -> NDArray[np.float64]:
    rotated = np.array(states, dtype=float)
    y, z = states[..., 1::3], states[..., 2::3]
    rotated[..., 1::3] = np.cos(angle) * y + np.sin(angle) * z
    rotated[..., 2::3] = np.cos(angle) * z - np.sin(angle) * y
    return rotated
