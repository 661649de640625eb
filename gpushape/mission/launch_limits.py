"""Ranges of a launch's energy and direction, as users type them."""

import math
from typing import Any

from gpushape.errors import InputError
from gpushape.mission import values

Range = tuple[float, float]


def energies(value: Any, option: str) -> Range:
    """A range of C3. One number is the most, as it is in a scan."""
    low, high = values.open_span_of(values.number)(value, option)
    if high < 0:
        raise InputError(f"{option} ends at {high:g}; a launch's energy is 0 or more.")
    return (low, high) if _is_range(value) else (-math.inf, high)


def declinations(value: Any, option: str) -> Range:
    """A range in degrees. One number is the most to either side of the equator."""
    low, high = values.open_span_of(_degrees(-90, 90))(value, option)
    return (low, high) if _is_range(value) else (-abs(high), abs(high))


def right_ascensions(value: Any, option: str) -> Range:
    """A range in degrees, eastwards from its first end. 350..10 passes through 0."""
    ends = value.split("..") if isinstance(value, str) else list(values.several(value))
    if len(ends) != 2:
        raise InputError(f"{option} is {value!r}; give two ends in degrees, as in 350..10.")
    first, last = (
        default if end is None or end == "" else _degrees(0, 360)(end, option)
        for end, default in zip(ends, (0.0, 360.0), strict=True)
    )
    return first, last


def _is_range(value: Any) -> bool:
    return ".." in value if isinstance(value, str) else values.is_several(value)


def _degrees(least: float, most: float) -> values.Check:
    def check(value: Any, option: str) -> float:
        if not least <= (angle := values.number(value, option)) <= most:
            raise InputError(f"{option} has {angle:g}; give degrees from {least} to {most}.")
        return angle

    return check
