"""The epochs of a scan, and the short tables from which a kernel forms their pairs."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from gpushape.errors import InputError
from gpushape.scanning.nesting import Stretch

# An axis is held in memory, and a block's tables are cut from it.
MAX_STEPS = 1_000_000
# With no step given, the roundest one that gives a picture at least this many intervals.
_DEFAULT_INTERVALS = 100
# An end counts as on the grid within this many days (9 ms): an epoch given as a JD is only good
# to 5e-10, and a step such as 0.1 is not exact either.
_END_SLACK_DAYS = 1e-7
_MAX_LATTICE_RATIO = 1000


@dataclass(frozen=True)
class Steps:
    """`count` values, `step` apart."""

    first: float
    step: float
    count: int

    @classmethod
    def across(cls, ends: tuple[float, float], step: float, option: str) -> "Steps":
        """From the first end up to the last, which is included if a step lands on it."""
        intervals = (ends[1] - ends[0] + min(_END_SLACK_DAYS, step / 2)) / step
        if intervals >= MAX_STEPS:
            raise InputError(
                f"{option} in steps of {step:g} days has {intervals + 1:.3g} values, more than "
                f"the {MAX_STEPS:,} that an axis may have; use a larger --step or a shorter range."
            )
        return cls(ends[0], step, int(intervals) + 1)

    @property
    def last(self) -> float:
        """The greatest value."""
        return self.first + self.step * (self.count - 1)

    def values(self, part: slice = slice(None)) -> np.ndarray:
        """The values, each with the same bits whatever part it is asked for in."""
        return self.first + self.step * np.arange(*part.indices(self.count))


def default_step(ends: tuple[float, float]) -> float:
    """The step of an axis that was given none."""
    return round_step((ends[1] - ends[0]) / _DEFAULT_INTERVALS)


def round_step(widest: float) -> float:
    """1, 2 or 5 times a power of ten."""
    if not 1e-9 < widest < math.inf:
        return 1.0
    power = 10.0 ** math.floor(math.log10(widest))
    return max((factor * power for factor in (2, 5) if factor * power <= widest), default=power)


@dataclass(frozen=True)
class Grid:
    """Departure epochs against flight times or, when `by_arrival`, against arrival epochs."""

    depart: Steps
    second: Steps
    by_arrival: bool

    @property
    def axes(self) -> dict[str, np.ndarray]:
        """The two axes, under the names that they have in a file."""
        second_name = "arrive_mjd" if self.by_arrival else "tof_days"
        return {"depart_mjd": self.depart.values(), second_name: self.second.values()}

    @property
    def size(self) -> int:
        """The number of cells."""
        return self.depart.count * self.second.count

    @property
    def arrival_span_mjd(self) -> tuple[float, float]:
        """The first and last arrival."""
        if self.by_arrival:
            return self.second.first, self.second.last
        return self.depart.first + self.second.first, self.depart.last + self.second.last

    @property
    def longest_flight_days(self) -> float:
        """The greatest flight time in the grid."""
        return self.second.last - (self.depart.first if self.by_arrival else 0)

    def arrivals(self, rows: slice, columns: slice) -> tuple[np.ndarray, tuple[int, int]]:
        """Arrival epochs for a box of cells, and the strides that find each cell's among them."""
        if self.by_arrival:
            return self.second.values(columns), (0, 1)
        height, width = rows.stop - rows.start, columns.stop - columns.start
        if self._lattice is None:
            pairs = self.depart.values(rows)[:, None] + self.second.values(columns)
            return pairs.ravel(), (width, 1)
        down, across = self._lattice
        length = down * (height - 1) + across * (width - 1) + 1
        if length <= height * width:
            points, strides = np.arange(length), (down, across)
        else:  # most of the lattice would go unused
            points = (down * np.arange(height)[:, None] + across * np.arange(width)).ravel()
            strides = (width, 1)
        points += down * rows.start + across * columns.start
        return self.arrival_span_mjd[0] + self.depart.step / down * points, strides

    def window(self, rows: np.ndarray, columns: np.ndarray) -> Stretch:
        """The departures and arrivals of some cells."""
        first = self.depart.first + self.depart.step * rows
        second = self.second.first + self.second.step * columns
        return Stretch(first, second if self.by_arrival else first + second)

    @cached_property
    def _lattice(self) -> tuple[int, int] | None:
        """The two steps as whole multiples of one spacing, on which every arrival then falls."""
        ratio = self.depart.step / self.second.step
        if not 1 / _MAX_LATTICE_RATIO <= ratio <= _MAX_LATTICE_RATIO:
            return None
        near = Fraction(ratio).limit_denominator(_MAX_LATTICE_RATIO)
        return near.as_integer_ratio() if math.isclose(near, ratio, rel_tol=1e-14) else None
