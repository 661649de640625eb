"""Titles of epoch columns, which may also name a kind of number and a time scale."""

import re
from typing import NamedTuple

from gpushape.astro.timescales import TIME_SCALES
from gpushape.tables import header_key

# Spellings without case or punctuation. One that starts another comes after it.
_KINDS = {
    "mjd2000": r"mjd2000|mjd2k|days?(?:from|since|after|past)2000(?:0101)?",
    "mjd": r"mjd|modifiedjulian(?:date|day)?|modjuliand(?:ate|ay)",
    "gmat": r"modjulian|gmat",
    "jd": r"jd|julian(?:date|day)(?:number)?",
    "et": r"s(?:ec|econds)?(?:from|since|after|past)j2000|j2000s(?:ec|econds)?|ephemeristime"
    r"|etsec(?:onds)?|ets",
    "j2000": r"d(?:ays?)?(?:from|since|after|past)?j2000|j2000d(?:ays?)?",
    "year": r"(?:decimal|dec|fractional)?(?:years?|yr)",
    "unix": r"unix(?:time)?|posix",
    "excel": r"excel|serial",
    "cal": r"cal|yyyymmdd",
}
_NOISE = r"days?|d|isot?|str|gregorian|packed|doy|yday|in|j2000"
_QUALIFIER = re.compile(
    "|".join(f"(?P<{kind}>{spellings})" for kind, spellings in _KINDS.items())
    + f"|(?P<scale>{'|'.join(sorted(TIME_SCALES, key=len, reverse=True))})|{_NOISE}"
)
SPARE_RANK = 3
# The quantity, and the rank: a column is passed over for one of a lower rank.
_STEMS = {
    ("tp", 0): "timeofperihelionpassage timeofperihelion timeofperiapsis periheliontime "
    "periheliondate peritime tperi tp",
    ("epoch", 0): "epochofosculation epochosculation epoch",
    ("epoch", SPARE_RANK): "referenceepoch refepoch oscepoch perturbedepoch datetime timestamp",
    ("epoch", 2): "date t0",
    ("epoch", SPARE_RANK + 1): "time ref t",
}
_ALONE = {"utc": (None, "utc"), "tdb": (None, "tdb"), "et": ("et", None)}


class TimeTitle(NamedTuple):
    quantity: str
    rank: int
    kind: str | None
    time_scale: str | None


def read_time_title(title: str) -> TimeTitle | None:
    """What "epochMJD_TDB", "Epoch (UTCModJulian)" or "tp" says, or None for another title."""
    key = header_key(title).replace("_", "")
    if key in _ALONE:
        return TimeTitle("epoch", SPARE_RANK, *_ALONE[key])
    for (quantity, rank), stems in _STEMS.items():
        for stem in stems.split():
            if key.startswith(stem) and (said := qualifiers(key[len(stem) :])):
                # "epoch" and "date_mjd" come before "epoch_str", "epoch_year" and "date".
                if rank < SPARE_RANK and said[0] not in (None, "year"):
                    return TimeTitle(quantity, 0, *said)
                return TimeTitle(quantity, max(rank, key not in (stem, f"{stem}tdb")), *said)
    said = qualifiers(key)
    if said and (said[0] in ("mjd", "jd", "mjd2000", "gmat", "j2000", "et") or "gregorian" in key):
        is_plain = said[0] in ("mjd", "jd", "mjd2000") and said[1] in (None, "tdb", "tt")
        return TimeTitle("epoch", 0 if is_plain else SPARE_RANK, *said)
    return None


def qualifiers(text: str) -> tuple[str | None, str | None] | None:
    """The kind and the time scale in text that says nothing else."""
    key, kinds, scales = header_key(text).replace("_", ""), set(), set()
    while key:
        if not (match := _QUALIFIER.match(key)):
            return None
        if match["scale"]:
            scales.add(match["scale"])
        elif match.lastgroup:
            kinds.add(match.lastgroup)
        key = key[match.end() :]
    if kinds == {"gmat", "mjd"}:
        kinds.remove("mjd")
    if len(kinds) > 1 or len({TIME_SCALES[scale] for scale in scales}) > 1:
        return None
    return min(kinds, default=None), min(scales, default=None)


def kind_mentioned(text: str) -> str | None:
    """The kind of epoch that a phrase names in words of its own, if it names just one."""
    words, kinds = header_key(text).split("_")[:40], set()
    while words:
        for count in range(min(len(words), 5), 0, -1):
            match = _QUALIFIER.fullmatch("".join(words[:count]))
            if match and match.lastgroup in _KINDS:
                kinds.add(match.lastgroup)
                break
        del words[:count]
    return kinds.pop() if len(kinds) == 1 else None
