"""Run a kernel on one candidate at a time, counting its arithmetic and its calls."""

import operator
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from gpushape.backends.batch import Batch
from gpushape.backends.rebind import Rebinder
from gpushape.kernels.lanes import Job
from gpushape.kernels.models import Kernel

ARITHMETIC, SCRATCH = "+ - × ÷ √", "work[]"
_counts: Counter[str] = Counter()


class _Counted:
    """A number that reports what is done with it."""

    __slots__ = ("x",)
    __array_ufunc__ = None

    def __init__(self, x: Any) -> None:
        self.x = _plain(x)

    def __neg__(self) -> "_Counted":
        return _Counted(-self.x)


class _Scratch(dict[int, Any]):
    """A `Job.work` that reports each read and write."""

    def __getitem__(self, at: int) -> Any:
        _counts[SCRATCH] += 1
        return super().__getitem__(at)

    def __setitem__(self, at: int, value: Any) -> None:
        _counts[SCRATCH] += 1
        super().__setitem__(at, value)


def _plain(x: Any) -> np.float64:
    return x.x if isinstance(x, _Counted) else np.float64(x)


def _counting(function: Callable) -> Callable:
    def count(*values: Any) -> _Counted:
        _counts[ARITHMETIC] += 1
        return _Counted(function(*map(_plain, values)))

    return count


def _free(function: Callable) -> Callable:
    return lambda *values: _Counted(function(*map(_plain, values)))


for _name in ("add", "sub", "mul", "truediv"):
    _operation = _counting(getattr(operator, _name))
    setattr(_Counted, f"__{_name}__", _operation)
    setattr(_Counted, f"__r{_name}__", lambda a, b, operation=_operation: operation(b, a))
for _name in ("lt", "le", "gt", "ge", "eq", "ne"):
    _operation = getattr(operator, _name)
    setattr(_Counted, f"__{_name}__", lambda a, b, compare=_operation: compare(a.x, _plain(b)))

_PRIMITIVES = {
    "real": _Counted,
    "where": lambda mask, yes, no: _Counted(yes if mask else no),
    "most": lambda x: int(x.x),
    **{name: _counting(getattr(np, name)) for name in ("sqrt", "arctan2", "exp", "log")},
    **{name: _free(getattr(np, name)) for name in ("absolute", "floor", "maximum", "minimum")},
}


def mean_counts(kernel: Kernel, batch: Batch) -> dict[str, float]:
    """For a mean candidate of a flat batch: `ARITHMETIC`, `SCRATCH`, and each function's calls.

    One lane waits for no other, so this is the useful work alone.
    """

    def tallied(function: Any) -> Callable:
        def call(*arguments: Any) -> Any:
            _counts[function.__name__] += 1
            return function(*arguments)

        return call

    run = Rebinder(_PRIMITIVES, tallied)(kernel.function)
    _counts.clear()
    for i in range(batch.size):
        start, end, setup, extra = (t.values[i * sum(t.strides)] for t in batch.tables)
        start, change, setup, extra = (
            [*map(_Counted, x)] for x in (start, end - start, setup, extra)
        )
        with np.errstate(all="ignore"):
            run(Job(start, change, setup, extra, kernel.constants, _Scratch(), defaultdict(float)))
    return {name: count / batch.size for name, count in _counts.items()}
