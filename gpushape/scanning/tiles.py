"""Bands of a grid's departures, inside which cells may stand for each other.

A tile is tied to the grid's indices, so a cell's value does not depend on the block that it is in.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpushape.scanning.grid import Grid
from gpushape.scanning.nesting import Stretch

# A grid with the default steps is one tile. It is also the least work that a kill can lose.
_MOST_CELLS = 1 << 16
_MOST_ROWS = 512


@dataclass(frozen=True)
class Tiling:
    """A grid's tiles, which all have one shape: the last reaches back into the one before."""

    grid: Grid

    @cached_property
    def shape(self) -> tuple[int, int]:
        """The rows and columns of a tile."""
        rows, columns = self.grid.depart.count, self.grid.second.count
        most = max(1, min(_MOST_CELLS // columns, _MOST_ROWS))
        return math.ceil(rows / math.ceil(rows / most)), columns

    def first_rows(self, tiles: np.ndarray) -> np.ndarray:
        """Where these tiles start in the grid."""
        return np.minimum(tiles * self.shape[0], self.grid.depart.count - self.shape[0])

    @cached_property
    def windows(self) -> Stretch:
        """Each cell's window, flat, in days from the tile's first departure and first arrival."""
        rows, columns = np.indices(self.shape).reshape(2, -1)
        first, second = self.grid.depart.step * rows, self.grid.second.step * columns
        return Stretch(first, second if self.grid.by_arrival else first + second)

    def rounds(self) -> Iterator[tuple[np.ndarray, int]]:
        """Cells to be done together, and how many steps longer and shorter the nearest done are.

        The longest flights lead, as they bound the rest, and have none done beside them. Each
        round then halves the gaps.
        """
        rows, columns = np.indices(self.shape)
        levels = (columns - self._shear[rows]).T.ravel()
        cells = np.arange(rows.size).reshape(self.shape).T.ravel()  # like cells side by side
        below = levels.max() - levels
        step = 1 << max(int(below.max()).bit_length() - 2, 0)
        yield cells[below % step == 0], 0
        while step := step // 2:
            yield cells[below % (2 * step) == step], step

    def beside(self, cells: np.ndarray, steps: int) -> tuple[np.ndarray, np.ndarray]:
        """Cells whose flights are `steps` longer, or -1: by the arrival, and by the departure."""
        (height, width), (rows, columns) = self.shape, np.divmod(cells, self.shape[1])
        earlier = np.clip(rows - int(steps / self._ratio * (1 + 1e-12)), 0, height - 1)
        j = columns + steps + self._shear[earlier] - self._shear[rows]
        return self.later(cells, steps), np.where((j >= 0) & (j < width), earlier * width + j, -1)

    def later(self, cells: np.ndarray, steps: int) -> np.ndarray:
        """Cells of the same departure that arrive `steps` later, or -1."""
        columns = cells % self.shape[1] + steps
        return np.where((columns >= 0) & (columns < self.shape[1]), cells + steps, -1)

    def with_sides(self, cells: np.ndarray) -> Iterator[np.ndarray]:
        """These cells, and those of the same round a departure earlier and a departure later."""
        (height, width), (rows, columns) = self.shape, np.divmod(cells, self.shape[1])
        yield cells
        for side in (np.clip(rows - 1, 0, height - 1), np.clip(rows + 1, 0, height - 1)):
            j = columns + self._shear[side] - self._shear[rows]
            yield np.where((j >= 0) & (j < width), side * width + j, cells)

    @property
    def _ratio(self) -> float:
        return self.grid.depart.step / self.grid.second.step

    @cached_property
    def _shear(self) -> np.ndarray:
        """For each row, the column whose flight is as long as that of the first cell."""
        rows = np.arange(self.shape[0]) * self.grid.by_arrival
        return np.floor(rows * min(self._ratio, self.shape[1]) + 1e-9).astype(int)
