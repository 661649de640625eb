"""What a table says of its bodies besides their orbits: names, and columns such as H."""

from collections.abc import Collection, Mapping

import numpy as np
from numpy.typing import NDArray

from gpushape.bodies.columns import MAX_TEXT_CHARS, text_array
from gpushape.bodies.names import repeated
from gpushape.bodies.readers.headers import identifier_of
from gpushape.errors import InputError
from gpushape.tables import Table, header_key
from gpushape.tables.numbers import NO_VALUE, to_number
from gpushape.tables.table import TEXT

# A column stays numeric despite a few cells such as ">20"; they become blanks.
_NUMERIC_SHARE = 0.75
_CELLS_SAMPLED = 200
_MAGNITUDES = ("magnitude_h", "absolute_magnitude_h")


def catalog_columns(table: Table, leave_out: Collection[int]) -> dict[str, NDArray]:
    """Each titled column as numbers if it holds numbers, else as text."""
    columns: dict[str, NDArray] = {}
    for position, title in enumerate(table.header):
        identifier = identifier_of(title)
        title = identifier if identifier and identifier not in columns else title
        if position in leave_out or not title:
            continue
        numbers = None if identifier else _numbers(table, position)
        values = text_array(table.cells[:, position]) if numbers is None else numbers
        columns.setdefault(title[:MAX_TEXT_CHARS], values)
        if header_key(title) in _MAGNITUDES and "H" not in table.header:
            columns.setdefault("H", values)
    return columns


def row_names(columns: Mapping[str, NDArray], lines: NDArray) -> NDArray[np.str_]:
    """The fullest identifier that each row has; failing all, its line."""
    names = np.zeros(len(lines), dtype="U1")
    for title in ("full_name", "name", "pdes", "number", "spkid", "id", "packed"):
        if title in columns:
            names = np.where(names == "", columns[title], names)
    # Dozens of comets are called LINEAR, and only their other identifiers tell them apart.
    second = next((columns[title] for title in ("pdes", "spkid") if title in columns), None)
    if second is not None and len(rows := repeated(names)):
        rows = rows[(second[rows] != "") & (second[rows] != names[rows])]
        names = names.astype(TEXT)
        names[rows] += np.strings.add(np.strings.add(" (", second[rows]), ")")
    if (names == "").any():
        names = np.where(names == "", np.strings.add("line ", lines.astype(str)), names)
    return text_array(names)


def _numbers(table: Table, position: int) -> NDArray[np.float64] | None:
    cells = table.cells[:, position]
    filled = cells[cells != ""]
    sample = filled[:: len(filled) // _CELLS_SAMPLED + 1].tolist()
    is_number = [not np.isnan(to_number(cell)) for cell in sample if cell.lower() not in NO_VALUE]
    if sum(is_number) < _NUMERIC_SHARE * len(is_number):
        return None
    try:
        return table.numbers(position)
    except InputError:  # ambiguous, but not needed for the orbit
        return None
