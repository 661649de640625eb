"""Cartesian states and modified equinoctial elements.

Both are arrays with a last axis of six: (x, y, z, vx, vy, vz) in km and km/s, and
(p, f, g, h, k, L) in km and radians. NumPy hands each call on to CuPy for a CuPy array.
"""

from typing import Any, TypeAlias

import numpy as np

from gpushape.astro.equinoctial import Cartesian, Equinoctial, of_state, state_of

Array: TypeAlias = Any  # a NumPy or a CuPy array


def equinoctial_to_state(elements: Array, mu_km3_s2: Array) -> Array:
    """Position and velocity on the orbit that the elements describe."""
    position, velocity = state_of(Equinoctial(*(elements[..., i] for i in range(6))), mu_km3_s2)
    return np.stack([*position, *velocity], axis=-1)


def state_to_equinoctial(states: Array, mu_km3_s2: Array) -> Array:
    """Elements with L in [0, 2π); not finite for a radial orbit or an inclination of 180°."""
    position, velocity = (Cartesian(*(states[..., at + i] for i in range(3))) for at in (0, 3))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.stack(list(of_state(position, velocity, mu_km3_s2)), axis=-1)
