"""JPL's ELEMENTS.COMET, .NUMBR and .UNNUM: fixed columns, marked by a ruler under the titles."""

import re
from dataclasses import replace

import numpy as np

from gpushape.bodies.readers import element_table, headers
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.rows import RawRows
from gpushape.tables import BrokenRow, Table, header_key
from gpushape.tables.fixed import Records
from gpushape.tables.table import TEXT
from gpushape.tables.text import first_lines, line_blocks

NAME = "table with a ruler"
_RULER = re.compile(r" *-+(?: +-+){6,} *")


def recognises(opening: list[str]) -> bool:
    return _find_ruler(opening) is not None


def read(text: str, request: Request) -> RawRows:
    opening = first_lines(text, request.source)
    ruler = _find_ruler(opening)
    assert ruler is not None
    spans, header = _spans(opening[ruler]), _titles(opening, ruler)
    gaps = [column for column, mark in enumerate(opening[ruler].rstrip(), 1) if mark == " "]
    not_rows = {"", opening[ruler].strip(), opening[ruler - 1].strip()}
    keys = [header_key(title) for title in header]
    is_jpl = keys[-1] == "ref"
    # A row that stops before the last element has been cut short, perhaps inside a number.
    needed = max(c.position for found in headers.classify(header).values() for c in found)
    least_length = spans[needed][1] if is_jpl else 0

    blocks, numbers, broken = [], [], []
    for first, lines in line_blocks(text, request.source):
        rows = range(max(ruler + 2 - first, 0), len(lines))
        filled = [row for row in rows if lines[row].strip() not in not_rows]
        records = Records([lines[row] for row in filled], spans[-1][1])
        fit = records.are_blank(gaps) & np.array(
            [len(lines[r]) >= least_length for r in filled], bool
        )
        line_numbers = first + np.array(filled, dtype=np.int64)
        for line in line_numbers[~fit].tolist():
            start = lines[line - first].strip()[:30]
            broken.append(BrokenRow(line, f"cut short or out of the ruler's columns: {start!r}"))
        records.keep(fit)
        blocks.append(np.stack([records.text(*span).astype(TEXT) for span in spans], axis=1))
        numbers.append(line_numbers[fit])

    if is_jpl:
        request.require_sun()
        # Tp is YYYYMMDD.ddddd, which for the year 240 would pass for a JD.
        kinds = {"tp": "tp_cal", "epoch": "epoch_mjd"}
        header = [kinds.get(key, title) for key, title in zip(keys, header, strict=True)]
    cells, title = np.concatenate(blocks), "\n".join(opening[: ruler - 1])
    table = Table(request.source, header, cells, np.concatenate(numbers), broken, " ", title)
    if keys[:2] == ["num", "name"]:
        full_names = np.strings.strip(cells[:, 0] + " " + cells[:, 1])
        table = replace(
            table, header=[*header, "full_name"], cells=np.column_stack([cells, full_names])
        )
    return element_table.table_rows(table, request)


def _find_ruler(opening: list[str]) -> int | None:
    for index in range(1, len(opening)):
        if _RULER.fullmatch(opening[index]) and headers.is_element_header(_titles(opening, index)):
            return index
    return None


def _spans(ruler: str) -> list[tuple[int, int]]:
    """The columns of each field. The last runs on, so that nothing in it is cut off."""
    spans = [(group.start() + 1, group.end()) for group in re.finditer("-+", ruler)]
    return [*spans[:-1], (spans[-1][0], spans[-1][1] + 40)]


def _titles(opening: list[str], ruler: int) -> list[str]:
    return [opening[ruler - 1][first - 1 : last].strip() for first, last in _spans(opening[ruler])]
