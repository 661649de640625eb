"""OrbFit's orbital element files, which NEODyS, AstDyS and ESA's NEOCC publish.

A record is a name and lines that start with a keyword, or in a catalog (1L) one line.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpushape.astro.constants import AU_KM, DAY_S
from gpushape.astro.epochs import text_to_mjd
from gpushape.bodies.columns import text_array
from gpushape.bodies.motion import states_to_orbits
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.rows import RawRows
from gpushape.errors import InputError
from gpushape.tables.delimited import split_words
from gpushape.tables.numbers import to_number
from gpushape.tables.text import line_blocks

NAME = "OrbFit OEF: au, degrees, and the frame and time scale that it names"
_SIGN = re.compile(r"\s*format\s*=\s*['\"]?OEF", re.IGNORECASE)
_SETTING = re.compile(r"\s*(format|rectype|elem|refsys)\s*=(.*)", re.IGNORECASE)
_ORDERS = {
    "KEP": ("a", "e", "i", "node", "peri", "mean"),
    "COM": ("q", "e", "i", "node", "peri", "tp"),
    "COT": ("q", "e", "i", "node", "peri", "true"),
}
_KINDS = (*_ORDERS, "EQU", "CAR")
_KEYWORDS = {
    *_KINDS,
    "ATT",
    "MJD",
    "JD",
    "MAG",
    "LSP",
    "NGR",
    "COV",
    "COR",
    "NOR",
    "RMS",
    "EIG",
    "WEA",
}
_QUANTITIES = ("epoch", "a", "q", "e", "i", "node", "peri", "mean", "true", "tp", "H", "G")
_PLANES = {"ECLM J2000": False, "EQUM J2000": True}


class _Record(NamedTuple):
    """`fields` has the words after each keyword."""

    line: int
    name: str
    fields: dict[str, list[str]]
    frame: str


def recognises(opening: list[str]) -> bool:
    return any(_SIGN.match(line) for line in opening[:50])


def read(text: str, request: Request) -> RawRows:
    request.require_sun()
    records = list(_records(text, request))
    table = np.full((len(records), len(_QUANTITIES)), np.nan)
    faults = {}
    for row, record in enumerate(records):
        found = _values(record.fields, request.mu_km3_s2)
        table[row] = [found.get(quantity, np.nan) for quantity in _QUANTITIES]
        if record.frame not in _PLANES:
            faults[row] = f"the refsys is {record.frame!r}; convert it to ECLM J2000"
        elif "e" not in found:
            faults[row] = f"it has no line of six elements ({', '.join(_KINDS)})"
    values = dict(zip(_QUANTITIES, table.T, strict=True))
    return RawRows(
        text_array([record.name for record in records]),
        np.array([record.line for record in records], dtype=np.int64),
        values,
        {magnitude: values.pop(magnitude) for magnitude in "HG"},
        faults=faults,
        equatorial=np.array([_PLANES.get(record.frame, False) for record in records], dtype=bool),
    )


def _records(text: str, request: Request) -> Iterator[_Record]:
    settings: dict[str, str] = {}
    record = None
    for first, lines in line_blocks(text, request.source):
        for number, whole in enumerate(lines, first):
            line = whole.partition("!")[0].strip()
            if match := _SETTING.match(line):
                settings[match[1].lower()] = " ".join(match[2].strip(" \t'\"").upper().split())
            if match or not line or line == "END_OF_HEADER" or line.startswith("#"):
                continue
            words, frame = split_words(line), settings.get("refsys", "")
            if settings.get("rectype") == "1L":
                if (kind := settings.get("elem")) not in _KINDS:
                    raise InputError(
                        f"{request.source} does not say which elements it has; add a line such as "
                        "elem = 'KEP' to its header"
                    )
                fields = {"MJD": words[1:2], str(kind): words[2:8], "MAG": words[8:10]}
                yield _Record(number, words[0], fields, frame)
            elif record and words[0] in _KEYWORDS:
                # A line that comes twice means that a name was lost.
                record.fields[words[0]] = [] if words[0] in record.fields else words[1:]
            elif not (record and whole[0] in " \t" and len(words) > 2):
                yield from [record] if record else []
                record = _Record(number, line.strip("'"), {}, frame)
    yield from [record] if record else []


@np.errstate(all="ignore")
def _values(fields: dict[str, list[str]], mu_km3_s2: float) -> dict[str, float]:
    """In km, degrees and MJD."""
    count = "JD" if "JD" in fields else "MJD"
    values = {"epoch": text_to_mjd(" ".join([count, *fields.get(count, [])]))}
    values |= zip("HG", map(to_number, fields.get("MAG", [])), strict=False)
    kind = next((kind for kind in _KINDS if len(fields.get(kind, [])) == 6), None)
    if kind is None:
        return values
    six = np.array([to_number(word) for word in fields[kind]])
    if kind == "CAR":
        state = six * AU_KM / np.repeat([1, DAY_S], 3)
        kind, six = "KEP", states_to_orbits(np.array(0.0), state, mu_km3_s2)[1:]
        six[0] /= AU_KM
    elif kind == "EQU":
        a, e_sin, e_cos, tilt_sin, tilt_cos, longitude = six
        apse, node = np.degrees(np.arctan2([e_sin, tilt_sin], [e_cos, tilt_cos]))
        i = np.degrees(2 * np.arctan(np.hypot(tilt_sin, tilt_cos)))
        angles = np.array([node, apse - node, longitude - apse]) % 360
        kind, six = "KEP", np.array([a, np.hypot(e_sin, e_cos), i, *angles])
    six[0] *= AU_KM
    return values | dict(zip(_ORDERS[kind], six.tolist(), strict=True))
