"""Compile a formula with Numba into a loop over rows, and keep it on disk."""

import functools
import hashlib
from pathlib import Path
from typing import Any

import numba
import numpy as np

from gpushape.backends.kernel_cache import keep_on_disk
from gpushape.backends.lowering.unit import entry
from gpushape.backends.lowering.values import Vectors
from gpushape.backends.rebind import copy_with
from gpushape.backends.vector_compile import _OPTIONS, _digest, vector_bytes
from gpushape.kernels import series
from gpushape.kernels.formulas import Formula
from gpushape.kernels.precise import Row

# A formula is one long chain of steps that each wait for the last, so a Real spans several
# registers. On AVX-512, 4 of them were an eighth faster than 2, and 1.6 times as fast as 1.
REGISTERS = 4
_SERIES = ("arctan", "arctan2", "cosine", "cube_root", "sine", "tangent")
_SOURCE = b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py"))))

# `_sweep` sees its own values of these in each compiled copy.
formula: Any = None
WIDTH = 0


def lanes() -> int:
    """The rows that are taken side by side."""
    return REGISTERS * vector_bytes() // 8


def _sweep(
    tables: tuple[np.ndarray, ...],
    indices: tuple[np.ndarray, ...],
    results: tuple[np.ndarray, ...],
    given: np.ndarray,
    out: np.ndarray,
    first: int,
    last: int,
) -> None:
    """Fill rows first to last. An empty index stands for none. Spare lanes keep what they had."""
    row = (given, out)
    for base in range(np.uintp(first), np.uintp(last), np.uintp(WIDTH)):
        used, at = min(np.uintp(WIDTH), np.uintp(last) - base), np.uintp(0)
        for source in range(len(tables)):
            table, index = tables[source], indices[source]
            for column in range(np.uintp(table.shape[1])):
                if len(index):
                    for lane in range(used):
                        given[at + column, lane] = table[index[base + lane], column]
                elif len(table) > 1:
                    for lane in range(used):
                        given[at + column, lane] = table[base + lane, column]
                elif base == np.uintp(first):
                    for lane in range(np.uintp(WIDTH)):
                        given[at + column, lane] = table[0, column]
            at += np.uintp(table.shape[1])
        formula(row)
        at = np.uintp(0)
        for result in results:
            for column in range(np.uintp(result.shape[1])):
                for lane in range(used):
                    result[base + lane, column] = out[at + column, lane]
            at += np.uintp(result.shape[1])


@functools.cache
def compiled(wanted: Formula) -> Any:
    """`_sweep` for one formula, compiled or loaded, and ready to be called from any thread."""
    width, function = lanes(), wanted.function
    helpers = {name: getattr(series, name) for name in _SERIES}
    lowered = entry(function, Row, Vectors(64, width), helpers)
    sweep = copy_with(_sweep, {"formula": lowered, "WIDTH": width})
    # Numba watches this file alone, so the name carries all else that the machine code depends on.
    members: list[Any] = [function, *helpers.values()]
    recipe = "".join(map(_digest, members)).encode() + _SOURCE
    sweep.__qualname__ = f"{function.__name__}_x{width}_{hashlib.sha256(recipe).hexdigest()[:16]}"
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(sweep)
    keep_on_disk(dispatcher)
    table, several, array = numba.float64[:, ::1], numba.types.UniTuple, numba.types.Array
    dispatcher.compile(
        (
            several(array(numba.float64, 2, "C", readonly=True), len(wanted.sources)),
            several(array(numba.uint64, 1, "C", readonly=True), len(wanted.sources)),
            several(table, len(wanted.results)),
            table,
            table,
            numba.intp,
            numba.intp,
        )
    )
    dispatcher.disable_compile()
    return dispatcher
