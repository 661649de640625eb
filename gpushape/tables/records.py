"""A table from records that were decoded from JSON."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np

from gpushape.tables.limits import check_rows
from gpushape.tables.table import TEXT, BrokenRow, Table

_BLOCK_ROWS = 20_000


def records_table(
    source: str, header: Sequence[str], records: Iterable[Any], title: str = ""
) -> Table:
    """Records are dicts, or lists in the header's order. Their numbers stand in for lines."""
    blocks, lines, broken = [np.empty((0, len(header)), TEXT)], [], []
    numbered = enumerate(records, 1)
    while block := list(islice(numbered, _BLOCK_ROWS)):
        rows = []
        check_rows(block[-1][0], source)
        for number, record in block:
            values = list(map(record.get, header)) if isinstance(record, dict) else record
            if isinstance(values, list) and len(values) == len(header):
                rows.append([v if type(v) is str and v.isascii() else cell_text(v) for v in values])
                lines.append(number)
            else:
                reason = f"not a record of {len(header)} values: {str(record)[:40]!r}"
                broken.append(BrokenRow(number, reason))
        blocks.append(np.strings.strip(np.array(rows, TEXT).reshape(len(rows), len(header))))
    cells, titles = np.concatenate(blocks), [cell_text(title) for title in header]
    return Table(source, titles, cells, np.array(lines, dtype=np.int64), broken, title=title)


def cell_text(value: Any) -> str:
    """A JSON value as a cell. Null and nested values are blank, and flags are Y or N."""
    if isinstance(value, bool):
        return "Y" if value else "N"
    # JSON can spell half of a surrogate pair, which no encoding can store.
    return value.encode(errors="replace").decode() if isinstance(value, str) else ""


def dig(value: Any, *keys: str) -> Any:
    """The value under nested keys, or None."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def listed(value: Any) -> list[Any]:
    """The value if it is a list, else an empty one."""
    return value if isinstance(value, list) else []
