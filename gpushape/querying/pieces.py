"""Reading just the part of a file that a query can match, a block at a time."""

import itertools
import math
from collections.abc import Iterator, Mapping

import h5py
import numpy as np

from gpushape.bodies.where import evaluate_condition
from gpushape.querying.filters import Filters
from gpushape.store.blocks import cut_blocks
from gpushape.store.opening import naming_damage
from gpushape.store.ranking import Part
from gpushape.store.reader import open_file
from gpushape.store.scans import Scan
from gpushape.store.variables import read_variable

READ_CELLS = 1 << 20
# A gap of up to this many cells is read through. On scattered targets 3,000 was 8 times slower, and
# 300,000 no faster.
_BRIDGED_CELLS = 30_000
_TIMES = ("depart_mjd", "arrive_mjd", "tof_days")


class Piece(Part, Mapping[str, np.ndarray]):
    """A box of a scan. Its columns, read when asked for, broadcast to its `shape`.

    `costs` has a row for each pair of bodies, with infinity for the cells that do not match.
    """

    def __init__(self, scan: Scan, file: h5py.File, box: tuple[slice, ...], filters: Filters):
        super().__init__(file, box, filters.objective)
        self._scan, self._objective = scan, filters.objective
        self._read = self.costs.reshape(self.shape)  # a view, so masking it masks `costs`
        for unwanted in self._unwanted(filters):
            if unwanted.any():
                np.copyto(self._read, np.inf, where=unwanted)

    def __getitem__(self, name: str) -> np.ndarray:
        if name in self._scan.axes:
            return self._along(name, self._scan.axes[name])
        if name == self._objective.column:
            return self._objective.cost(self._read)
        if name in self._scan.quantities:
            with naming_damage(self._scan.path):
                return read_variable(self._file, name, self.box)
        if name == "tof_days":
            return self["arrive_mjd"] - self["depart_mjd"]
        if name == "arrive_mjd":
            return self["depart_mjd"] + self["tof_days"]
        raise KeyError(name)

    def __iter__(self) -> Iterator[str]:
        names = dict.fromkeys([*_TIMES, *self._scan.axes, *self._scan.quantities])
        return (name for name in names if name not in ("origin", "target", "status"))

    def __contains__(self, name: object) -> bool:
        return name in list(self)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def _along(self, name: str, axis: np.ndarray) -> np.ndarray:
        position = list(self._scan.axes).index(name)
        return np.asarray(axis[self.box[position]]).reshape(
            -1, *[1] * (len(self.shape) - position - 1)
        )

    def _unwanted(self, filters: Filters) -> Iterator[np.ndarray]:
        for name, mask in filters.pairs.items():
            yield ~(
                self._along(name, mask) if name in self._scan.axes else mask[self["target_index"]]
            )
        for name, (low, high) in filters.bounds.items():
            column = self[name]
            if low > high:
                yield (column < low) & (column > high)
            else:
                yield column > high if low == -math.inf else (column < low) | (column > high)
        for condition in filters.having:
            yield ~evaluate_condition(condition, _AsDoubles(self), self.shape)  # type: ignore[arg-type]


class _AsDoubles(dict[str, np.ndarray]):
    """The language of conditions takes float32 for truth, and would overflow short integers."""

    def __init__(self, piece: Piece) -> None:
        super().__init__(dict.fromkeys(piece, np.empty(0)))
        self._piece = piece

    def __getitem__(self, name: str) -> np.ndarray:
        return self._piece[name].astype(float, copy=False)


def read_pieces(scan: Scan, filters: Filters) -> Iterator[Piece]:
    """Boxes that cover all matches once, in the file's order."""
    if "draw" in scan.axes:  # any draw may match, and they are too many to list
        with open_file(scan.path) as file:
            for block in cut_blocks((scan.done,), READ_CELLS):
                yield Piece(scan, file, block.slices, filters)
        return
    spans, cells_each = list[list[tuple[int, int]]](), 1
    for name, axis in reversed(scan.axes.items()):
        chosen = np.flatnonzero(filters.on_axis(name, axis))
        if not len(chosen):
            return
        if (len(axis) - len(chosen)) * cells_each <= _BRIDGED_CELLS:
            chosen = np.arange(len(axis))  # one long read beats many short ones; a piece masks it
        if any(len(later) > 1 for later in spans):  # or the boxes would be out of order
            runs = [(index, index + 1) for index in chosen.tolist()]
        else:
            (gaps,) = np.nonzero((np.diff(chosen) - 1) * cells_each > _BRIDGED_CELLS)
            firsts, lasts = chosen[np.append(0, gaps + 1)], chosen[np.append(gaps, -1)]
            runs = list(zip(firsts.tolist(), (lasts + 1).tolist(), strict=True))
        spans.insert(0, runs)
        cells_each *= int(chosen[-1] + 1 - chosen[0])
    with open_file(scan.path) as file:
        for outer in itertools.product(*spans):
            for block in cut_blocks(tuple(stop - start for start, stop in outer), READ_CELLS):
                box = tuple(
                    slice(start + part.start, start + part.stop)
                    for (start, _), part in zip(outer, block.slices, strict=True)
                )
                yield Piece(scan, file, box, filters)
