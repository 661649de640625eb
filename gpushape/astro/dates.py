"""Calendar dates, in the spellings that people, spreadsheets and catalogs use."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpushape.astro.constants import DAY_S
from gpushape.errors import InputError

_FIRST_GREGORIAN_MJD = -100840.0  # 1582-10-15
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_ZONE = r" ?(?:(?P<zulu>z)|(?:utc|gmt)?(?P<zone>[+-]\d\d):?(?P<zone_minute>\d\d)?)?"
_TIME = (
    r"(?:(?:t|,? +|[_:/-])(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d*)?))?"
    rf" ?(?P<half>am|pm)?{_ZONE})?"
)
_COMPACT_TIME = (
    r"(?:[t_ ]?(?P<hour>\d\d):?(?P<minute>\d\d)(?::?(?P<second>\d\d(?:[.,]\d*)?))?"
    rf"(?P<half>){_ZONE})?"
)
_SPELLINGS = [
    re.compile(date + _TIME, re.ASCII)
    for date in (
        r"(?P<year>\d{4}|-\d{1,4}|\d{3})[-/. ](?P<month>\d{1,2}|[a-z]{3,9})[-/. ]"
        r"(?P<day>\d{1,2}(?:\.\d*)?)",
        r"(?P<day>\d{1,2})(?:st|nd|rd|th|\.)?[-/ ]?(?P<month>[a-z]{3,9})[.,]?[-/ ]?(?P<year>\d{4})",
        r"(?P<month>[a-z]{3,9})\.?[- ](?P<day>\d{1,2})(?:st|nd|rd|th)?,?[- ](?P<year>\d{4})",
        r"(?P<day>\d{1,2})\. ?(?P<month>\d{1,2})\. ?(?P<year>\d{4})",
        r"(?P<year>\d{4})[-/: ](?P<ordinal>\d{3}(?:\.\d*)?)",
        r"(?P<year>\d{4})-(?P<month>\d\d)",
        r"(?P<month>[a-z]{3,9})\.? (?P<year>\d{4})",
    )
] + [
    re.compile(date + _COMPACT_TIME, re.ASCII)
    for date in (
        r"(?P<year>[12]\d{3})(?P<month>\d\d)(?P<day>\d\d(?:\.\d*)?)",
        # As a JD or an MJD, seven digits that start with these years are millennia away.
        r"(?P<year>19[5-9]\d|2[01]\d\d)(?P<ordinal>\d{3})",
        r"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)(?=t)",
    )
]
_EITHER_ORDER = re.compile(r"(?P<day>\d{1,2})[-/](?P<month>\d{1,2})[-/](?P<year>\d{4})" + _TIME)


class WrittenDate(NamedTuple):
    """`mjd` is on the writer's own time scale, which a Z or a time zone shows to be UTC."""

    mjd: float
    is_utc: bool = False


def calendar_to_mjd(
    year: ArrayLike, month: ArrayLike, day: ArrayLike, *, julian_before_1582: bool = False
) -> NDArray[np.float64]:
    """MJD of dates whose day may have a fraction; NaN where there is no such date.

    ISO dates are Gregorian for ever. JPL and the MPC change calendar in October 1582.
    """
    year, month, day = (np.asarray(part, dtype=float) for part in (year, month, day))

    def first_of(month: NDArray, gregorian: ArrayLike) -> NDArray:
        # Years that start in March have their leap day last.
        years, months = year + (month - 3) // 12, (month - 3) % 12
        dropped = np.where(gregorian, years // 100 - years // 400, 2)
        return 365 * years + years // 4 - dropped + (153 * months + 2) // 5 - 678881

    with np.errstate(invalid="ignore", over="ignore"):
        gregorian = (first_of(month, True) + day - 1 >= _FIRST_GREGORIAN_MJD) | (
            not julian_before_1582
        )
        mjd = first_of(month, gregorian) + (day - 1)
        real = (month >= 1) & (month <= 12) & (month % 1 == 0) & (year % 1 == 0) & (day >= 1)
        real &= np.abs(year) <= 9999
        return np.where(real & (mjd < first_of(month + 1, gregorian)), mjd, np.nan)


def compact_date_to_mjd(number: ArrayLike) -> NDArray[np.float64]:
    """MJD of JPL's YYYYMMDD.ddddd, in which -1460628.0 is 28 June of the year -146."""
    size = np.abs(np.asarray(number, dtype=float))
    year = np.copysign(size // 10000, number)
    return calendar_to_mjd(year, size // 100 % 100, size % 100, julian_before_1582=True)


def day_comes_first(text: str) -> bool | None:
    """What a date such as 25/01/2030 proves about the order in its column, if anything."""
    match = _EITHER_ORDER.fullmatch(_tidy(text))
    if not match or (int(match["day"]) > 12) == (int(match["month"]) > 12):
        return None
    return int(match["day"]) > 12


def read_date(
    text: str, *, day_first: bool | None = None, julian_before_1582: bool = False
) -> WrittenDate:
    """A written date, with NaN if it is none, and an error if it could be either of two."""
    tidy = _tidy(text)
    if match := _EITHER_ORDER.fullmatch(tidy):
        day, month = int(match["day"]), int(match["month"])
        if day_first is None:
            day_first = day_comes_first(text)
        if day_first is None and day != month and max(day, month) <= 12:
            raise InputError(
                f"the date {text!r} is ambiguous: write {match['year']}-{month:02}-{day:02} "
                f"or {match['year']}-{day:02}-{month:02} (year, month, day)"
            )
        parts = (day, month) if day_first is False else (month, day)
        return _with_time(float(calendar_to_mjd(int(match["year"]), *parts)), match)
    for spelling in _SPELLINGS:
        if match := spelling.fullmatch(tidy):
            return _with_time(_midnight(match.groupdict(), julian_before_1582), match)
    return WrittenDate(np.nan)


def _midnight(parts: dict[str, str], julian_before_1582: bool) -> float:
    year = int(parts["year"])
    if "ordinal" in parts:
        start, end = calendar_to_mjd([year, year + 1], 1, 1).tolist()
        mjd = start + float(parts["ordinal"]) - 1
        return mjd if start <= mjd < end else np.nan
    date = year, _month(parts["month"]), float(parts.get("day", 1))
    return float(calendar_to_mjd(*date, julian_before_1582=julian_before_1582))


def _with_time(midnight: float, match: re.Match[str]) -> WrittenDate:
    return WrittenDate(midnight + _time_of_day(match), bool(match["zulu"] or match["zone"]))


def _tidy(text: str) -> str:
    return " ".join(text.lower().split()).removeprefix("a.d. ")


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return next((i + 1 for i, name in enumerate(_MONTHS) if name.startswith(text)), 0)


def _time_of_day(match: re.Match[str]) -> float:
    if match["hour"] is None:
        return 0.0
    hour, minute = int(match["hour"]), int(match["minute"])
    second = float((match["second"] or "0").replace(",", "."))
    if hour > (12 if match["half"] else 23) or minute > 59 or second >= 61:
        return np.nan
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "pm" else 0)
    if zone := match["zone"]:
        hour -= int(zone)
        minute -= int(zone[0] + (match["zone_minute"] or "0"))
    return (3600 * hour + 60 * minute + second) / DAY_S
