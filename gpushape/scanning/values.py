"""Settings as flags, mission files and Python give them, checked and put in one form.

Each function takes the value and the option's name, which its errors quote.
"""

import difflib
import math
import numbers
import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from gpushape.astro.epochs import parse_epoch
from gpushape.errors import InputError
from gpushape.kernels import columns

MAX_REVS = int(columns.MAX_REVS)
AUTO_REVS = (0, -1)


def number(value: Any, option: str) -> float:
    """A finite number."""
    try:
        result = math.nan if isinstance(value, bool | np.timedelta64) else float(value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not math.isfinite(result):
        raise InputError(f"{option} is {value!r}; give a finite number with no unit, such as 2.5.")
    return result


def positive(value: Any, option: str) -> float:
    """A finite number above zero."""
    result = number(value, option)
    if result <= 0:
        raise InputError(f"{option} is {result:g}; give a value above zero.")
    return result


def whole(value: Any, option: str) -> int:
    """A whole number, zero or more."""
    try:
        result = number(value, option)
    except InputError:
        result = -1.0
    if result < 0 or not result.is_integer():
        raise InputError(f"{option} is {value!r}; give a whole number, zero or more.")
    return int(result)


def switch(value: Any, option: str) -> bool:
    """True or false, and nothing that merely converts to one."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{option} is {value!r}; give true or false.")
    return bool(value)


def choice(value: Any, option: str, choices: Iterable[str]) -> str:
    """One of the choices, in any letter case."""
    text, choices = str(value).strip().lower(), list(choices)
    if text not in choices:
        raise InputError(
            f"{option} is {value!r}.{suggestion(text, choices)} Use one of {', '.join(choices)}."
        )
    return text


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, with a space before it, or nothing."""
    close = difflib.get_close_matches(word, list(known), n=1)
    return f" Did you mean {close[0]}?" if close else ""


def texts(value: Any, option: str) -> tuple[str, ...]:
    """One name or several. A number is a name too, as asteroids have them."""
    many = isinstance(value, Iterable) and not isinstance(value, str)
    items = list(value) if many else [value]
    usable = (isinstance(v, str | numbers.Integral) and not isinstance(v, bool) for v in items)
    if not items or not all(usable) or not all(str(item).strip() for item in items):
        raise InputError(f"{option} is {value!r}; give text that is not empty.")
    return tuple(str(item).strip() for item in items)


def epoch(value: Any, option: str) -> float:
    """An MJD, from any spelling of an epoch."""
    try:
        return float(parse_epoch(value))
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def span(value: Any, option: str, read: Callable[[Any, str], Any]) -> tuple[Any, Any]:
    """The two ends of "A..B" or of a pair. One value is both ends."""
    if isinstance(value, str):
        ends: list[Any] = [end.strip() for end in re.split(r"\.{2,}|…", value)]
    elif isinstance(value, Iterable) and np.ndim(np.asarray(value, dtype=object)):
        ends = list(value)
    else:
        ends = [value]
    if len(ends) not in (1, 2) or any(isinstance(end, str) and not end for end in ends):
        raise InputError(f"{option} is {value!r}; give one value, or two ends as in A..B.")
    first, last = read(ends[0], option), read(ends[-1], option)
    if last < first:
        raise InputError(
            f"{option} {ends[0]}..{ends[1]} is a reversed range; write {ends[1]}..{ends[0]}."
        )
    return first, last


def revolutions(value: Any, option: str = "--revs") -> tuple[int, int]:
    """The least and greatest revolution count, or `AUTO_REVS`."""
    if value is None or (isinstance(value, str) and value.strip().lower() == "auto"):
        return AUTO_REVS
    return span(value, option, _revolution_count)


def _revolution_count(value: Any, option: str) -> int:
    try:
        count = whole(value, option)
    except InputError:
        count = -1
    if not 0 <= count <= MAX_REVS:
        raise InputError(
            f"{option} has {value!r}; give auto, a whole number from 0 to {MAX_REVS}, "
            "or a range such as 2..8."
        )
    return count
