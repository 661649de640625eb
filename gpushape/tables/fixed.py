"""Fixed-width records, cut by column a block at a time. Columns count from 1, ends included."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gpushape.tables.numbers import to_number

_SPACE = ord(" ")


class Records:
    """Lines as a grid of characters, padded with spaces and cut off after `width`."""

    def __init__(self, lines: Sequence[str], width: int) -> None:
        codes = np.array(lines, dtype=f"U{width}").view(np.uint32).reshape(len(lines), width)
        self._codes = np.maximum(codes, _SPACE, out=codes)

    def keep(self, rows: NDArray) -> None:
        """Drop all other rows."""
        self._codes = self._codes[rows]

    def codes(self, first: int, last: int) -> NDArray[np.uint32]:
        """The code points in these columns."""
        return self._codes[:, first - 1 : last]

    def are_blank(self, columns: Sequence[int]) -> NDArray[np.bool_]:
        """Which rows have spaces in all of these columns."""
        return np.asarray((self._codes[:, np.subtract(columns, 1)] == _SPACE).all(axis=1))

    def reach(self, column: int) -> NDArray[np.bool_]:
        """Which rows have anything in this column or after it."""
        return np.asarray(self._codes[:, column - 1 :].max(axis=1, initial=_SPACE) > _SPACE)

    def text(self, first: int, last: int) -> NDArray[np.str_]:
        """A field without its padding."""
        field = np.ascontiguousarray(self.codes(first, last))
        return np.strings.strip(field.view(f"U{last - first + 1}")[:, 0])

    def numbers(self, first: int, last: int) -> NDArray[np.float64]:
        """A field's values, with NaN where it is blank or is no number."""
        codes = self.codes(first, last)
        field = np.minimum(codes, 127).astype(np.uint8)
        blank = (field == _SPACE).all(axis=1)
        field[blank, 0] = ord("0")
        if (field <= ord("9")).all():
            try:
                values = field.view(f"S{last - first + 1}")[:, 0].astype(float)
                return np.where(blank, np.nan, values)
            except ValueError:
                pass
        # No such field has marks between thousands, so a comma or a space is not taken for one.
        cells = (cell.replace(",", ".").replace(" ", "?") for cell in self.text(first, last))
        return np.array([to_number(c) if c.count(".") < 2 else np.nan for c in cells], dtype=float)
