"""Settings as flags, mission files and Python give them, checked and put in one form.

Each function takes the value and the option's flag, which its errors quote. The command line
imports this to print its help, so NumPy is not imported here.
"""

import difflib
import math
import numbers
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from gpushape.errors import InputError
from gpushape.kernels import columns

Check = Callable[[Any, str], Any]

MAX_REVS = int(columns.MAX_REVS)
AUTO_REVS = (0, -1)
ELEMENT_NAMES = ("p", "f", "g", "h", "k", "H")
MOST_SEGMENTS = 200
_SEED_BITS = 64


def as_typed(value: Any, option: str) -> Any:
    """For a value that can only be judged beside others, by whoever uses it."""
    return value


def number(value: Any, option: str) -> float:
    """A finite number."""
    try:
        result = math.nan if _kind(value) in "bmM" or is_several(value) else float(value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not math.isfinite(result):
        raise InputError(f"{option} is {value!r}; give a finite number with no unit, such as 2.5.")
    return result


@dataclass(frozen=True)
class Within:
    """The check of a finite number that lies between zero and `most`."""

    remedy: str
    most: float = math.inf
    may_be_zero: bool = False

    def __call__(self, value: Any, option: str) -> float:
        result = number(value, option)
        if not self.holds(result):
            raise InputError(f"{option} is {result:g}; give {self.remedy}.")
        return result

    def holds(self, values: Any) -> Any:
        """Whether a number passes, or which of an array do."""
        low = values >= 0 if self.may_be_zero else values > 0
        return low & (values <= self.most) & (values < math.inf)


positive = Within("a finite value above zero")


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
    if _kind(value) != "b" or is_several(value):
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


def one_text(value: Any, option: str) -> str:
    """One name."""
    if len(found := texts(value, option)) != 1:
        raise InputError(f"{option} has {len(found)} values; give one.")
    return found[0]


def epoch(value: Any, option: str) -> float:
    """An MJD, from any spelling of an epoch."""
    from gpushape.astro.epochs import parse_epoch

    try:
        return float(parse_epoch(value))
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def span(value: Any, option: str, read: Check) -> tuple[Any, Any]:
    """The two ends of "A..B" or of a pair. One value is both ends."""
    if isinstance(value, str):
        ends: list[Any] = [end.strip() for end in re.split(r"\.{2,}|…", value)]
    elif is_several(value):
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


def revolutions_text(counts: tuple[int, int]) -> str:
    """The text that `revolutions` reads as these counts."""
    return "auto" if counts == AUTO_REVS else "..".join(map(str, dict.fromkeys(counts)))


def one_of(*choices: str) -> Check:
    """The check of a `choice`."""
    return lambda value, option: choice(value, option, choices)


def count_to(most: float) -> Check:
    """The check of a whole number from 1 to `most`."""

    def check(value: Any, option: str) -> int:
        if not 1 <= (count := whole(value, option)) <= most:
            remedy = "1 or more" if most == math.inf else f"1 to {most:,}"
            raise InputError(f"{option} is {count}; give {remedy}.")
        return count

    return check


def span_of(read: Check) -> Check:
    """The check of a `span` whose ends pass `read`."""
    return lambda value, option: span(value, option, read)


def open_span_of(read: Check) -> Check:
    """As `span_of`, but "A.." and "..B" leave an end open, and so does None in a pair."""

    def check(value: Any, option: str) -> tuple[float, float]:
        ends = [e.strip() or None for e in value.split("..")] if isinstance(value, str) else value
        if isinstance(ends, list | tuple) and len(ends) == 2:
            first, last = ends
            if first is None and last is not None:
                return -math.inf, read(last, option)
            if last is None and first is not None:
                return read(first, option), math.inf
        return span(value, option, read)

    return check


def is_several(value: Any) -> bool:
    """Whether a value is a list, an array or the like, and not one text or number."""
    many = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return many and getattr(value, "ndim", 1) > 0


def several(value: Any) -> list[Any]:
    """The items of a list, or the one value."""
    return list(value) if is_several(value) else [value]


def flight_time(value: Any, option: str) -> float:
    """Days, more than zero."""
    days = number(value, option)
    if days <= 0:
        raise InputError(f"{option} has a flight time of {days:g} days; give more than zero.")
    return days


def stays(value: Any, option: str) -> tuple[float, ...]:
    """Days, zero or more: one number, several, or text with commas."""
    parts = [part for v in several(value) for part in (v.split(",") if isinstance(v, str) else [v])]
    days = tuple(number(part, option) for part in parts)
    if days and min(days) < 0:
        raise InputError(f"{option} is {min(days):g}; give days, zero or more.")
    return days


def visits(value: Any, option: str) -> tuple[tuple[str, tuple[float, float]], ...]:
    """Bodies with their windows, each as "BODY@A..B" or as a pair of the two."""
    return tuple(_visit(visit, option) for visit in several(value))


def _visit(visit: Any, option: str) -> tuple[str, tuple[float, float]]:
    parts = visit.rsplit("@", 1) if isinstance(visit, str) else several(visit)
    if len(parts) != 2 or isinstance(visit, Mapping):
        raise InputError(
            f"{option} is {visit!r}; give a body and its window, as in mars@2030-01-01..2032-01-01."
        )
    name, *others = texts(parts[0], f"A body of {option}")
    if others:
        raise InputError(f"{option} has the bodies {parts[0]!r}; give one for each visit.")
    return name, span(parts[1], f"{option} {name}", epoch)


def search_method(value: Any, option: str) -> str:
    """The paper calls its swarm PSO."""
    return "swarm" if str(value).lower() == "pso" else choice(value, option, ("grid", "swarm"))


def column_names(value: Any, option: str) -> list[str]:
    """A list of names, or text with commas between them."""
    names = value.split(",") if isinstance(value, str) else several(value)
    return [name for name in (str(name).strip() for name in names) if name]


def budgets(value: Any, option: str) -> list[float]:
    """One limit or several, in rising order."""
    return sorted({positive(one, option) for one in several(value)})


def seed(value: Any, option: str) -> int:
    """A whole number, not read by way of a float, which would merge large seeds."""
    text = str(value).strip().removesuffix(".0")
    if not (text.isdecimal() and len(text) < _SEED_BITS and int(text) < 1 << _SEED_BITS):
        raise InputError(
            f"{option} is {value!r}; give a whole number from 0 to 2^{_SEED_BITS} - 1."
        )
    return int(text)


def row_limit(value: Any, option: str) -> float:
    """A number of rows, with infinity for "all"."""
    if isinstance(value, str) and value.strip().lower() == "all":
        return math.inf
    try:
        return count_to(math.inf)(value, option)
    except InputError:
        raise InputError(f"{option} is {value}; give 1 or more, or all.") from None


def segment_counts(value: Any, option: str = "--segments") -> tuple[int, ...]:
    """A count for each of p, f, g, h, k and H, from one count or six."""
    parts = value.split(",") if isinstance(value, str) else several(value)
    try:
        counts = tuple(whole(part, option) for part in parts)
    except InputError:
        counts = ()
    if len(counts) not in (1, len(ELEMENT_NAMES)) or max(counts) > MOST_SEGMENTS:
        raise InputError(
            f"{option} is {value!r}; give a whole number up to {MOST_SEGMENTS}, or one for each "
            f"of {', '.join(ELEMENT_NAMES)}, as in 8,8,8,4,4,8."
        )
    if counts[0] < 2 or min(counts) < 1:
        raise InputError(
            f"{option} {value} is too few: p needs 2, so that a node can meet the flight time, "
            "and the other elements need 1."
        )
    return counts * (len(ELEMENT_NAMES) // len(counts))


def path_text(value: Any, option: str) -> str:
    """A file's path, with `~` written out."""
    if not isinstance(value, str | os.PathLike) or not os.fspath(value) or "\0" in str(value):
        raise InputError(f"{option} is {value!r}; give the path of a file.")
    return os.path.expanduser(value)


def hardware(value: Any, option: str) -> Any:
    """A `Thruster` or a `Launcher`, whichever the option is named after."""
    from gpushape.mission.hardware.library import table_of

    return table_of(option.removeprefix("--"), value, option)


def file_and_curve(text: str) -> tuple[str, str | None]:
    """The two parts of FILE:NAME, or a path and None."""
    text = os.path.expanduser(text.strip())
    path, _, name = text.rpartition(":")
    return (path, name) if not os.path.exists(text) and os.path.isfile(path) else (text, None)


def origin_texts(value: Any, option: str) -> tuple[str, ...]:
    """Names and paths as text. A path object gets a folder, so that it is not taken for a name."""
    items = value if isinstance(value, list | tuple) else [value]
    if any(isinstance(item, os.PathLike) for item in items):
        value = [
            os.path.abspath(path_text(v, option)) if isinstance(v, os.PathLike) else v
            for v in items
        ]
    return texts(value, option)


def _kind(value: Any) -> str:
    """NumPy's letter for a value's type, with "b" for Python's own truth values too."""
    return "b" if isinstance(value, bool) else getattr(getattr(value, "dtype", None), "kind", "O")
