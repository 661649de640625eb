"""Bare numbers that make a far-fetched MJD and a likely epoch of another kind."""

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.counts import EPOCH_KINDS, count_to_mjd
from gpushape.astro.epochs import iso_date, text_to_mjd

FIRST_YEAR, _LAST_YEAR = 1900, 2200
# The first launch, on 1957-10-04. As days from 2000 this is 2098, and as GMAT's count 2039.
SPACE_AGE_MJD = 36115
_LIKELY_MJD = (47892, 88069)  # 1990 to 2100


def like_year(numbers: NDArray) -> NDArray[np.bool_]:
    """As MJDs, these are all in 1864."""
    return (numbers >= FIRST_YEAR) & (numbers <= _LAST_YEAR)


def like_other_count(numbers: NDArray) -> NDArray[np.bool_]:
    """Years, days from 2000 and GMAT's days. Smaller numbers are days counted from 0."""
    return (numbers >= FIRST_YEAR) & (numbers < SPACE_AGE_MJD)


def like_ordinal_date(numbers: NDArray) -> NDArray[np.bool_]:
    """YYYYDDD, which as a JD is in the first millennium."""
    return like_year(numbers // 1000) & (numbers % 1000 <= 366) & (numbers % 1 == 0)


def like_seconds(numbers: NDArray) -> NDArray[np.bool_]:
    """Seconds from 1970 or from 2000: longer than YYYYMMDD, and shorter than YYYYMMDDhhmm."""
    return (numbers > 1e8) & (numbers < 1e11)


def like_mjd(numbers: NDArray) -> NDArray[np.bool_]:
    """The MJD of a date that missions are planned for."""
    return (numbers > _LIKELY_MJD[0]) & (numbers < _LIKELY_MJD[1])


def readings(number: float, assumed: str) -> dict[str, str]:
    """The date by the assumed kind of epoch, and by each kind that gives a likely one."""
    mjds = {kind: count_to_mjd(number, kind) for kind in EPOCH_KINDS}
    if like_ordinal_date(np.array(number)):
        return {
            "jd": iso_date(float(mjds["jd"])),
            "cal": iso_date(text_to_mjd(f"{number:.0f}")),
        }
    likely = {"year"} if like_year(np.array(number)) else set()
    likely |= {kind for kind, mjd in mjds.items() if like_mjd(mjd) and kind != "excel"}
    if like_seconds(np.array(number)):
        likely &= {"et", "unix"}
        return {kind: iso_date(float(mjds[kind])) for kind in sorted(likely) or ["et"]}
    likely -= {"et", "unix", "pandas"}
    return {kind: iso_date(float(mjds[kind])) for kind in (assumed, *sorted(likely, reverse=True))}
