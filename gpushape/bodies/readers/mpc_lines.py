"""What the one-line formats of the MPC and Lowell share: telling records from other lines."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.rows import RawRows
from gpushape.bodies.skipped import SkippedRow
from gpushape.tables.fixed import Records
from gpushape.tables.text import line_blocks

Fields = dict[str, NDArray]
_DECIMAL = re.compile(r"[0-9][.,][0-9]{3}")
_FILLER = re.compile(r"[\s\-=]*$|\s*#|\s*Des'n ")


@dataclass(frozen=True)
class LineFormat:
    """A record has spaces in `blank_columns`, none in `filled_columns`, and `anchor` in place.

    One that ends before `last_element_column` may have been cut off inside a number.
    `fields` gives the names, the elements as `Rows` wants them, and the other columns.
    """

    NAME: str
    width: int
    blank_columns: Sequence[int]
    filled_columns: Sequence[int]
    last_element_column: int
    anchor: re.Pattern[str]
    anchor_column: int
    fields: Callable[[Records], tuple[NDArray, Fields, Fields]]

    def recognises(self, opening: list[str]) -> bool:
        """Whether any of the lines is a record."""
        lines = [self._realigned(line) for line in opening if self.anchor.search(line)]
        return bool(self._fit(Records(lines, self.width)).any())

    def read(self, text: str, request: Request) -> RawRows:
        """Every record. Lines above the first are a header, unless they look like records."""
        request.require_sun()
        names, numbers, broken = [], [], []
        values: dict[str, list[NDArray]] = {}
        columns: dict[str, list[NDArray]] = {}
        first_record = np.inf
        for first, lines in line_blocks(text, request.source):
            records, fit = self._records(lines)
            numbers.append(first + np.flatnonzero(fit))
            first_record = min([first_record, *numbers[-1][:1]])
            for row in np.flatnonzero(~fit).tolist():
                line = lines[row]
                is_title = first + row < first_record and len(_DECIMAL.findall(line)) < 2
                if not (is_title or _FILLER.match(line)):
                    reason = "the line is cut short, or its fields are out of their columns"
                    broken.append(SkippedRow(first + row, line[:12].strip(), reason))
            if not fit.all():
                records.keep(fit)
            block_names, *parts = self.fields(records)
            names.append(block_names)
            for pieces, part in zip((values, columns), parts, strict=True):
                for key, array in part.items():
                    pieces.setdefault(key, []).append(array)
        # Popping frees each field's pieces as soon as they are joined.
        joined = [{k: np.concatenate(d.pop(k)) for k in list(d)} for d in (values, columns)]
        return RawRows(np.concatenate(names), np.concatenate(numbers), joined[0], joined[1], broken)

    def _records(self, lines: list[str]) -> tuple[Records, NDArray[np.bool_]]:
        records = Records(lines, self.width)
        fit = self._fit(records)
        moved = {row: self._realigned(lines[row]) for row in np.flatnonzero(~fit).tolist()}
        if any(line != lines[row] for row, line in moved.items()):
            records = Records([moved.get(row, line) for row, line in enumerate(lines)], self.width)
            fit = self._fit(records)
        return records, fit

    def _fit(self, records: Records) -> NDArray[np.bool_]:
        fit = records.are_blank(self.blank_columns) & records.reach(self.last_element_column)
        for column in self.filled_columns:
            fit &= ~records.are_blank([column])
        return fit

    def _realigned(self, line: str) -> str:
        """The line with the indent that a paste or an editor added or trimmed put right."""
        if not (match := self.anchor.search(line)):
            return line
        before = line[: match.start()].lstrip()
        return before.rjust(self.anchor_column - 1) + line[match.start() :]
