"""Compile a kernel with Numba into a loop over candidates, and keep it on disk."""

import functools
import hashlib
import logging
import threading
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.codegen import get_host_cpu_features

from gpushape.backends.batch import MAX_AXES
from gpushape.backends.kernel_cache import keep_on_disk
from gpushape.backends.lowering.unit import entry
from gpushape.backends.lowering.values import Vectors
from gpushape.backends.rebind import Rebinder, copy_with
from gpushape.backends.vector_rounds import empty_pool, sweep_rounds
from gpushape.kernels.columns import END_COLUMNS, SETUP_COLUMNS
from gpushape.kernels.lanes import Job
from gpushape.kernels.rounds import Stepwise

log = logging.getLogger("gpushape")

SLOW_LOAD_S = 1.5  # loading from the cache takes a third of this
COMPILING = "Compiling the %s kernel in %s. It is kept for later runs."
_COMPILER_FILES = [Path(__file__), *sorted(Path(__file__).parent.glob("lowering/*.py"))]
_COMPILER_SOURCE = b"".join(map(Path.read_bytes, _COMPILER_FILES))
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

# `_sweep` sees its own values of these in each compiled copy.
kernel: Any = None
WIDTH = 0


@functools.cache  # asking the host takes as long as a solver's whole call
def vector_bytes() -> int:
    """The size of a Real. Under AVX two 128-bit registers make one, to hide their latency."""
    features = numba.config.CPU_FEATURES
    return 64 if "+avx512f" in (get_host_cpu_features() if features is None else features) else 32


def _sweep(
    layout: np.ndarray,
    tables: tuple[np.ndarray, ...],
    numbers: np.ndarray,
    staged: tuple[np.ndarray, ...],
    place: np.ndarray,
    out: np.ndarray,
    first: int,
    last: int,
) -> None:
    """Run candidates first to last, starting at index `place`, a vector's width at a time."""
    starts, ends, setups, extras = tables
    start, change, setup, extra, work, result = staged
    job = (start, change, setup, extra, numbers, work, result)
    for base in range(first, last, WIDTH):
        for lane in range(WIDTH):
            a = b = c = d = np.uintp(0)
            for axis in range(MAX_AXES):
                a += np.uintp(place[axis] * layout[1, axis])
                b += np.uintp(place[axis] * layout[2, axis])
                c += np.uintp(place[axis] * layout[3, axis])
                d += np.uintp(place[axis] * layout[4, axis])
            for column in range(END_COLUMNS):
                start[column, lane] = starts[a, column]
                change[column, lane] = ends[b, column] - starts[a, column]
            for column in range(SETUP_COLUMNS):
                setup[column, lane] = setups[c, column]
            for column in range(extras.shape[1]):
                extra[column, lane] = extras[d, column]
            if base + lane + 1 < last:  # spare lanes repeat the last candidate
                for axis in range(MAX_AXES - 1, -1, -1):
                    place[axis] += 1
                    if place[axis] < layout[0, axis]:
                        break
                    place[axis] = 0
        kernel(job)
        for row in range(out.shape[0]):
            for lane in range(min(WIDTH, last - base)):
                out[row, np.uintp(base + lane)] = result[row, lane]


@functools.cache
def compiled(function: Callable[[Job], None], precision: str) -> Any:
    """`_sweep` for one kernel, compiled or loaded, and ready to be called from any thread."""
    return _compiled(_sweep, {}, numba.int64[::1], function, precision)


@functools.cache
def compiled_rounds(rounds: Stepwise, precision: str) -> Any:
    """The same for `sweep_rounds`."""
    sizes = {"HEAD": rounds.head, "FIRST": rounds.first, "RUN": rounds.run, "STRIDE": rounds.stride}
    pool = numba.typeof(empty_pool(rounds, 1, 1, precision))
    return _compiled(sweep_rounds, sizes, pool, rounds.function, precision)


def _compiled(
    loop: Any, sizes: dict[str, int], state: Any, function: Callable[[Job], None], precision: str
) -> Any:
    dtype = numba.from_dtype(np.dtype(precision))
    width = vector_bytes() // np.dtype(precision).itemsize
    lowered = entry(function, Job, Vectors(dtype.bitwidth, width), {})
    sweep = copy_with(loop, {"kernel": lowered, "WIDTH": width, **sizes})
    # Numba names its cache files after the function and watches this file alone, so the name
    # has to carry everything else that the machine code depends on.
    sweep.__qualname__ = "_".join(
        map(str, (function.__name__, precision, width, *sizes.values(), _digest(function)))
    )
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(sweep)
    keep_on_disk(dispatcher)
    table = numba.types.Array(numba.float64, 2, "C", readonly=True)
    arguments = (
        numba.int64[:, ::1],
        numba.types.UniTuple(table, 4),
        dtype[::1],
        numba.types.UniTuple(dtype[:, ::1], 6),
        state,
        dtype[:, ::1],
        numba.intp,
        numba.intp,
    )
    notice = threading.Timer(
        SLOW_LOAD_S, log.info, (COMPILING, function.__name__.removesuffix("_round"), precision)
    )
    notice.start()
    try:
        dispatcher.compile(arguments)
    finally:
        notice.cancel()
    dispatcher.disable_compile()
    return dispatcher


def _digest(function: Callable[[Job], None]) -> str:
    """A fingerprint of this compiler, of the kernel and all it calls, and of their constants.

    It is taken from the code in memory. The files may have changed since they were imported, and
    the old machine code would then be filed under the new name.
    """
    digest = hashlib.sha256(_COMPILER_SOURCE)

    def add(member: Any) -> Any:
        code = member.__code__
        values = [member.__globals__.get(name) for name in code.co_names]
        modules = [vars(value) for value in values if isinstance(value, ModuleType)]
        values += [module.get(name) for module in modules for name in code.co_names]
        meanings = [
            v if isinstance(v, int | float) else getattr(v, "_fields", None) for v in values
        ]
        digest.update(code.co_code + repr((code.co_consts, code.co_names, meanings)).encode())
        return member

    for root in (function, _sweep, sweep_rounds):
        Rebinder({}, add)(root)
    return digest.hexdigest()[:16]
