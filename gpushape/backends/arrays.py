"""The `numpy` backend: kernels run as they stand, with a whole array of candidates as lanes.

Given CuPy tables it runs on the device, one operation at a time, with no compiler of ours.
"""

from typing import Any

import numpy as np

from gpushape.astro.elements import Array
from gpushape.backends.base import Backend
from gpushape.backends.batch import Batch, namespace
from gpushape.backends.rebind import Rebinder
from gpushape.backends.sources import Source
from gpushape.kernels.formulas import Formula
from gpushape.kernels.lanes import Job
from gpushape.kernels.models import Kernel
from gpushape.kernels.precise import Row

# Measured on `rapid`: fewer lanes pay for the interpreter, and more fall out of the cache.
HOST_LANES = 4096
DEVICE_LANES = 1 << 20  # enough to hide the launch of each operation
WORK_BYTES = 1 << 31  # the most that `Job.work` could reach; a usual transfer takes a twentieth


class NumpyBackend(Backend):
    """Needs nothing but NumPy."""

    name = "numpy"
    shapes_in_a_block = 4 * HOST_LANES

    def describe(self) -> str:
        return f"NumPy {np.__version__}, one thread"

    def _run(self, kernel: Kernel, batch: Batch) -> Array:
        xp = namespace(*(table.values for table in batch.tables))
        function = Rebinder(self._primitives(xp), lambda copy: copy)(kernel.function)
        tables = [xp.asarray(table.values) for table in batch.tables]
        shape, *strides = batch.layout
        lanes = HOST_LANES if xp is np else DEVICE_LANES
        lanes = min(lanes, max(1, WORK_BYTES // max(1, kernel.work * self.dtype.itemsize)))
        out = xp.empty((len(kernel.outputs), batch.size), self.dtype)
        for first in range(0, batch.size, lanes):
            last = min(first + lanes, batch.size)
            place = xp.unravel_index(xp.arange(first, last), tuple(shape.tolist()))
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
        xp = namespace(*(source.values for source in sources))
        tables = [xp.asarray(source.values) for source in sources]
        results = tuple(xp.empty((count, width)) for width in formula.results)
        lanes = HOST_LANES if xp is np else DEVICE_LANES
        for first in range(0, count, lanes):
            part, given = slice(first, first + lanes), []
            for table, source in zip(tables, sources, strict=True):
                rows = part if source.index is None else xp.asarray(source.index[part])
                given += list(xp.ascontiguousarray((table[rows] if len(table) > 1 else table).T))
            out: dict[int, Array] = {}
            with np.errstate(all="ignore"):
                formula.function(Row(given, out))
            columns = (result[part, i] for result in results for i in range(result.shape[1]))
            for at, column in enumerate(columns):
                column[...] = out[at]
        return results

    def _primitives(self, xp: Any) -> dict[str, Any]:
        """Keep plain numbers from turning a float32 run into float64."""
        dtype = self.dtype

        def where(mask: Array, yes: Array, no: Array) -> Array:
            return xp.where(xp.asarray(mask), yes, no).astype(dtype, copy=False)

        return {"real": dtype.type, "where": where}
