"""Many legs at once, and the one way from them to a batch."""

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np

from gpushape.astro.elements import Array
from gpushape.backends.batch import MAX_AXES, Batch, Rows, namespace, setup_rows
from gpushape.kernels.columns import END_COLUMNS, SETUP
from gpushape.mission.hardware.packing import packed
from gpushape.mission.spacecraft import Spacecraft
from gpushape.mission.values import AUTO_REVS


@dataclass(frozen=True, eq=False)
class Legs:
    """Arrays that broadcast together, apart from the last axis of the ends and of `extra`.

    An end is an `end_rows` array. It may be `Rows` instead, with strides that broadcasting cannot
    express, as when a grid's arrivals fall along its diagonals; `axes` then gives the shape.
    `revs` are the least and the greatest count, with a negative greatest for auto.
    """

    start: Array | Rows
    end: Array | Rows
    spacecraft: Spacecraft
    mu_km3_s2: Array
    revs: tuple[Array, Array] = AUTO_REVS
    _: KW_ONLY
    extra: Array | None = None  # a model's own rows, such as nodes; else the craft's tables
    axes: tuple[int, ...] = ()
    nesting: tuple[int, ...] = ()  # as in `Batch`

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The shape of the results."""
        arrays = (table for table in self._tables if not isinstance(table, Rows))
        return np.broadcast_shapes(self.axes, *(table.shape[:-1] for table in arrays))

    def batch(self) -> Batch:
        """The legs as strided tables, so that broadcasting copies next to nothing."""
        shape, tables = self.shape, self._tables
        if not 1 <= len(shape) <= MAX_AXES:
            tables = [
                namespace(t).broadcast_to(t, (*shape, t.shape[-1])).reshape(-1, t.shape[-1])
                for t in tables
            ]
            shape = (math.prod(shape),)
        return Batch(
            shape, *(_strided(table, len(shape)) for table in tables), nesting=self.nesting
        )

    @cached_property
    def _tables(self) -> list[Array]:
        columns = {
            "mu_km3_s2": self.mu_km3_s2,
            "revs_min": self.revs[0],
            "revs_max": self.revs[1],
            **{name: v for name, v in self.spacecraft.numbers.items() if name in SETUP},
        }
        shape = np.broadcast_shapes(*map(np.shape, columns.values()))
        setup = setup_rows(**columns).reshape(*shape, len(SETUP))
        extra, craft = self.extra, self.spacecraft
        if extra is None:
            extra = namespace(setup).asarray(packed(craft.throttle, craft.launch_curve))
        return [self.start, self.end, setup, extra]


def end_rows(orbits: Array, days: Array) -> Array:
    """Equinoctial elements and a time, broadcast together along one last axis."""
    shape = np.broadcast_shapes(orbits.shape[:-1], np.shape(days))
    table = namespace(orbits).empty((*shape, END_COLUMNS))
    table[..., :6], table[..., 6] = orbits, days
    return table


def _strided(table: Array | Rows, axes: int) -> Rows:
    if isinstance(table, Rows):
        return table
    shape = (1,) * (axes + 1 - table.ndim) + table.shape[:-1]
    strides = tuple(math.prod(shape[i + 1 :]) if n > 1 else 0 for i, n in enumerate(shape))
    return Rows(table.reshape(-1, table.shape[-1]), strides)
