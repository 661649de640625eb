"""The rows of totals and averages that spreadsheets put under a table."""

import re
import warnings
from dataclasses import replace

import numpy as np

from gpushape.errors import GpushapeWarning, InputError
from gpushape.tables.table import Table
from gpushape.tables.units import header_key

_LABEL = re.compile(r"(grand_|sub_?)?totals?|sum|summe|somme|suma|gesamt|totale|average|avg|mean")
# A spreadsheet saves its cells as it shows them, so a total need not add up to the last digit.
_ROUNDING = 5e-3


def without_totals(table: Table) -> Table:
    """The table less its last rows, if they are labelled as totals and their numbers agree."""
    first = len(table)
    while first > 1 and _label(table, first - 1):
        first -= 1
    totals = [row for row in range(first, len(table)) if _adds_up(table, row, first)]
    if not totals:
        return table
    for row in totals:
        warnings.warn(
            f"{table.source}, line {table.lines[row]} ({_label(table, row)}) sums up the rows "
            "above it, and is left out.",
            GpushapeWarning,
            stacklevel=2,
        )
    return replace(
        table, cells=np.delete(table.cells, totals, axis=0), lines=np.delete(table.lines, totals)
    )


def _label(table: Table, row: int) -> str:
    return next((c for c in table.cells[row].tolist() if _LABEL.fullmatch(header_key(c))), "")


def _adds_up(table: Table, row: int, above: int) -> bool:
    """Whether each number of a row, if it has any, is the sum or the mean of the first rows."""
    agree = []
    for column in np.flatnonzero(table.cells[row] != "").tolist():
        try:
            numbers = table.numbers(column)
        except InputError:  # for whoever needs this column to report
            continue
        parts = numbers[:above][np.isfinite(numbers[:above])]
        if len(parts) and np.isfinite(numbers[row]):
            gaps = np.abs(numbers[row] - parts.sum() / np.array([1, len(parts)]))
            agree.append(gaps.min() <= _ROUNDING * abs(numbers[row]))
    return all(agree)
