"""The Minor Planet Center's packed dates and designations."""

import re
import string

import numpy as np

from gpushape.astro.dates import calendar_to_mjd

_DIGITS = string.digits + string.ascii_uppercase + string.ascii_lowercase
_ORDER_LETTERS = string.ascii_uppercase.replace("I", "")
_DATE = re.compile(r"([A-L])([0-9]{2})([1-9A-C])([1-9A-V])([0-9]*)")
_PROVISIONAL = re.compile(r"([A-L])([0-9]{2})([A-HJ-Y])([0-9A-Za-z])([0-9])([0a-zA-HJ-Z])")
_FIRST_TILDE_NUMBER = 620_000
_FIRST_EXTENDED_ORDER = 620 * 25


def unpack_date(packed: str) -> float:
    """MJD of "K01AM" (2001-10-22), where further digits are the day's fraction; else NaN."""
    if not (match := _DATE.fullmatch(packed)):
        return np.nan
    century, year, month, day, fraction = match.groups()
    date = 100 * _base62(century) + int(year), _base62(month), _base62(day) + float(f"0.{fraction}")
    return float(calendar_to_mjd(*date))


def unpack_designation(packed: str) -> str:
    """ "(100345)" for "A0345" and "1995 XA" for "J95X00A"; what is not packed stays as it is."""
    if re.fullmatch(r"[0-9A-Za-z][0-9]{4}", packed):
        return f"({10_000 * _base62(packed[0]) + int(packed[1:])})"
    if re.fullmatch(r"~[0-9A-Za-z]{4}", packed):
        return f"({_FIRST_TILDE_NUMBER + _base62(packed[1:])})"
    if match := re.fullmatch(r"(PL|T[123])S([0-9]{4})", packed):
        return f"{match[2]} {'-'.join(match[1])}"
    if re.fullmatch(r"_[0-9A-Za-z][A-HJ-Y][0-9A-Za-z]{4}", packed):
        cycle, order = divmod(_FIRST_EXTENDED_ORDER + _base62(packed[3:]), 25)
        return f"{2000 + _base62(packed[1])} {packed[2]}{_ORDER_LETTERS[order]}{cycle}"
    if not (match := _PROVISIONAL.fullmatch(packed)):
        return packed
    century, years, half_month, tens, units, last = match.groups()
    year, count = 100 * _base62(century) + int(years), 10 * _base62(tens) + int(units)
    if last.isupper():
        # The system began in 1925; older finds were renamed with an A for the year's first digit.
        return f"{year if year >= 1925 else f'A{year % 1000}'} {half_month}{last}{count or ''}"
    return f"{year} {half_month}{count}{'' if last == '0' else f'-{last.upper()}'}"


def _base62(digits: str) -> int:
    return sum(_DIGITS.index(digit) * 62**place for place, digit in enumerate(reversed(digits)))
