"""Users' numbers and states as arrays, in NumPy or CuPy."""

from types import ModuleType
from typing import Any

import numpy as np

from gpushape.astro.elements import Array
from gpushape.errors import InputError
from gpushape.mission.units import in_unit


def real_numbers(xp: ModuleType, value: Any, name: str, unit: str = "") -> Array:
    """An array of float64 in this unit, with NaN for what is masked."""
    value = in_unit(value, unit, name)
    try:
        array = xp.asarray(
            np.ma.filled(value.astype(float), np.nan) if np.ma.isMA(value) else value
        )
        if array.dtype.kind in "cmM":
            raise TypeError(f"it has the type {array.dtype}")
        return array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} cannot be used ({error}); give real numbers.") from None


def state_vectors(xp: ModuleType, value: Any, name: str) -> Array:
    """States in km and km/s, from numbers or from a pair of quantities: position and velocity."""
    if isinstance(value, list | tuple) and len(value) == 2 and hasattr(value[0], "unit"):
        position, velocity = (
            real_numbers(xp, part, name, unit)
            for part, unit in zip(value, ("km", "km/s"), strict=True)
        )
        if position.shape != velocity.shape or position.shape[-1:] != (3,):
            raise InputError(
                f"{name} has the shapes {position.shape} and {velocity.shape}; give as many "
                "positions as velocities, with a last axis of three."
            )
        return xp.concatenate([position, velocity], axis=-1)
    if getattr(value, "unit", None) is not None:
        raise InputError(
            f"{name} has the unit {value.unit}, but a state needs two; give a pair of quantities, "
            "position and velocity, or plain numbers in km and km/s."
        )
    states = real_numbers(xp, value, name)
    if states.shape[-1:] != (6,):
        raise InputError(
            f"{name} has the shape {states.shape}; give states with a last axis of six: "
            "x, y, z in km and vx, vy, vz in km/s."
        )
    return states
