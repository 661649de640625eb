"""The cells of a column of epochs: numbers of a stated or an evident kind, and written dates."""

import re

import numpy as np
from numpy.typing import NDArray

from gpushape.astro import dates, epochs
from gpushape.astro.counts import EPOCH_KINDS, count_to_mjd
from gpushape.astro.timescales import to_tdb
from gpushape.errors import InputError

# Catalogs hold JDs from before MJD 0, which the rule for typed epochs would take for MJDs.
# As an MJD this would be the year 4596, and as a JD 1976 BC.
_SMALLEST_JD = 1e6
_SMALLEST_COMPACT_DATE = 1e7  # YYYYMMDD
# How pandas writes dates in JSON, from 1985 on. YYYYMMDDhhmm is smaller, and YYYYMMDDhhmmss larger.
_MILLISECONDS = (5e11, 1e13)
_DAY_COUNTS = (None, "mjd", "jd", "mjd2000")
_ISO = re.compile(r"[12]\d{3}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d{1,6})?", re.ASCII)


class CellError(InputError):
    """An error in the cell `cell`."""

    cell = ""


def kind_by_size(number: float, kind: str | None) -> str:
    """The kind that `from_numbers` takes a number for."""
    if kind not in _DAY_COUNTS or number <= _SMALLEST_JD:
        return kind or "mjd"
    if _MILLISECONDS[0] < number < _MILLISECONDS[1]:
        return "pandas"
    return "cal" if number > _SMALLEST_COMPACT_DATE else "jd"


def from_numbers(values: NDArray, kind: str | None, time_scale: str | None) -> NDArray[np.float64]:
    """A JD or a date is known by its size, even under a title that says MJD."""
    mjd = np.full(len(values), np.nan) if kind == "jd" else count_to_mjd(values, kind or "mjd")
    if kind in _DAY_COUNTS:
        for other, rows in (
            ("jd", values > _SMALLEST_JD),
            ("cal", values > _SMALLEST_COMPACT_DATE),
            ("pandas", (values > _MILLISECONDS[0]) & (values < _MILLISECONDS[1])),
        ):
            mjd[rows] = count_to_mjd(values[rows], other)
    return to_tdb(mjd, time_scale or EPOCH_KINDS[kind or "mjd"].time_scale)


def may_be_written(values: NDArray, kind: str | None) -> NDArray[np.bool_]:
    """Which cells are no numbers, or are long enough to be dates without punctuation."""
    return np.isnan(values) | ((values > _SMALLEST_JD) & (kind in (None, "cal")))


def from_texts(cells: list[str], time_scale: str, julian_before_1582: bool) -> NDArray[np.float64]:
    """One date such as 25/01/2030 settles the order of day and month for all."""
    if cells and not julian_before_1582 and all(map(_ISO.fullmatch, cells)):
        try:  # a hundred times quicker, for a long ephemeris
            return to_tdb(epochs.to_mjd(np.array(cells, "datetime64[us]")), time_scale)
        except ValueError:
            pass
    known = dict.fromkeys(cells, np.nan)
    orders = {dates.day_comes_first(cell) for cell in known} - {None}
    day_first = orders.pop() if len(orders) == 1 else None
    for cell in known:
        try:
            known[cell] = epochs.text_to_mjd(
                cell,
                day_first=day_first,
                julian_before_1582=julian_before_1582,
                time_scale=time_scale,
            )
        except InputError as error:
            located = CellError(str(error))
            located.cell = cell
            raise located from None
    return np.array([known[cell] for cell in cells], dtype=float)
