"""A formula on the device: one launch on the current stream, and nothing to wait for."""

from typing import Any

import numpy as np

from gpushape.astro.elements import Array
from gpushape.backends.arrays import NumpyBackend
from gpushape.backends.batch import to_host
from gpushape.backends.cuda.selfcheck import TOLERANCE
from gpushape.backends.cuda.source import BLOCK_THREADS
from gpushape.backends.sources import Source
from gpushape.errors import GpushapeError
from gpushape.kernels.formulas import Formula

CHECKED_ROWS = 8
_TURNS = (0.0, 2 * np.pi, -2 * np.pi)


def launch_formula(
    cupy: Any, built: Any, formula: Formula, sources: list[Source], count: int
) -> tuple[Array, ...]:
    """The results, on the device. Sources that share an index send it once."""
    indices = {id(s.index): s.index for s in sources if s.index is not None}
    sent = {key: cupy.asarray(index) for key, index in indices.items()}
    unused, arguments = cupy.empty(1, np.int64), []
    for source in sources:  # the order and types of formula.cuh
        step = int(len(source.values) > 1) if source.index is None else -1
        arguments += [
            cupy.asarray(source.values),
            sent.get(id(source.index), unused),
            np.int32(step),
        ]
    results = tuple(cupy.empty((count, width), np.float64) for width in formula.results)
    built((-(-count // BLOCK_THREADS),), (BLOCK_THREADS,), (*arguments, *results, np.int64(count)))
    return results


def check_formula(
    formula: Formula, sources: list[Source], results: tuple[Array, ...], device: str
) -> None:
    """Refuse a device whose first few rows differ from NumPy's."""
    few = (
        Source(to_host(s.values[:CHECKED_ROWS]))
        if s.index is None
        else Source(to_host(s.values), s.index[:CHECKED_ROWS])
        for s in sources
    )
    tolerance = TOLERANCE["float64"]
    for result, wanted in zip(
        results, NumpyBackend("float64").tabulate(formula, *few), strict=True
    ):
        found = to_host(result[:CHECKED_ROWS])
        # An angle that rounding has put on the other side of zero is no fault.
        close = [np.isclose(found + turn, wanted, tolerance, tolerance) for turn in _TURNS]
        sound = np.isfinite(wanted).all(axis=1, keepdims=True)
        if (sound & ~np.any(close, axis=0)).any():
            raise GpushapeError(
                f"The {device} failed its self-check: the {formula.function.__name__} kernel "
                "differs from the CPU's. Use the cpu backend, and please report this with the "
                "output of `gpushape info`."
            )
