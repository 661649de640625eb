"""Quantities and durations from other libraries, as plain numbers. None of them is imported."""

import datetime
from typing import Any

from gpushape.errors import InputError

DAYS = "d"


def in_unit(value: Any, unit: str, option: str) -> Any:
    """A value that carries a unit, in this one as astropy spells it. Any other is left as it is.

    The items of a list or a tuple are taken one by one.
    """
    if isinstance(value, list | tuple):
        if all(type(item) in (int, float, str) for item in value):
            return value
        return [in_unit(item, unit, option) for item in value]
    if _is_duration(value):
        if unit != DAYS:
            raise InputError(f"{option} is a duration; give a number{_in(unit)}.")
        return _days(value, option)
    if getattr(value, "unit", None) is None and not hasattr(value, "to_value"):
        return value
    try:
        return getattr(value, "quantity", value).to_value(unit)  # a table's column holds one
    except (AttributeError, TypeError, ValueError):
        shown = getattr(value, "unit", type(value).__name__)
        raise InputError(f"{option} is in {shown}; give a quantity{_in(unit)}.") from None


def _in(unit: str) -> str:
    return f" in {'days' if unit == DAYS else unit}" if unit else " with no unit"


def _is_duration(value: Any) -> bool:
    kind = getattr(getattr(value, "dtype", None), "kind", None)
    return kind == "m" or isinstance(value, datetime.timedelta)


def _days(value: Any, option: str) -> Any:
    if isinstance(value, datetime.timedelta):
        return value / datetime.timedelta(days=1)
    import numpy as np

    try:
        return np.asarray(value) / np.timedelta64(1, "D")
    except TypeError:
        raise InputError(f"{option} is in months or years, which vary; give days.") from None
