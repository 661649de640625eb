"""The distributions that a quantity may be drawn from, and how they are written."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpushape.astro.counts import EPOCH_KINDS
from gpushape.errors import InputError
from gpushape.mission import values

Read = Callable[[Any, str], float]

FORMS = {
    "uniform": "uniform:A..B",
    "loguniform": "loguniform:A..B",
    "normal": "normal:MEAN,SIGMA or normal:MEAN,SIGMA,A..B",
    "lognormal": "lognormal:MEDIAN,FACTOR or lognormal:MEDIAN,FACTOR,A..B",
    "triangular": "triangular:A,MODE,B",
    "choice": "choice:A,B,C",
}
# Epochs must be known to lie inside an ephemeris, so every distribution has ends. Two draws in
# a billion would pass these.
_MOST_SIGMAS = 6.0
# A normal for what must be positive is cut off at this share of its mean.
_LEAST_SHARE = 1e-6
_NAMED = re.compile(
    rf"(?!{'|'.join(EPOCH_KINDS)})([a-z][a-z_ -]*?)\s*(?::(.*)|\((.*)\))", re.IGNORECASE
)


@dataclass(frozen=True)
class Distribution:
    """One of `FORMS`, or "fixed". No draw lies outside `ends`."""

    kind: str
    ends: tuple[float, float]
    numbers: tuple[float, ...] = ()

    @property
    def varies(self) -> bool:
        """Whether draws differ."""
        return self.kind != "fixed"

    @property
    def setting(self) -> float | str:
        """The number or text that parses to this again."""
        return self.text(_exact) if self.varies else self.ends[0]

    def text(self, show: Callable[[float], str]) -> str:
        """As a user would write it, with `show` for the quantity's values."""
        (low, high), numbers = map(show, self.ends), list(map(show, self.numbers))
        if self.kind in ("normal", "lognormal"):
            return f"{self.kind}:{numbers[0]},{_exact(self.numbers[1])},{low}..{high}"
        if numbers:
            return f"{self.kind}:{','.join(numbers)}"
        return {"fixed": low, "uniform": f"{low}..{high}"}.get(
            self.kind, f"{self.kind}:{low}..{high}"
        )

    def quantile(self, uniforms: np.ndarray) -> np.ndarray:
        """The draws that these numbers in (0, 1) stand for."""
        low, high = self.ends
        if self.kind == "choice":
            return np.array(self.numbers)[(uniforms * len(self.numbers)).astype(np.intp)]
        if self.kind == "loguniform":
            drawn = low * np.exp(uniforms * math.log(high / low))
        elif self.kind == "normal":
            drawn = _truncated_normal(uniforms, *self.numbers, *self.ends)
        elif self.kind == "lognormal":
            drawn = np.exp(_truncated_normal(uniforms, *map(math.log, self.numbers + self.ends)))
        elif self.kind == "triangular":
            rising, width = (self.numbers[1] - low) / (high - low), high - low
            drawn = np.where(
                uniforms < rising,
                low + width * np.sqrt(uniforms * rising),
                high - width * np.sqrt((1 - uniforms) * (1 - rising)),
            )
        else:
            drawn = low + uniforms * (high - low)
        return np.clip(drawn, low, high)


def parse_distribution(value: Any, option: str, read: Read) -> Distribution:
    """From one value, a range, or one of `FORMS`. `read` checks each value of the quantity."""
    named = _NAMED.fullmatch(value.strip()) if isinstance(value, str) else None
    if named is None:
        found = Distribution("uniform", values.span(value, option, read))
    else:
        kind = values.choice(re.sub("[_ -]", "", named[1]), f"The distribution of {option}", FORMS)
        parts = [part.strip() for part in (named[2] or named[3] or "").split(",")]
        if kind.startswith("log") and read is values.epoch:
            raise InputError(f"{option} is {value!r}, but epochs have no logarithm; give A..B.")
        if not all(parts) or (made := _named(kind, parts, option, read)) is None:
            raise InputError(f"{option} is {value!r}; write {FORMS[kind]}.")
        found = made
    return found if found.ends[0] < found.ends[1] else Distribution("fixed", found.ends)


def _exact(number: float) -> str:
    return repr(number).removesuffix(".0")


def _named(kind: str, parts: list[str], option: str, read: Read) -> Distribution | None:
    if kind.endswith("uniform"):
        ends = parts[0] if len(parts) == 1 else parts
        return Distribution(kind, values.span(ends, option, read)) if len(parts) < 3 else None
    if kind.endswith("normal"):
        return _bell(kind, parts, option, read) if len(parts) in (2, 3) else None
    numbers = tuple(read(part, option) for part in parts)
    if kind == "triangular" and (len(numbers) != 3 or list(numbers) != sorted(numbers)):
        return None
    return Distribution(kind, (min(numbers), max(numbers)), numbers)


def _bell(kind: str, parts: list[str], option: str, read: Read) -> Distribution:
    centre, spread = read(parts[0], option), values.number(parts[1], f"The spread of {option}")
    least = 0 if kind == "normal" else 1
    if not least <= spread <= 1e9:
        raise InputError(f"The spread of {option} is {spread:g}; give {least} to 1e9 for a {kind}.")
    if kind == "normal":
        low, high = centre - _MOST_SIGMAS * spread, centre + _MOST_SIGMAS * spread
        low = low if read is values.epoch else max(low, _LEAST_SHARE * centre)
    else:
        low, high = centre / spread**_MOST_SIGMAS, centre * spread**_MOST_SIGMAS
    if len(parts) == 3:
        first, last = values.span(parts[2], option, read)
        low, high = max(low, first), min(high, last)
        if low > high:
            raise InputError(
                f"{option} is cut to {parts[2]}, over {_MOST_SIGMAS:g} sigma from its centre of "
                f"{parts[0]}; give ends nearer to it."
            )
    return Distribution(kind, (read(low, option), read(high, option)), (centre, spread))


def _truncated_normal(uniforms: np.ndarray, *numbers: float) -> np.ndarray:
    from scipy.special import ndtr, ndtri

    mean, sigma, *ends = numbers
    low, high = ndtr((np.array(ends) - mean) / sigma)
    return mean + sigma * ndtri(low + uniforms * (high - low))
