"""Epochs. Inside the package every one is a Modified Julian Date in TDB."""

import datetime
import math
import numbers
import re

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpushape.astro.constants import DAY_S
from gpushape.astro.dates import date_to_mjd
from gpushape.errors import InputError

JD_OF_MJD_ZERO = 2400000.5
J2000_MJD = 51544.5
MJD2000_ZERO = 51544.0
SCALE_ZERO_MJD = {"mjd": 0.0, "jd": -JD_OF_MJD_ZERO, "mjd2000": MJD2000_ZERO}
FIRST_MJD, LAST_MJD = -JD_OF_MJD_ZERO, 2973484.0  # the years -4712 to 9999

_SMALLEST_JD = 2_400_000
_MJD_ZERO = np.datetime64("1858-11-17", "ms")
_NUMBER = re.compile(
    r"(?:(?P<scale>mjd2000(?=[:= ])|mjd|jd) ?[:=]? ?)?(?P<number>[+-]?(?:\d+\.?\d*|\.\d+)"
    r"(?:e[+-]?\d+)?)(?: ?(?P<suffix>mjd2000|mjd|jd))?",
    re.ASCII,
)
_ADVICE = "write an ISO date (2030-01-31, 2030-01-31T12:00), an MJD, a JD or mjd2000:NUMBER"


def parse_epoch(value: object) -> float:
    """MJD of a date, of text that spells one, or of a number: a JD if over 2,400,000."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, str):
        mjd = text_to_mjd(value)
    elif isinstance(value, datetime.date):
        mjd = date_to_mjd(value.isoformat())
    elif isinstance(value, np.datetime64):
        mjd = float((value - _MJD_ZERO) / np.timedelta64(1, "D"))
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            mjd = _number_to_mjd(float(value))
        except OverflowError:
            mjd = math.inf
    else:
        mjd = math.nan
    shown = repr(value[:60]) if isinstance(value, str) else str(value)[:60]
    if math.isnan(mjd):
        raise InputError(f"{shown} is not an epoch; {_ADVICE}")
    if not FIRST_MJD <= mjd < LAST_MJD:
        raise InputError(f"the epoch {shown} is outside the years -4712 to 9999; {_ADVICE}")
    return mjd


def text_to_mjd(
    text: str, *, day_first: bool | None = None, julian_before_1582: bool = False
) -> float:
    """As `parse_epoch` for text, but NaN where it is no epoch."""
    if len(text) > 100:
        return math.nan
    match = _NUMBER.fullmatch(text.strip().lower())
    if not match:
        return date_to_mjd(text, day_first=day_first, julian_before_1582=julian_before_1582)
    if scale := match["scale"] or match["suffix"]:
        return float(match["number"]) + SCALE_ZERO_MJD[scale]
    return _number_to_mjd(float(match["number"]))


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


def _number_to_mjd(number: float) -> float:
    return number - JD_OF_MJD_ZERO if number > _SMALLEST_JD else number
