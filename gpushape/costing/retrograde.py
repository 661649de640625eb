"""Orbits so steep that equinoctial elements, which are singular at 180°, distort a transfer."""

import math

import numpy as np

from gpushape.astro.elements import Array

# Against the same transfers turned over, 60 at each inclination: fuel was within 1 % up to 172°,
# and at 176° failed a fifth and was up to 63 % high; keplerian was a median 17 % high at 150°.
_STEEPEST_DEG = 150.0
STEEP_TILT_SQUARED = math.tan(math.radians(_STEEPEST_DEG / 2)) ** 2
TOO_STEEP = (
    f"inclined by over {_STEEPEST_DEG:g}°, where shapes cost too much and, near 180°, solvers fail"
)


def tilt_squared(orbits: Array) -> Array:
    """tan²(i/2) of equinoctial elements."""
    with np.errstate(over="ignore"):
        return orbits[..., 3] ** 2 + orbits[..., 4] ** 2


def is_steep(orbits: Array) -> Array:
    """Which orbits would do better in a frame that is turned over."""
    return tilt_squared(orbits) > STEEP_TILT_SQUARED


def minds_steepness(model: str) -> bool:
    """Lambert's arcs depend on the two ends alone, and so are the same in any frame."""
    return model != "lambert"
