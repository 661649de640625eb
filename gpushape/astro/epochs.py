"""Epochs. Inside the package every one is a Modified Julian Date in TDB."""

import datetime
import math
import numbers
import re
import sys
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpushape.astro.constants import DAY_S, YEAR_DAYS
from gpushape.astro.counts import EPOCH_KINDS, J2000_MJD, JD_OF_MJD_ZERO, count_to_mjd
from gpushape.astro.dates import WrittenDate, read_date
from gpushape.astro.timescales import TIME_SCALES, to_tdb
from gpushape.errors import InputError

# Whatever `to_mjd` reads. The types of pandas and astropy cannot be named without importing them.
EpochLike: TypeAlias = Any

FIRST_MJD = -JD_OF_MJD_ZERO  # the year -4712
# A larger number is a JD. No epoch is let past it, so an MJD that is read again stays itself.
LAST_MJD = 2_400_000.0
_SMALLEST_COMPACT_DATE = 1e7
_B1900_MJD, _TROPICAL_YEAR_DAYS = 15019.81352, 365.242198781
_MJD_ZERO = np.datetime64("1858-11-17", "ms")
_DIGITS = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_COUNT = re.compile(
    rf"(?:(?P<kind>(?:{'|'.join(EPOCH_KINDS)})(?=[:= ])|mjd|jd) ?[:=]? ?)?(?P<number>{_DIGITS})"
    r"(?: ?(?P<suffix>mjd2000|mjd|jd))?",
    re.ASCII,
)
_STANDARD_EPOCH = re.compile(r"(?P<system>[jb]) ?(?P<year>\d{4}(?:\.\d*)?)", re.ASCII)
_SCALE = re.compile(rf"(?P<rest>.*?)(?<![a-z]) ?\(?(?P<scale>{'|'.join(TIME_SCALES)})\)?")
_ADVICE = "write an ISO date (2030-01-31, 2030-01-31T12:00), an MJD, a JD or mjd2000:NUMBER"


def to_mjd(epochs: EpochLike) -> Any:
    """MJD in TDB of one epoch, as a float, or of many, as an array of their shape.

    An epoch is text, a number (an MJD, or a JD if over 2,400,000), a `date`, a `datetime`, a
    `datetime64`, a pandas `Timestamp` or an astropy `Time`. It is in TDB unless it says
    otherwise, by its scale, a time zone, a Z or a suffix such as UTC.
    """
    mjd = _read(epochs)
    if mjd.size and not FIRST_MJD <= mjd.min() <= mjd.max() <= LAST_MJD:
        _refuse(epochs, mjd)
    return mjd if mjd.ndim else float(mjd)


def parse_epoch(value: EpochLike) -> float:
    """`to_mjd` where there must be just one epoch."""
    mjd = to_mjd(value)
    if not isinstance(mjd, float):
        raise InputError(f"{str(value)[:60]} is not one epoch; {_ADVICE}")
    return mjd


def text_to_mjd(
    text: str,
    *,
    day_first: bool | None = None,
    julian_before_1582: bool = False,
    time_scale: str = "tdb",
) -> float:
    """As `to_mjd` for text, but NaN where it is no epoch. `time_scale` holds if it names none."""
    if len(text) > 100:
        return math.nan
    text, own_scale = text.strip(), None
    if match := _SCALE.fullmatch(text.lower()):
        text, own_scale = text[: match.end("rest")], match["scale"]
    date = read_date(text, day_first=day_first, julian_before_1582=julian_before_1582)
    if math.isnan(date.mjd):
        date = _read_count(text.lower())
    return float(to_tdb(date.mjd, own_scale or ("utc" if date.is_utc else time_scale)))


def to_datetime64(mjd: ArrayLike) -> NDArray[np.datetime64]:
    """Dates to the millisecond, with NaT for NaN."""
    milliseconds = np.rint(np.asarray(mjd, dtype=float) * (1000 * DAY_S))
    known = np.abs(milliseconds) < 2.0**62
    elapsed = np.where(known, milliseconds, 0).astype(np.int64).astype("timedelta64[ms]")
    return np.where(known, _MJD_ZERO + elapsed, np.datetime64("NaT", "ms"))


def iso_date(mjd: float) -> str:
    """The date alone at midnight, else with the time to the second; empty for NaN."""
    if not math.isfinite(mjd):
        return ""
    moment = to_datetime64(mjd + 0.5 / DAY_S)
    return str(np.datetime_as_string(moment, unit="s")).removesuffix("T00:00:00")


def _read(epochs: EpochLike) -> NDArray[np.float64]:
    """MJDs, with NaN for what is no epoch."""
    astropy = sys.modules.get("astropy.time")
    if astropy and isinstance(epochs, astropy.Time):
        tdb = epochs.tdb
        return np.where(tdb.mask, np.nan, np.asarray((tdb.jd1 - JD_OF_MJD_ZERO) + tdb.jd2))
    if getattr(getattr(epochs, "dtype", None), "tz", None):  # pandas, which holds them in UTC
        return to_tdb(_read(np.asarray(epochs, dtype="datetime64[us]")), "utc")
    # NumPy would turn a mixed list into text, and a flag among numbers into 1.
    array = np.asarray(epochs, dtype=object if isinstance(epochs, list | tuple) else None)
    if array.dtype.kind in "iuf":
        is_days = str(getattr(epochs, "unit", None) or "d") == "d"
        mjd = _read_numbers(array.astype(float, copy=False)) if is_days else array * np.nan
    elif array.dtype.kind == "M":
        # Nanoseconds from MJD 0 would overflow in 2151.
        mjd = np.asarray((array.astype("datetime64[us]") - _MJD_ZERO) / np.timedelta64(1, "D"))
    elif array.dtype.kind in "OUST":
        mjd = np.array([_read_item(item) for item in array.ravel().tolist()]).reshape(array.shape)
    else:
        mjd = np.full(array.shape, np.nan)
    return np.where(epochs.mask, np.nan, mjd) if np.ma.isMaskedArray(epochs) else mjd


def _read_item(item: Any) -> float:
    if isinstance(item, float) and item <= LAST_MJD:
        return item
    if isinstance(item, str | bytes):
        return text_to_mjd(item if isinstance(item, str) else item.decode(errors="replace"))
    if isinstance(item, datetime.date):
        return text_to_mjd(item.isoformat())
    if isinstance(item, numbers.Real) and not isinstance(item, bool | np.timedelta64):
        try:
            return float(_read_numbers(np.array(float(item))))
        except OverflowError:
            return math.inf
    is_typed = hasattr(item, "tdb") or getattr(item, "dtype", object) != np.dtype(object)
    return float(_read(item)) if is_typed and not np.shape(item) else math.nan


def _read_numbers(values: NDArray[np.float64]) -> NDArray[np.float64]:
    if not values.size or values.max() <= LAST_MJD:
        return values
    mjd = np.where(values > LAST_MJD, count_to_mjd(values, "jd"), values)
    return np.where(values > _SMALLEST_COMPACT_DATE, count_to_mjd(values, "cal"), mjd)


def _read_count(text: str) -> WrittenDate:
    if match := _STANDARD_EPOCH.fullmatch(text):
        year = float(match["year"])
        if match["system"] == "j":
            return WrittenDate(J2000_MJD + (year - 2000) * YEAR_DAYS)
        return WrittenDate(_B1900_MJD + (year - 1900) * _TROPICAL_YEAR_DAYS)
    if not (match := _COUNT.fullmatch(text)):
        return WrittenDate(math.nan)
    number = np.array(float(match["number"]))
    if kind := match["kind"] or match["suffix"]:
        return WrittenDate(float(count_to_mjd(number, kind)), EPOCH_KINDS[kind].time_scale == "utc")
    return WrittenDate(float(_read_numbers(number)))


def _refuse(epochs: EpochLike, mjd: NDArray) -> None:
    bad = int(np.argmin((mjd >= FIRST_MJD) & (mjd <= LAST_MJD)))
    value = np.asarray(epochs, dtype=object).ravel()[bad] if mjd.ndim else epochs
    shown = repr(value[:60]) if isinstance(value, str) else str(value)[:60]
    shown += f" (item {bad})" if mjd.ndim else ""
    if np.isnan(mjd.ravel()[bad]):
        raise InputError(f"{shown} is not an epoch; {_ADVICE}")
    raise InputError(f"the epoch {shown} is outside the years -4712 to 8429; {_ADVICE}")
