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
        # A row for each column of text, so that every step runs along all the records.
        field = np.minimum(self.codes(first, last), 127).astype(np.uint8).T.copy()
        values, is_done = _aligned_decimals(field)
        if len(rest := np.flatnonzero(~is_done)):
            cells = self.text(first, last)[rest].tolist()
            known = {cell: _any_number(cell) for cell in set(cells)}
            values[rest] = [known[cell] for cell in cells]
        return values


def _aligned_decimals(field: NDArray) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Values of the usual cells, blank or unsigned with the point in line, and which those are.

    This is several times quicker than parsing text, and as exact: a whole number under 2**53
    over a power of ten is correctly rounded.
    """
    width, digits = len(field), field - np.uint8(ord("0"))
    is_digit, filled, points = digits < 10, field != _SPACE, (field == ord(".")).sum(axis=1)
    point = int(points.argmax()) if points.any() else width
    others = [column for column in range(width) if column != point]
    mantissa = np.zeros(field.shape[1])
    for column in others:
        mantissa = 10 * mantissa + digits[column] * is_digit[column]
    runs = filled[0] + (filled[1:] & ~filled[:-1]).sum(axis=0)
    in_line = field[point] == ord(".") if point < width else filled[-1]
    usual = in_line & (runs == 1) & (is_digit == filled)[others].all(axis=0) & is_digit.any(axis=0)
    values = mantissa / 10 ** max(width - 1 - point, 0)
    return np.where(runs == 0, np.nan, values), (usual & (len(others) <= 15)) | (runs == 0)


def _any_number(cell: str) -> float:
    # No such field has marks between thousands, so a comma or a space is not taken for one.
    cell = cell.replace(",", ".")
    return np.nan if " " in cell or cell.count(".") > 1 else to_number(cell)
