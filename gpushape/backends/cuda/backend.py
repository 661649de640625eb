"""The `cuda` backend: a fused kernel with a candidate on each thread."""

import functools
import warnings
from typing import Any

import numpy as np

from gpushape.astro.elements import Array
from gpushape.backends.arrays import NumpyBackend
from gpushape.backends.base import Backend
from gpushape.backends.batch import Batch, Rows, namespace, to_host
from gpushape.backends.cuda.availability import summary
from gpushape.backends.cuda.device import open_device
from gpushape.backends.cuda.launch import run_fused
from gpushape.backends.cuda.selfcheck import check_device
from gpushape.backends.cuda.sizing import SHAPES_IN_A_CHUNK, halves
from gpushape.backends.cuda.source import cuda_source
from gpushape.errors import GpushapeWarning, InputError
from gpushape.kernels.models import Kernel, Model

# However dear a model is, a smaller block would leave most of a large device idle.
FEWEST_IN_A_BLOCK = 1 << 16


class CudaBackend(Backend):
    """Builds and checks each kernel on its first use. `device` is CuPy's index for a GPU."""

    name = "cuda"
    # Enough chunks to overlap, while the few blocks that a scan holds stay small on the host.
    shapes_in_a_block = 4 * SHAPES_IN_A_CHUNK

    def __init__(self, precision: str, device: int | None = None) -> None:
        super().__init__(precision)
        self.device = open_device(device)

    def describe(self) -> str:
        device = self.device
        return (
            f"{device.name} (GPU {device.index}, sm_{device.architecture}, "
            f"{device.memory_bytes / 2**30:.3g} GiB), CuPy {device.cupy.__version__}"
        )

    def block_size(self, model: Model) -> int:
        return max(super().block_size(model), FEWEST_IN_A_BLOCK)

    def run_kernel(self, kernel: Kernel, batch: Batch) -> dict[str, Array]:
        for table in batch.tables:
            if namespace(table.values) is not np and table.values.device.id != self.device.index:
                there = table.values.device.id
                raise InputError(
                    f"An array is on GPU {there}, but the work is on GPU {self.device.index}; "
                    f"move it, or make the call inside `with cupy.cuda.Device({there})`."
                )
        with self.device.in_use():
            return super().run_kernel(kernel, batch)

    def _run(self, kernel: Kernel, batch: Batch) -> Array:
        built = self._built(kernel)
        if built is None:
            run = functools.partial(self._run_unfused, kernel)
        else:
            run = functools.partial(run_fused, self.device, built, kernel, self.dtype)
        key = (kernel.function, frozenset(kernel.outputs), self.precision)
        if key not in self.device.trusted:
            # Only the model knows what belongs in `extra`, so the check borrows a row. If every
            # known transfer fails with that row, the next batch is checked again.
            extra = to_host(batch.extra.values[:1])
            if check_device(run, kernel, self.precision, extra, self.device.name):
                self.device.trusted.add(key)
        return run(batch)

    def _built(self, kernel: Kernel) -> Any:
        """The fused kernel, or None if it cannot be built."""
        key = (kernel.function, self.precision)
        if key not in self.device.built:
            try:
                self.device.built[key] = self.device.build(cuda_source(*key))
            except MemoryError:
                raise
            except Exception as error:  # from the translator, NVRTC, the driver or CuPy's cache
                warnings.warn(
                    f"The fused {kernel.function.__name__} kernel cannot be built for the "
                    f"{self.device.name} ({summary(error)}), so it runs there one operation at a "
                    "time; the cpu backend may be faster.",
                    GpushapeWarning,
                    stacklevel=2,
                )
                self.device.built[key] = None
        return self.device.built[key]

    def _run_unfused(self, kernel: Kernel, batch: Batch) -> Array:
        """The numpy backend on CuPy arrays, half by half if memory runs out."""
        cupy = self.device.cupy
        try:
            return NumpyBackend(self.precision)._run(kernel, self._uploaded(batch))
        except cupy.cuda.memory.OutOfMemoryError:
            if batch.size == 1:
                raise
        parts = [self._run_unfused(kernel, half) for half in halves(batch)]
        if namespace(*(table.values for table in batch.tables)) is np:
            return np.concatenate([to_host(part) for part in parts], axis=1)
        return cupy.concatenate(parts, axis=1)

    def _uploaded(self, batch: Batch) -> Batch:
        upload = self.device.cupy.asarray
        return Batch(batch.shape, *(Rows(upload(t.values), t.strides) for t in batch.tables))
