"""XEphem's database lines (.edb), in which the MPC also offers its orbits."""

import re

import numpy as np

from gpushape.astro.constants import AU_KM
from gpushape.astro.counts import count_to_mjd
from gpushape.astro.dates import calendar_to_mjd
from gpushape.bodies.columns import text_array
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.rows import RawRows
from gpushape.bodies.skipped import SkippedRow
from gpushape.tables.numbers import to_number
from gpushape.tables.text import line_blocks

NAME = "XEphem: au, degrees, TT, J2000 ecliptic"
_DATE = r"\d{1,2}/ *\d{1,2}(?:\.\d*)?/-?\d{1,4}"
_RECORD = re.compile(
    rf"[^,]+, *(?:e(?:,[^,]*){{7}}, *(?:{_DATE}|\d{{4}}(?:\.\d*)?)[^,]*, *[12][\d./]+ *(?:,|$)"
    rf"|[hp] *, *{_DATE})"
)
# The fields after the name and the type. The daily motion follows from a, and is not used.
_ELLIPSE = ("i", "node", "peri", "a", "n", "e", "mean", "epoch", "equinox", "H", "G")
_OPEN = "open orbit; only closed orbits can be targets"


def recognises(opening: list[str]) -> bool:
    rows = [line.strip() for line in opening if line.strip() and line.lstrip()[0] not in "#*"]
    return any(_RECORD.match(line) for line in rows)


def read(text: str, request: Request) -> RawRows:
    request.require_sun()
    names, numbers, rows, broken = [], [], [], []
    for first, lines in line_blocks(text, request.source):
        for number, line in enumerate(map(str.strip, lines), first):
            if not line.strip(",") or line[0] in "#*!":
                continue
            name, kind, *cells = [*map(str.strip, line.split(",")), ""]
            name, *others = map(str.strip, name.split("|"))
            name += "".join(f" ({other})" for other in others)
            if kind != "e" or len(cells) <= _ELLIPSE.index("equinox") + 1:
                reason = _OPEN if kind in ("h", "p") else "not a whole orbit about the Sun (type e)"
                broken.append(SkippedRow(number, name[:60], reason))
            elif _equinox(equinox := cells[_ELLIPSE.index("equinox")]) != 2000:
                reason = f"the equinox is {equinox!r}; convert it to the J2000 ecliptic"
                broken.append(SkippedRow(number, name, reason))
            else:
                names.append(name)
                numbers.append(number)
                rows.append(_numbers(dict(zip(_ELLIPSE, [*cells, "", ""], strict=False))))
    table = np.array(rows).reshape(len(rows), len(_ELLIPSE))
    values = dict(zip(_ELLIPSE, table.T, strict=True))
    with np.errstate(over="ignore"):
        values["a"] = values["a"] * AU_KM
    columns = {magnitude: values.pop(magnitude) for magnitude in "HG"}
    return RawRows(text_array(names), np.array(numbers, dtype=np.int64), values, columns, broken)


def _numbers(cells: dict[str, str]) -> list[float]:
    """A comet's magnitudes start with g, and are not H and G."""
    values = {key: to_number(cell.removeprefix("H").strip()) for key, cell in cells.items()}
    if cells["H"].startswith("g"):
        values["G"] = np.nan
    return list({**values, "epoch": _mjd(cells["epoch"])}.values())


def _mjd(cell: str) -> float:
    """Month/day/year or a decimal year, before the dates between which the orbit is valid."""
    parts = [to_number(part.strip()) for part in cell.split("|")[0].split("/")]
    if len(parts) == 3:
        return float(calendar_to_mjd(parts[2], *parts[:2], julian_before_1582=True))
    return float(count_to_mjd(parts[0], "year")) if len(parts) == 1 else np.nan


def _equinox(cell: str) -> float:
    return to_number(re.sub(r"^0?1/0?1(?:\.\d*)?/", "", cell))
