"""Candidates as a few small tables, which the kernel pairs up for itself."""

import math
import sys
from dataclasses import dataclass, field
from types import ModuleType

import numpy as np

from gpushape.astro.elements import Array
from gpushape.kernels.columns import SETUP

MAX_AXES = 4


@dataclass(frozen=True)
class Rows:
    """A table, and how far along it each axis of the batch moves.

    Candidate (a, b, ...) reads row `a * strides[0] + b * strides[1] + ...`. Strides that are left
    out are zero, so `Rows(one_row)` serves every candidate.
    """

    values: Array
    strides: tuple[int, ...] = ()


@dataclass(frozen=True)
class Batch:
    """Candidates over up to `MAX_AXES` axes.

    A row of `start` or `end` is (p_km, f, g, h, k, L, t_days), with L in [0, 2π) and t from any
    origin. `setup` comes from `setup_rows`. `extra` is a model's own, such as interior nodes.

    Candidates that run side by side wait for the slowest. `nesting` lists the axes from the outer
    loop to the inner, which should be the one whose neighbours are most alike. It changes no
    result, nor the shape of any.
    """

    shape: tuple[int, ...]
    start: Rows
    end: Rows
    setup: Rows
    extra: Rows = field(default_factory=lambda: Rows(np.zeros((1, 1))))
    nesting: tuple[int, ...] = field(default=(), kw_only=True)

    @property
    def size(self) -> int:
        """The number of candidates."""
        return math.prod(self.shape)

    @property
    def tables(self) -> tuple[Rows, Rows, Rows, Rows]:
        """The tables, in the order of `layout`."""
        return self.start, self.end, self.setup, self.extra

    @property
    def layout(self) -> np.ndarray:
        """The shape and then each table's strides, as rows padded in front to `MAX_AXES`."""
        layout = np.zeros((1 + len(self.tables), MAX_AXES), dtype=np.int64)
        first = MAX_AXES - len(self.shape)
        layout[0] = (1,) * first + self.shape
        for row, table in zip(layout[1:], self.tables, strict=True):
            row[first : first + len(table.strides)] = table.strides
        return layout

    def nested(self) -> "Batch":
        """The same candidates, with their axes in the order of `nesting`."""
        tables = (Rows(table.values, self._reordered(table.strides)) for table in self.tables)
        return Batch(self._reordered(self.shape), *tables)

    def unnested(self, rows: Array) -> Array:
        """A view of results (outputs, candidates of `nested`), as (outputs, *shape)."""
        back = (1 + self._order.index(axis) for axis in range(len(self.shape)))
        return rows.reshape(len(rows), *self._reordered(self.shape)).transpose(0, *back)

    @property
    def _order(self) -> tuple[int, ...]:
        return self.nesting or tuple(range(len(self.shape)))

    def _reordered(self, values: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(values[axis] if axis < len(values) else 0 for axis in self._order)


def setup_rows(**columns: Array | None) -> Array:
    """The `setup` table, a row for each element of the broadcast arguments.

    The arguments are named as in `kernels.columns.SETUP`, which has the value of one that is left
    out or None. Every count from `revs_min` to `revs_max` is tried.
    """
    if unknown := columns.keys() - SETUP.keys():
        raise TypeError(f"The setup table has no column {', '.join(sorted(unknown))}.")
    values: list[Array] = [
        SETUP[name] if columns.get(name) is None else columns[name] for name in SETUP
    ]
    xp = namespace(*values)
    varying = [
        at for at, value in enumerate(values) if np.ndim(value) or namespace(value) is not np
    ]
    table = xp.empty((*np.broadcast_shapes(*map(np.shape, values)), len(values)))
    table[...] = xp.asarray([0.0 if at in varying else float(v) for at, v in enumerate(values)])
    for at in varying:
        table[..., at] = xp.asarray(values[at])
    return table.reshape(-1, len(values))


def namespace(*arrays: Array) -> ModuleType:
    """`cupy` if any of these is a CuPy array, else `numpy`. It never imports CuPy itself."""
    cupy = sys.modules.get("cupy")
    if cupy is not None and any(isinstance(array, cupy.ndarray) for array in arrays):
        return cupy
    return np


def to_host(array: Array) -> np.ndarray:
    """A NumPy array, copied from the device if it is there."""
    return np.asarray(array) if namespace(array) is np else array.get()


def copy_to_host(array: Array, out: np.ndarray) -> None:
    """The same, into a contiguous array of its shape and type."""
    if namespace(array) is np:
        out[...] = array
    else:
        array.get(out=out)
