"""A compiled formula over whole tables, shared between threads."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from gpushape.backends.batch import to_host
from gpushape.backends.formulas.compiling import compiled, lanes
from gpushape.backends.sources import Source
from gpushape.kernels.formulas import Formula

FEWEST_FOR_A_THREAD = 1 << 15  # about a third of a millisecond, or three times a thread's start
_NO_INDEX = np.empty(0, np.int64)


def tabulate(
    formula: Formula, sources: list[Source], count: int, threads: int
) -> tuple[np.ndarray, ...]:
    """The formula's results, for checked sources."""
    sweep = compiled(formula)
    tables = tuple(_read_only(to_host(source.values), np.float64) for source in sources)
    indices = tuple(
        _read_only(_NO_INDEX if s.index is None else s.index, np.uint64) for s in sources
    )
    results = tuple(np.empty((count, width)) for width in formula.results)
    parts = max(1, min(threads, count // FEWEST_FOR_A_THREAD))

    def fill(part: int) -> None:
        given, out = (_aligned(sum(widths)) for widths in (formula.sources, formula.results))
        sweep(
            tables, indices, results, given, out, count * part // parts, count * (part + 1) // parts
        )

    if parts == 1:
        fill(0)
    else:
        with ThreadPoolExecutor(parts) as pool:
            list(pool.map(fill, range(parts)))
    return results


def _aligned(reals: int) -> np.ndarray:
    """Room for some Reals, at an address that vector loads accept."""
    width = lanes()
    raw = np.zeros((reals + 1) * width)
    skip = -(raw.ctypes.data // raw.itemsize) % width
    return raw[skip : skip + reals * width].reshape(reals, width)


def _read_only(array: np.ndarray, dtype: type) -> np.ndarray:
    view: np.ndarray = array.view(dtype)
    view.flags.writeable = False
    return view
