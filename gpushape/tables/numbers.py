"""Numbers as they are written around the world."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

_EXPONENT = r"(?:[ed][+-]?\d+)?"
_PLAIN = re.compile(rf"[+-]?(?:\d+[.,]?\d*|[.,]\d+){_EXPONENT}", re.ASCII)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<group>[., '])\d{3}(?:(?P=group)\d{3})*(?:(?!(?P=group))[.,]\d*)?",
    re.ASCII,
)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_LOOK_ALIKES = str.maketrans(
    "\u2212\u2013\xa0\u202f\u2009\u2019ED０１２３４５６７８９．，－＋",
    "--   'ed0123456789.,-+",
)
_LONGEST_NUMBER = 100
NO_VALUE = ("", "-", "--", "?", "na", "n.a.", "n/a", "#n/a", "nan", "null", "none")


def plain_numbers(cells: NDArray) -> NDArray[np.float64] | None:
    """The quick way, for a column of blanks and numbers as Python writes them; else None."""
    values = np.full(len(cells), np.nan)
    filled = cells != ""
    try:
        values[filled] = cells[filled].astype(float)
    except ValueError:
        return None
    if (np.strings.find(cells, "_") >= 0).any():  # Python reads 1_5 as 15
        return None
    values[np.isinf(values)] = np.nan
    return values


def is_ambiguous(cell: str) -> bool:
    """Whether the cell's only mark could be a decimal mark or stand between thousands."""
    return bool(_EITHER.fullmatch(_tidy(cell)))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    marks: set[str] = set()
    for cell in map(_tidy, cells):
        if _EITHER.fullmatch(cell):
            continue
        if _PLAIN.fullmatch(cell):
            marks.update(mark for mark in ".," if mark in cell)
        elif match := _GROUPED.fullmatch(cell):
            other = {".": ",", ",": "."}.get(match["group"])
            marks.update(other or (mark for mark in ".," if mark in cell))
    return marks


def to_number(cell: str, decimal_mark: str = ".") -> float:
    """The cell's value, or NaN. `decimal_mark` decides only what `is_ambiguous`."""
    cell = _tidy(cell)
    grouped = _GROUPED.fullmatch(cell)
    if grouped and not (_EITHER.fullmatch(cell) and decimal_mark in cell):
        cell = cell.replace(grouped["group"], "")
    elif not _PLAIN.fullmatch(cell):
        return np.nan
    value = float(cell.replace(",", ".").replace("d", "e"))
    return value if abs(value) < np.inf else np.nan


def _tidy(cell: str) -> str:
    if len(cell) > _LONGEST_NUMBER:
        return ""
    # A spreadsheet keeps a number as text with a leading apostrophe, or as ="...".
    return cell.translate(_LOOK_ALIKES).lstrip("'=").strip('"').removesuffix("°").strip()
