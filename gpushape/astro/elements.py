"""Cartesian states and modified equinoctial elements.

Both are arrays with a last axis of six: (x, y, z, vx, vy, vz) in km and km/s, and
(p, f, g, h, k, L) in km and radians. NumPy hands each call on to CuPy for a CuPy array.
"""

from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = Any  # a NumPy or a CuPy array


def equinoctial_axes(h: Array, k: Array) -> tuple[Array, Array, Array]:
    """Unit vectors towards L = 0, towards L = 90° and along the orbit's normal."""
    scale = (1 / (1 + h * h + k * k))[..., None]
    return (
        scale * np.stack([1 + h * h - k * k, 2 * h * k, -2 * k], axis=-1),
        scale * np.stack([2 * h * k, 1 - h * h + k * k, 2 * h], axis=-1),
        scale * np.stack([2 * k, -2 * h, 1 - h * h - k * k], axis=-1),
    )


def equinoctial_to_state(elements: Array, mu_km3_s2: Array) -> Array:
    """Position and velocity on the orbit that the elements describe."""
    p, f, g, h, k, longitude = (elements[..., i] for i in range(6))
    first, second, _ = equinoctial_axes(h, k)
    c, s = np.cos(longitude), np.sin(longitude)
    radius, speed = p / (1 + f * c + g * s), np.sqrt(mu_km3_s2 / p)
    position = (radius * c)[..., None] * first + (radius * s)[..., None] * second
    velocity = (speed * (f + c))[..., None] * second - (speed * (g + s))[..., None] * first
    return np.concatenate([position, velocity], axis=-1)


def state_to_equinoctial(states: Array, mu_km3_s2: Array) -> Array:
    """Elements with L in [0, 2π); not finite for a radial orbit or an inclination of 180°."""
    position, velocity = states[..., :3], states[..., 3:]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        momentum = np.cross(position, velocity)
        size = np.sqrt(_dot(momentum, momentum))
        x, y, z = (momentum[..., i] for i in range(3))
        # size + z, in a form that does not cancel on a retrograde orbit.
        tilt = np.where(z >= 0, size + z, (x * x + y * y) / (size - z))
        h, k = -y / tilt, x / tilt
        first, second, _ = equinoctial_axes(h, k)
        longitude = np.arctan2(_dot(position, second), _dot(position, first))
        speed = mu_km3_s2 / size
        f = _dot(velocity, second) / speed - np.cos(longitude)
        g = -_dot(velocity, first) / speed - np.sin(longitude)
        return np.stack([size / speed, f, g, h, k, longitude % (2 * np.pi)], axis=-1)


def _dot(a: Array, b: Array) -> Array:
    return (a * b).sum(axis=-1)
