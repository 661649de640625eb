"""The parts of CuPy that gpushape calls, on an emulated machine, with kernels built by g++.

tests/cuda/test_fake.py holds each name and signature here against the real CuPy's.
"""

import contextlib
import ctypes
from types import ModuleType, SimpleNamespace

import numpy as np

from cuda_support.fake_array import apply, check_call, ndarray
from cuda_support.host import host_library, parameter_types
from cuda_support.machine import POISON, Stream
from cuda_support.pool import CUDARuntimeError, OutOfMemoryError
from cuda_support.tools import real_cupy


class CUDADriverError(RuntimeError):
    pass


class FakeDriver:
    """The driver's library, as ctypes shows it."""

    def __init__(self, machine):
        self._machine = machine

    def cuInit(self, _flags):
        return 0 if self._machine.devices else 100

    def cuDeviceGetCount(self, count):
        count[0] = self._machine.devices
        return 0


class Kernel:
    """A RawKernel that checks the arguments of a launch, as a real one does not."""

    def __init__(self, machine, code, name):
        self._machine, self._code, self._name = machine, machine.edit_source(code), name

    @property
    def kernel(self):
        return SimpleNamespace(ptr=host_library(self._code, self._name)._handle)

    def compile(self):
        host_library(self._code, self._name)

    def __call__(self, grid, block, args):
        machine, library = self._machine, host_library(self._code, self._name)
        (blocks,), (threads,) = grid, block
        assert 0 < blocks < 1 << 31
        assert 0 < threads <= library.most_block_threads()
        assert [self._type(argument) for argument in args] == parameter_types(library)
        values = [a._values if isinstance(a, ndarray) else a for a in args]
        guards = [guard for a in args if isinstance(a, ndarray) for guard in a._block.guards]
        machine.launches.append((blocks, values))

        def run():
            cells = [np.array(np.uintp(v.ctypes.data) if v.ndim else v) for v in values]
            pointers = (ctypes.c_void_p * len(cells))(*(cell.ctypes.data for cell in cells))
            library.launch(blocks, threads, machine.candidate_cycles, pointers)
            assert all((guard == POISON).all() for guard in guards), "a write out of bounds"

        machine.stream.put("launch", run)

    def _type(self, argument):
        if isinstance(argument, ndarray):
            assert argument.flags.c_contiguous, "a kernel ignores strides"
            assert argument.device.id == self._machine.here.device
            return f"*{argument.dtype.char}"
        return f"={argument.dtype.char}" if isinstance(argument, np.generic) else type(argument)


class Device:
    def __init__(self, machine, index):
        self._here, self._index = machine.here, index

    def __enter__(self):
        self._before, self._here.device = self._here.device, self._index

    def __exit__(self, *_):
        self._here.device = self._before


def fake_modules(machine):
    """Stand-ins for `cupy` and `cupyx`."""

    def empty(shape, dtype=float):
        return ndarray(machine, *machine.allocate(shape, dtype))

    def asarray(a, dtype=None):
        if isinstance(a, ndarray):
            return a if dtype is None else a.astype(dtype, copy=False)
        staged = np.array(a, dtype)
        if staged.dtype.kind not in "biufc":
            raise ValueError(f"Unsupported dtype {staged.dtype}")
        values, block = machine.allocate(staged.shape, staged.dtype)
        machine.uploaded.append(staged.nbytes)
        machine.stream.put("upload", lambda: np.copyto(values, staged))
        return ndarray(machine, values, block)

    def array_function(name):
        if name.startswith("_"):
            raise AttributeError(name)
        real, function = real_cupy() and getattr(real_cupy(), name), getattr(np, name)
        if isinstance(function, type) or not callable(function):
            return function

        def call(*args, **kwargs):
            if real:
                check_call(real, args, kwargs)
            return apply(machine, function, args, kwargs)

        return call

    pool = SimpleNamespace(
        used_bytes=lambda: machine.pool.used,
        total_bytes=lambda: machine.pool.total,
        get_limit=lambda: machine.pool_limit,
        free_all_blocks=machine.pool.free_all_blocks,
    )
    cupy, cupyx = ModuleType("cupy"), ModuleType("cupyx")
    vars(cupy).update(
        __version__="(emulated)",
        __getattr__=array_function,
        ndarray=ndarray,
        empty=empty,
        asarray=asarray,
        RawKernel=lambda code, name, options=(): Kernel(machine, code, name),
        get_default_memory_pool=lambda: pool,
        cuda=_cuda(machine),
    )
    cupyx.empty_pinned = lambda shape, dtype=float: machine.pin(shape, dtype)
    return cupy, cupyx


def _cuda(machine):
    def properties(device):
        return {
            "name": b"Emulated GPU",
            "major": machine.architecture // 10,
            "minor": machine.architecture % 10,
            "totalGlobalMem": machine.capacity,
            "multiProcessorCount": machine.multiprocessors,
        }

    def occupancy(func, blockSize, dynamicSMemSize):
        return machine.blocks_at_once

    def memory():
        return machine.claimed_free or machine.capacity - machine.pool.taken, machine.capacity

    @contextlib.contextmanager
    def using_allocator(allocator):
        assert allocator is None
        machine.here.pooled = False
        try:
            yield
        finally:
            machine.here.pooled = True

    return SimpleNamespace(
        Device=lambda device: Device(machine, device),
        Stream=lambda *, non_blocking=False: Stream(machine),
        using_allocator=using_allocator,
        get_current_stream=lambda: machine.stream,
        memory=SimpleNamespace(OutOfMemoryError=OutOfMemoryError),
        nvrtc=SimpleNamespace(getVersion=lambda: (13, 0), getSupportedArchs=lambda: (75, 89, 120)),
        driver=SimpleNamespace(
            CUDADriverError=CUDADriverError, occupancyMaxActiveBlocksPerMultiprocessor=occupancy
        ),
        runtime=SimpleNamespace(
            CUDARuntimeError=CUDARuntimeError,
            getDevice=lambda: machine.here.device,
            getDeviceCount=lambda: machine.devices,
            getDeviceProperties=properties,
            memGetInfo=memory,
        ),
    )
