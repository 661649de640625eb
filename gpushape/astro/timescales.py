"""From the time scale that a clock keeps to TDB.

TT and TDB differ by under 2 ms, in which the Earth moves 60 m, and are taken as one.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpushape.astro.constants import DAY_S
from gpushape.astro.dates import calendar_to_mjd

# Each name that files use, and the scale that it stands for. UT1 is within 0.9 s of UTC.
TIME_SCALES = {
    **dict.fromkeys(("tdb", "tt", "tdt", "et"), "tdb"),
    **dict.fromkeys(("utc", "ut", "ut1", "gmt"), "utc"),
    **{name: name for name in ("tai", "a1", "gps", "tcb", "tcg")},
}
_TT_MINUS_TAI_S = 32.184
_SECONDS_BEHIND = {
    "tdb": 0.0,
    "tai": _TT_MINUS_TAI_S,
    "a1": _TT_MINUS_TAI_S - 0.0343817,
    "gps": _TT_MINUS_TAI_S + 19,
}
# The coordinate times have run fast at these rates since 1977 (IAU 2000 B1.9 and 2006 B3).
_RATES, _RATE_ZERO_MJD = {"tcg": 6.969290134e-10, "tcb": 1.550519768e-8}, 43144.0003725
# TAI - UTC became 10 s in the first of these months, and one more in each of the others.
_LEAPS = np.array(
    [
        *(197201, 197207, 197301, 197401, 197501, 197601, 197701, 197801, 197901, 198001),
        *(198107, 198207, 198307, 198507, 198801, 199001, 199101, 199207, 199307, 199407),
        *(199601, 199707, 199901, 200601, 200901, 201207, 201507, 201701),
    ]
)
_LEAP_MJD = calendar_to_mjd(_LEAPS // 100, _LEAPS % 100, 1)
# Before leap seconds, civil time followed the Earth's turning: TT - UT, good to a few seconds.
_EARLY_MJD = calendar_to_mjd([1800, 1860, 1880, 1900, 1920, 1940, 1960, 1972], 1, 1)
_EARLY_S = (13.7, 7.9, -5.4, -2.7, 21.2, 24.3, 33.2, 42.184)


def to_tdb(mjd: ArrayLike, time_scale: str) -> NDArray[np.float64]:
    """MJDs in TDB, from MJDs on one of `TIME_SCALES`."""
    mjd, scale = np.asarray(mjd, dtype=float), TIME_SCALES[time_scale]
    if scale in _RATES:
        return mjd - _RATES[scale] * (mjd - _RATE_ZERO_MJD)
    if scale in _SECONDS_BEHIND:
        return mjd + _SECONDS_BEHIND[scale] / DAY_S
    leaps = np.searchsorted(_LEAP_MJD, mjd, "right")
    behind = np.where(leaps, _TT_MINUS_TAI_S + 9 + leaps, np.interp(mjd, _EARLY_MJD, _EARLY_S))
    return mjd + behind / DAY_S
