"""The kinds of number that stand for an epoch, such as an MJD or a decimal year."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpushape.astro.constants import DAY_S
from gpushape.astro.dates import calendar_to_mjd, compact_date_to_mjd

JD_OF_MJD_ZERO = 2400000.5
J2000_MJD = 51544.5
MJD2000_ZERO = 51544.0
UNIX_ZERO_MJD = 40587.0


class EpochKind(NamedTuple):
    """`time_scale` is the one that the count keeps unless something says otherwise."""

    meaning: str
    to_mjd: Callable[[NDArray], NDArray]
    time_scale: str = "tdb"


def _decimal_year(years: NDArray) -> NDArray:
    whole = np.floor(years)
    start, end = calendar_to_mjd(whole, 1, 1), calendar_to_mjd(whole + 1, 1, 1)
    return start + (years - whole) * (end - start)


EPOCH_KINDS = {
    "mjd": EpochKind("MJD", lambda n: n + 0.0),
    "jd": EpochKind("JD", lambda n: n - JD_OF_MJD_ZERO),
    "mjd2000": EpochKind("days from 2000-01-01T00:00", lambda n: n + MJD2000_ZERO),
    "j2000": EpochKind("days from J2000", lambda n: n + J2000_MJD),
    "gmat": EpochKind("GMAT's ModJulian", lambda n: n + (2_430_000 - JD_OF_MJD_ZERO)),
    "year": EpochKind("decimal year", _decimal_year),
    "cal": EpochKind("YYYYMMDD", compact_date_to_mjd),
    "et": EpochKind("seconds from J2000", lambda n: n / DAY_S + J2000_MJD),
    "unix": EpochKind("Unix seconds", lambda n: n / DAY_S + UNIX_ZERO_MJD, "utc"),
    "pandas": EpochKind("milliseconds from 1970", lambda n: n / (1000 * DAY_S) + UNIX_ZERO_MJD),
    "excel": EpochKind("spreadsheet day number", lambda n: n + 15018.0),
}


def count_to_mjd(numbers: ArrayLike, kind: str) -> NDArray[np.float64]:
    """MJDs, still on the numbers' own time scale."""
    with np.errstate(invalid="ignore"):
        return np.asarray(EPOCH_KINDS[kind].to_mjd(np.asarray(numbers, dtype=float)))
