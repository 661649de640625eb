"""Trade studies: numbers of the spacecraft that take several values, each along an axis."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from gpushape.errors import InputError
from gpushape.mission import values
from gpushape.mission.option import SWITCH, Option
from gpushape.mission.options import SPACECRAFT

# Each is checked as a spacecraft, and run as batches of its own.
MOST_VARIANTS = 10_000
_NUMBERS = [o for o in SPACECRAFT if o.metavar != SWITCH and o.check is not values.hardware]
# An axis is named by its keyword, but a transfer has its own `c3_km2_s2`: the one that it uses.
_AXES = {option.keyword: option.keyword for option in _NUMBERS} | {"c3_km2_s2": "max_c3_km2_s2"}
KEYWORDS_OF_AXES = {axis: keyword for keyword, axis in _AXES.items()}
_SPELLINGS = {
    name.replace("-", "_"): option
    for option in _NUMBERS
    for name in (option.flag[2:], option.keyword, _AXES[option.keyword])
}
_EXAMPLE = "as in thrust=0.1,0.2,0.4 or power=6..12:2"


@dataclass(frozen=True)
class Variations:
    """The rising values of each number that varies, by its keyword."""

    numbers: Mapping[str, tuple[float, ...]] = field(default_factory=dict)

    @classmethod
    def read(cls, vary: Any = None) -> Self:
        """From "NAME=VALUES", several of those, or a mapping of names to values."""
        numbers: dict[str, tuple[float, ...]] = {}
        for name, typed in _entries(vary) if vary is not None else ():
            option = _option_of(name)
            if option.keyword in numbers:
                raise InputError(f"--vary names {name} twice; give all its values at once.")
            numbers[option.keyword] = _values_of(option, typed)
        if (count := math.prod(map(len, numbers.values()))) > MOST_VARIANTS:
            raise InputError(
                f"--vary makes {count:,} spacecraft, more than the {MOST_VARIANTS:,} that a scan "
                "may have; give fewer values."
            )
        return cls(numbers)

    @property
    def settings(self) -> list[str] | None:
        """As a file stores them, in the order of the axes."""
        return [f"{n}={','.join(map(repr, own))}" for n, own in self.numbers.items()] or None

    @property
    def axes(self) -> dict[str, np.ndarray]:
        """The values, under the names that they have in a file and in its rows."""
        return {_AXES[keyword]: np.array(own) for keyword, own in self.numbers.items()}

    def combinations(self) -> Iterator[dict[str, float]]:
        """Each spacecraft's own keywords, in the file's order. With nothing varied there is one."""
        for chosen in itertools.product(*self.numbers.values()):
            yield dict(zip(self.numbers, chosen, strict=True))


def _entries(vary: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(vary, Mapping):
        yield from vary.items()
        return
    for text in values.texts(vary, "--vary"):
        name, equals, typed = text.partition("=")
        if not equals:
            raise InputError(f"--vary is {text!r}; give a name and its values, {_EXAMPLE}.")
        yield name, typed


def _option_of(name: Any) -> Option:
    spelling = "_".join(str(name).lower().replace("-", " ").split())
    if spelling not in _SPELLINGS:
        raise InputError(
            f"--vary cannot take {name!r}.{values.suggestion(spelling, _SPELLINGS)} It takes a "
            f"number of the spacecraft: {', '.join(option.flag[2:] for option in _NUMBERS)}."
        )
    return _SPELLINGS[spelling]


def _values_of(option: Option, typed: Any) -> tuple[float, ...]:
    name, typed = f"--vary {option.flag[2:]}", option.plain(typed)
    if isinstance(typed, str):
        listed = [v for part in typed.split(",") if part.strip() for v in _stepped(part, name)]
    else:
        listed = [*map(option.plain, values.several(typed))]
    if not listed:
        raise InputError(f"{name} has no values; give some, {_EXAMPLE}.")
    return tuple(sorted({option.check(value, name) for value in listed}))


def _stepped(text: str, name: str) -> list[Any]:
    """One value, or those of "A..B:STEP"."""
    if ".." not in text:
        return [text.strip()]
    ends, colon, typed_step = text.partition(":")
    if not colon:
        raise InputError(f"{name} is {text!r}; give the range a step, as in {text.strip()}:1.")
    first, last = values.span(ends, name, values.number)
    step = values.positive(typed_step, f"The step of {name}")
    if (steps := (last - first) / step) >= MOST_VARIANTS:
        raise InputError(f"{name} has over {MOST_VARIANTS:,} values; give a larger step.")
    return [float(f"{first + step * n:.12g}") for n in range(int(steps + 1e-9) + 1)]
