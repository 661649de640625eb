"""What all backends share: one check at the door, and results by name."""

from abc import ABC, abstractmethod
from collections import Counter
from contextlib import AbstractContextManager, nullcontext

import numpy as np

from gpushape.astro.elements import Array
from gpushape.backends.batch import MAX_AXES, Batch, Rows, namespace, to_host
from gpushape.backends.sources import Source, checked_sources
from gpushape.errors import InputError
from gpushape.kernels import columns
from gpushape.kernels.formulas import Formula
from gpushape.kernels.models import Kernel, Model

_INTEGERS = {"status": np.int8, "revs": np.int16}


class Backend(ABC):
    """Runs kernels at one precision. `reason` says why this backend was chosen."""

    name: str
    # Shapes in a call that takes a few tenths of a second: long enough to hide its overheads.
    shapes_in_a_block: int
    rounds_stretch = 1  # how much longer a call should be for a kernel that has rounds
    cores = 1  # roughly how many of a processor's it is worth

    def __init__(self, precision: str) -> None:
        self.precision = precision
        self.dtype = np.dtype(precision)
        self.reason = "as asked"

    @abstractmethod
    def describe(self) -> str:
        """What it runs on, in a few words."""

    @property
    def host(self) -> "Backend":
        """What prepares tables in the host's memory, without waiting for a device that is busy."""
        return self

    def held(self, array: Array) -> Array:
        """An array in the memory where this backend works, copied only if it is elsewhere."""
        return to_host(array)

    def in_use(self) -> AbstractContextManager[None]:
        """The context in which to work on arrays that it holds."""
        return nullcontext()

    def block_size(self, model: Model) -> int:
        """A good number of candidates for one call of `run`."""
        stretch = self.rounds_stretch if model.kernel.rounds else 1
        return max(1, int(stretch * self.shapes_in_a_block / model.kernel.effort))

    def run(self, model: Model, batch: Batch) -> dict[str, Array]:
        """Each of the model's outputs, in the batch's shape, where the batch's tables are."""
        return self.run_kernel(model.kernel, batch)

    def run_kernel(self, kernel: Kernel, batch: Batch) -> dict[str, Array]:
        """`run`, for a kernel that need not be a named model."""
        xp = namespace(*(table.values for table in batch.tables))
        if batch.size == 0:
            rows = np.empty((len(kernel.outputs), 0), self.dtype)
        else:
            rows = self._run(kernel, _checked(batch).nested())
        rows = batch.unnested(to_host(rows) if xp is np else xp.asarray(rows))
        results, first = {}, 0
        for name, count in Counter(kernel.outputs).items():
            dtype = _INTEGERS.get(name, self.dtype)
            values = rows[first : first + count].astype(dtype, order="C", copy=False)
            results[name] = values.reshape((count, *batch.shape) if count > 1 else batch.shape)
            first += count
        return results

    def tabulate(self, formula: Formula, *sources: Source) -> tuple[Array, ...]:
        """A formula's tables of results, in float64. `cuda` leaves them on the device."""
        checked, count = checked_sources(formula, sources)
        if count == 0:
            return tuple(np.empty((0, width)) for width in formula.results)
        return self._tabulate(formula, checked, count)

    @abstractmethod
    def _tabulate(self, formula: Formula, sources: list[Source], count: int) -> tuple[Array, ...]:
        """`tabulate`, for sources that are checked and not empty."""

    @abstractmethod
    def _run(self, kernel: Kernel, batch: Batch) -> Array:
        """`Job.out` of every candidate, as (outputs, candidates), on the host or the device.

        The batch is not empty, and its tables are C-contiguous float64 and in range.
        """


def _checked(batch: Batch) -> Batch:
    """Native code checks nothing, so a wrong stride or width must stop here."""
    if len(batch.shape) > MAX_AXES:
        raise ValueError(f"A batch has at most {MAX_AXES} axes, not {len(batch.shape)}.")
    if batch.nesting and sorted(batch.nesting) != list(range(len(batch.shape))):
        raise ValueError(f"{batch.nesting} is no order of {len(batch.shape)} axes.")
    widths = (columns.END_COLUMNS, columns.END_COLUMNS, columns.SETUP_COLUMNS, None)
    tables = []
    for table, width in zip(batch.tables, widths, strict=True):
        values = namespace(table.values).ascontiguousarray(table.values, dtype=np.float64)
        if values.ndim != 2 or width not in (None, values.shape[1]):
            raise ValueError(f"A table of shape {values.shape} should have {width} columns.")
        if len(table.strides) > len(batch.shape) or min(table.strides, default=0) < 0:
            raise ValueError(f"Strides {table.strides} do not suit a batch of {batch.shape}.")
        last = sum(step * (n - 1) for step, n in zip(table.strides, batch.shape, strict=False))
        if last >= len(values):
            raise ValueError(f"Strides {table.strides} run past a table of {len(values)} rows.")
        tables.append(Rows(values, table.strides))
    low, high = (tables[2].values[:, i] for i in (columns.REVS_MIN, columns.REVS_MAX))
    usable = (low >= 0) & ((high < 0) | (low <= high)) & (high <= columns.MAX_REVS)
    if not usable.all():
        row = int(usable.argmin())
        raise InputError(
            f"Revolutions {float(low[row]):g}..{float(high[row]):g} cannot be used; "
            f"give counts from 0 to {columns.MAX_REVS:g}, the smaller first."
        )
    return Batch(batch.shape, *tables, nesting=batch.nesting)
