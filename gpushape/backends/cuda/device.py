"""One GPU: its limits, its streams, and the kernels that have been built and checked on it."""

import functools
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from gpushape.backends import BackendUnavailable
from gpushape.backends.cuda.availability import EXTRAS, summary
from gpushape.backends.cuda.scratch import Scratch
from gpushape.backends.cuda.source import BLOCK_THREADS, ENTRY, OPTIONS
from gpushape.errors import GpushapeError, InputError


class Device:
    """What all the backends on one GPU share, in every thread."""

    def __init__(self, cupy: Any, index: int) -> None:
        self.cupy, self.index = cupy, index
        # One call fills the device, and has the scratch memory to itself.
        self.lock = threading.RLock()
        self.trusted: set[tuple] = set()
        self.built: dict[tuple, Any] = {}
        self._scratch: Callable[[], Scratch | None] = lambda: None
        properties = cupy.cuda.runtime.getDeviceProperties(index)
        self.name = properties["name"].decode(errors="replace")
        self.architecture = 10 * properties["major"] + properties["minor"]
        self.memory_bytes = properties["totalGlobalMem"]
        self.multiprocessors = properties["multiProcessorCount"]
        if self.architecture < min(cupy.cuda.nvrtc.getSupportedArchs()):
            raise BackendUnavailable(f"this NVRTC is too new for the {self.name}; {EXTRAS}")
        with cupy.cuda.Device(index):
            # CuPy pools memory by stream, so these must last for the pool to be of use.
            self.compute = cupy.cuda.Stream(non_blocking=True)
            self.copy = cupy.cuda.Stream(non_blocking=True)
            (cupy.arange(2) + 1).get()  # a busy device or a broken install fails here

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Make the device current and this thread's alone, and put its failures into words."""
        cuda = self.cupy.cuda
        try:
            with self.lock, cuda.Device(self.index):
                yield
        except cuda.memory.OutOfMemoryError as error:
            raise GpushapeError(
                f"The {self.name} has too little free memory ({summary(error)}); "
                "close what else is using it, or use the cpu backend."
            ) from error
        except (cuda.runtime.CUDARuntimeError, cuda.driver.CUDADriverError) as error:
            raise GpushapeError(
                f"The {self.name} failed ({summary(error)}); "
                "see what nvidia-smi says, or use the cpu backend."
            ) from error

    def build(self, source: str) -> Any:
        """Compile now, or load from CuPy's cache on disk, rather than at the first launch."""
        kernel = self.cupy.RawKernel(source, ENTRY, options=OPTIONS)
        kernel.compile()
        return kernel

    def resident_threads(self, kernel: Any) -> int:
        """How many threads of a built kernel the device can run at once."""
        blocks = self.cupy.cuda.driver.occupancyMaxActiveBlocksPerMultiprocessor(
            kernel.kernel.ptr, BLOCK_THREADS, 0
        )
        return max(1, blocks) * BLOCK_THREADS * self.multiprocessors

    def scratch(self) -> Scratch:
        """The scratch memory that runs on this device share. It lasts while one of them does."""
        with self.lock:
            scratch = self._scratch() or Scratch(self.cupy)
            self._scratch = weakref.ref(scratch)
            return scratch


_opening = threading.Lock()


def open_device(index: int | None) -> Device:
    """The device of this index, or CuPy's current one."""
    import cupy

    count = cupy.cuda.runtime.getDeviceCount()
    if index is not None and index not in range(count):
        raise InputError(f"There is no GPU {index!r}; give an index from 0 to {count - 1}.")
    try:
        with _opening:
            return _device(cupy, cupy.cuda.runtime.getDevice() if index is None else int(index))
    except BackendUnavailable:
        raise
    except Exception as error:  # CuPy has no one class for a busy device, lost headers and so on
        raise BackendUnavailable(
            f"CuPy cannot run on the GPU ({summary(error)}); check that it is free, and {EXTRAS}"
        ) from error


_device = functools.cache(Device)
