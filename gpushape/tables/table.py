"""A table of text cells, and its columns as text, numbers or epochs."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpushape.astro import epochs
from gpushape.errors import GpushapeWarning, InputError
from gpushape.tables import epoch_cells, numbers
from gpushape.tables.units import header_key

TEXT = np.dtypes.StringDType()
# A spreadsheet's day numbers for 2000 to 2040, which as MJDs are 1958 to 1998.
_SERIAL_DATES = (36526, 51136)
_ROWS_FOR_STYLE = 1000


class BrokenRow(NamedTuple):
    """A line that could not be cut into the header's columns."""

    line: int
    reason: str


@dataclass(frozen=True, eq=False)
class Table:
    """Stripped cells under a header. `lines` has each row's line number in `source`.

    `title` is what stands above the header. `marks` are the decimal marks of the table that these
    columns were taken from, if they were.
    """

    source: str
    header: list[str]
    cells: NDArray
    lines: NDArray[np.int64]
    broken: Sequence[BrokenRow] = ()
    delimiter: str = ""
    title: str = ""
    has_long_rows: bool = False
    marks: set[str] | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def check_whole(self) -> None:
        """Refuse a broken line, in a table from which none may be left out."""
        if self.broken:
            line, reason = self.broken[0]
            raise InputError(f"{self.source}, line {line} has {reason}; mend it, or remove it.")

    def find(self, *aliases: str) -> int | None:
        """The column of the first alias present; case counts only between rival columns."""
        for alias in aliases:
            found = [i for i, key in enumerate(self._keys) if key == header_key(alias)]
            if found:
                return self.only([i for i in found if self.header[i] == alias] or found)
        return None

    def only(self, columns: Sequence[int]) -> int:
        """The first of columns that mean the same, unless their cells differ."""
        first = columns[0]
        for other in columns[1:]:
            if (self.cells[:, first] != self.cells[:, other]).any():
                raise InputError(
                    f"{self.source} has two columns for one value, {self.header[first]!r} "
                    f"(column {first + 1}) and {self.header[other]!r} (column {other + 1}); "
                    "remove or rename one"
                )
        return first

    def with_column(self, column: int, title: str, cells: NDArray) -> "Table":
        """The table with one column replaced."""
        header, grid = list(self.header), self.cells.copy()
        header[column], grid[:, column] = title, cells
        return replace(self, header=header, cells=grid)

    def text(self, column: int) -> list[str]:
        """The column as written."""
        return self.cells[:, column].tolist()

    def numbers(self, column: int) -> NDArray[np.float64]:
        """The column's values, with NaN where a cell is blank or is no number."""
        if "," not in self.decimal_marks:
            values = numbers.plain_numbers(self.cells[:, column])
            if values is not None:
                return values
        cells = self.text(column)
        distinct = dict.fromkeys(cells)
        mark = self._decimal_mark(column, list(distinct))
        known = {cell: numbers.to_number(cell, mark) for cell in distinct}
        return np.array([known[cell] for cell in cells], dtype=float)

    def epochs(
        self,
        column: int,
        *,
        kind: str | None = None,
        time_scale: str | None = None,
        julian_before_1582: bool = False,
    ) -> NDArray[np.float64]:
        """The column as MJDs in TDB, with NaN where a cell is no epoch.

        Cells are dates, or numbers of a `kind` in `EPOCH_KINDS`, or of None to tell by their size.
        """
        values = self.numbers(column)
        if kind is None:
            self._warn_of_serial_dates(column, values[~np.isnan(values)])
        mjd = epoch_cells.from_numbers(values, kind, time_scale)
        rows = np.flatnonzero(np.isnan(mjd) & epoch_cells.may_be_written(values, kind))
        try:
            cells = self.cells[rows, column].tolist()
            mjd[rows] = epoch_cells.from_texts(cells, time_scale or "tdb", julian_before_1582)
        except epoch_cells.CellError as error:
            raise InputError(f"{self._place(column, error.cell)}: {error}") from None
        return np.where((mjd >= epochs.FIRST_MJD) & (mjd <= epochs.LAST_MJD), mjd, np.nan)

    @cached_property
    def _keys(self) -> list[str]:
        return [header_key(title) for title in self.header]

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The decimal marks in the first rows, looked for only if a cell there has a comma."""
        if self.marks is not None:
            return self.marks
        sample = self.cells[:_ROWS_FOR_STYLE].ravel()
        if not (np.strings.find(sample, ",") >= 0).any():
            return {"."}
        return numbers.decimal_marks(set(sample.tolist()))

    def _decimal_mark(self, column: int, cells: list[str]) -> str:
        """How to read the column's cells of the form 1,234 or 1.234."""
        doubtful = [cell for cell in cells if numbers.is_ambiguous(cell)]
        if not doubtful:
            return "."
        own = numbers.decimal_marks(cells)
        marks = own or self.decimal_marks
        mark = next(iter(marks)) if len(marks) == 1 else ""
        if not marks and all("." in cell for cell in doubtful):
            return "."
        if len(marks) == 2 and not own and all("." in cell for cell in doubtful):
            mark = "." if self.delimiter == "," else ""
        contrary = [cell for cell in doubtful if not mark or mark not in cell]
        # Between thousands, if the column says so elsewhere or a spreadsheet had to quote it.
        grouped = any(cell.count(".") + cell.count(",") > 1 for cell in cells) and bool(own)
        if not contrary or (mark and (grouped or self.delimiter + mark == ",.")):
            return mark
        cell = contrary[0]
        raise InputError(
            f"{self._place(column, cell)}: {cell!r} is ambiguous; write "
            f"{re.sub('[.,]', '', cell)} without a mark between thousands, or add a decimal "
            f"place: {cell}0"
        )

    def _warn_of_serial_dates(self, column: int, values: NDArray) -> None:
        if len(values) and _SERIAL_DATES[0] <= values.min() <= values.max() < _SERIAL_DATES[1]:
            warnings.warn(
                f"{self.source}: {values[0]:.10g} in the column {self.header[column]!r} is read "
                f"as an MJD, {epochs.iso_date(values[0])}. If it is a spreadsheet's day number, "
                "format the column as dates or give --epoch-kind excel; if not, add _mjd to the "
                "column's name",
                GpushapeWarning,
                stacklevel=3,
            )

    def _place(self, column: int, cell: str) -> str:
        line = self.lines[self.text(column).index(cell)]
        return f"{self.source}, line {line}, column {self.header[column]!r}"
