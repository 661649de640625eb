"""The `cuda` backend: a fused kernel with a candidate on each thread."""

import functools
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

from gpushape.astro.elements import Array
from gpushape.backends import host_backend
from gpushape.backends.base import Backend
from gpushape.backends.batch import Batch, Rows, to_host
from gpushape.backends.cuda.availability import summary
from gpushape.backends.cuda.device import open_device
from gpushape.backends.cuda.formulas import check_formula, launch_formula
from gpushape.backends.cuda.launch import run_fused
from gpushape.backends.cuda.placement import require_on
from gpushape.backends.cuda.queue import Fused, Queue
from gpushape.backends.cuda.selfcheck import check_device
from gpushape.backends.cuda.sizing import CANDIDATES_IN_A_CHUNK
from gpushape.backends.cuda.source import cuda_source, formula_source
from gpushape.backends.cuda.translate import translate
from gpushape.backends.sources import Source
from gpushape.errors import GpushapeWarning
from gpushape.kernels.formulas import Formula
from gpushape.kernels.models import Kernel, Model

# However dear a model is, a smaller block would leave much of a large device idle at its end.
FEWEST_IN_A_BLOCK = 1 << 18


class CudaBackend(Backend):
    """Builds and checks each kernel on its first use. `device` is CuPy's index for a GPU."""

    name = "cuda"
    # Enough chunks to overlap, while the few blocks that a scan holds stay small on the host.
    shapes_in_a_block = 4 * CANDIDATES_IN_A_CHUNK
    cores = 100

    def __init__(self, precision: str, device: int | None = None) -> None:
        super().__init__(precision)
        self.device = open_device(device)
        self._scratch = self.device.scratch()

    def describe(self) -> str:
        device = self.device
        return (
            f"{device.name} (GPU {device.index}, sm_{device.architecture}, "
            f"{device.memory_bytes / 2**30:.3g} GiB), CuPy {device.cupy.__version__}"
        )

    @functools.cached_property
    def host(self) -> Backend:
        return host_backend(None, self.precision)

    def held(self, array: Array) -> Array:
        require_on(self.device.index, array)
        return self.device.cupy.asarray(array)

    def in_use(self) -> AbstractContextManager[None]:
        return self.device.in_use()

    def block_size(self, model: Model) -> int:
        return max(super().block_size(model), FEWEST_IN_A_BLOCK)

    def run_kernel(self, kernel: Kernel, batch: Batch) -> dict[str, Array]:
        require_on(self.device.index, *(table.values for table in batch.tables))
        with self.in_use():
            return super().run_kernel(kernel, batch)

    def tabulate(self, formula: Formula, *sources: Source) -> tuple[Array, ...]:
        require_on(self.device.index, *(source.values for source in sources))
        with self.in_use():
            return super().tabulate(formula, *sources)

    def _tabulate(self, formula: Formula, sources: list[Source], count: int) -> tuple[Array, ...]:
        device, key = self.device, (formula.function, "float64")
        built = self._built(*key, lambda _: device.build(formula_source(formula)))
        if built is None:
            sources = [Source(to_host(source.values), source.index) for source in sources]
            return self.host._tabulate(formula, sources, count)
        results = launch_formula(device.cupy, built, formula, sources, count)
        if key not in device.trusted:
            check_formula(formula, sources, results, device.name)
            device.trusted.add(key)
        return results

    def _run(self, kernel: Kernel, batch: Batch) -> Array:
        device = self.device
        fused = self._built(kernel.function, self.precision, self._fuse)
        if fused is None:
            tables = (Rows(to_host(table.values), table.strides) for table in batch.tables)
            return self.host._run(kernel, Batch(batch.shape, *tables))
        queue_of = functools.partial(Queue, device.cupy, self._scratch, fused, kernel, self.dtype)
        run = functools.partial(run_fused, device, queue_of, len(kernel.outputs), self.dtype)
        key = (kernel.function, frozenset(kernel.outputs), self.precision)
        if key not in device.trusted:
            # Only the model knows what belongs in `extra`, so the check borrows a row. If every
            # known transfer fails with that row, the next batch is checked again.
            extra = to_host(batch.extra.values[:1])
            if check_device(run, kernel, self.precision, extra, device.name):
                device.trusted.add(key)
        return run(batch)

    def _fuse(self, function: Any) -> Fused:
        built = self.device.build(cuda_source(function, self.precision))
        return Fused(built, self.device.resident_threads(built), translate(function).reserves)

    def _built(self, function: Any, precision: str, build: Callable[[Any], Any]) -> Any:
        """What `build` makes of a function, once on each device, or None if it fails."""
        key = (function, precision)
        if key not in self.device.built:
            try:
                self.device.built[key] = build(function)
            except MemoryError:
                raise
            except Exception as error:  # from the translator, NVRTC, the driver or CuPy's cache
                warnings.warn(
                    f"The {function.__name__} kernel cannot be built for the {self.device.name} "
                    f"({summary(error)}), so it runs on the CPU.",
                    GpushapeWarning,
                    stacklevel=2,
                )
                self.device.built[key] = None
        return self.device.built[key]
