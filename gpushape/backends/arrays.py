"""The `numpy` backend: kernels run as they stand, with a whole array of candidates as lanes."""

from typing import Any

import numpy as np

from gpushape.astro.elements import Array
from gpushape.backends.base import Backend
from gpushape.backends.batch import Batch, to_host
from gpushape.backends.rebind import Rebinder
from gpushape.backends.sources import Source
from gpushape.kernels.formulas import Formula
from gpushape.kernels.lanes import Job
from gpushape.kernels.models import Kernel
from gpushape.kernels.precise import Row

# Measured on `rapid`: fewer lanes pay for the interpreter, and more fall out of the cache.
LANES = 4096
WORK_BYTES = 1 << 31  # the most that `Job.work` could reach; a usual transfer takes a twentieth


class NumpyBackend(Backend):
    """Needs nothing but NumPy."""

    name = "numpy"
    shapes_in_a_block = 4 * LANES

    def describe(self) -> str:
        return f"NumPy {np.__version__}, one thread"

    def _run(self, kernel: Kernel, batch: Batch) -> Array:
        function = Rebinder(self._primitives(), lambda copy: copy)(kernel.function)
        tables = [to_host(table.values) for table in batch.tables]
        shape, *strides = batch.layout
        lanes = min(LANES, max(1, WORK_BYTES // max(1, kernel.work * self.dtype.itemsize)))
        out = np.empty((len(kernel.outputs), batch.size), self.dtype)
        for first in range(0, batch.size, lanes):
            last = min(first + lanes, batch.size)
            place = np.unravel_index(np.arange(first, last), tuple(shape.tolist()))
            start, end, setup, extra = (
                table[sum(index * int(step) for index, step in zip(place, steps, strict=True))].T
                for table, steps in zip(tables, strides, strict=True)
            )
            # Lanes that have failed or finished go on computing, and may overflow.
            with np.errstate(all="ignore"):
                start, change, setup, extra = (
                    x.astype(self.dtype, order="C") for x in (start, end - start, setup, extra)
                )
                work: dict[int, Array] = {}
                function(
                    Job(start, change, setup, extra, kernel.constants, work, out[:, first:last])
                )
        return out

    def _tabulate(self, formula: Formula, sources: list[Source], count: int) -> tuple[Array, ...]:
        tables = [to_host(source.values) for source in sources]
        results = tuple(np.empty((count, width)) for width in formula.results)
        for first in range(0, count, LANES):
            part, given = slice(first, first + LANES), []
            for table, source in zip(tables, sources, strict=True):
                rows = part if source.index is None else source.index[part]
                given += list(np.ascontiguousarray((table[rows] if len(table) > 1 else table).T))
            out: dict[int, Array] = {}
            with np.errstate(all="ignore"):
                formula.function(Row(given, out))
            columns = (result[part, i] for result in results for i in range(result.shape[1]))
            for at, column in enumerate(columns):
                column[...] = out[at]
        return results

    def _primitives(self) -> dict[str, Any]:
        """Keep plain numbers from turning a float32 run into float64."""
        dtype = self.dtype

        def where(mask: Array, yes: Array, no: Array) -> Array:
            return np.asarray(np.where(mask, yes, no), dtype)

        return {"real": dtype.type, "where": where}
