"""`cupy.ndarray` over host memory, as strict as the real one about mixing with NumPy."""

import contextlib
import functools
import inspect
import operator
from types import SimpleNamespace

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from cuda_support.tools import real_cupy

_signature = functools.cache(inspect.signature)


def check_call(real, args, kwargs):
    """Fail if CuPy's own function would not take these arguments."""
    with contextlib.suppress(ValueError):  # some of its compiled functions show no signature
        _signature(real).bind(*args, **kwargs)


class ndarray(NDArrayOperatorsMixin):
    """Operations other than copies run at once, after what the current stream holds."""

    __hash__ = None

    def __init__(self, machine, values, block):
        self._machine, self._values, self._block = machine, values, block

    @property
    def device(self):
        return SimpleNamespace(id=self._block.device)

    def get(self, stream=None, order="C", out=None, blocking=True):
        stream, values = stream or self._machine.stream, self._values
        if out is None:
            out = np.empty(self.shape, self.dtype, order)
        assert (out.shape, out.dtype) == (self.shape, self.dtype)
        if not blocking:
            assert self._machine.is_pinned(out), "this copy would block"
            assert out.flags.c_contiguous
            assert values.flags.c_contiguous
        self._machine.downloaded.append(out.nbytes)
        stream.put("download", lambda: np.copyto(out, values))
        if blocking:
            stream.synchronize()
        return out

    def view(self, dtype):
        return ndarray(self._machine, self._values.view(dtype), self._block)

    def __array__(self, *_, **__):
        raise TypeError("Implicit conversion to a NumPy array is not allowed. Please use `.get()`")

    def __array_ufunc__(self, ufunc, method, *args, **kwargs):
        if method != "__call__" or (real_cupy() and not hasattr(real_cupy(), ufunc.__name__)):
            return NotImplemented
        with np.errstate(all="ignore"):
            return apply(self._machine, ufunc, args, kwargs)

    def __array_function__(self, function, _types, args, kwargs):
        if real := real_cupy():
            for name in (*function.__module__.split(".")[1:], function.__name__):
                real = getattr(real, name)
            check_call(real, args, kwargs)
        return apply(self._machine, function, args, kwargs)

    def __getattr__(self, name):
        if name.startswith("_") or (real_cupy() and not hasattr(real_cupy().ndarray, name)):
            raise AttributeError(name)
        found = getattr(self._values, name)
        if name == "T":
            return ndarray(self._machine, found, self._block)
        if not callable(found):
            return found
        method = getattr(np.ndarray, name)
        return lambda *args, **kwargs: apply(self._machine, method, (self, *args), kwargs)

    def __getitem__(self, index):
        if isinstance(index, slice):  # a view, which gives the stream no reason to catch up
            return ndarray(self._machine, self._values[index], self._block)
        return apply(self._machine, lambda a, i: a[i], (self, index), {})

    def __setitem__(self, index, value):
        self._machine.operations += 1
        apply(self._machine, operator.setitem, (self, index, value), {})

    def __len__(self):
        return len(self._values)

    def __iter__(self):
        return (self[i] for i in range(len(self)))

    def __bool__(self):
        return bool(self.get())

    def __int__(self):
        return int(self.get())

    def __float__(self):
        return float(self.get())


def apply(machine, function, args, kwargs):
    """Call NumPy on the values of device arrays, and put what it returns on the device."""
    inputs = []

    def unwrapped(x):
        if isinstance(x, np.ndarray):
            raise TypeError(f"Unsupported type {type(x)}")
        if isinstance(x, ndarray):
            assert x.device.id == machine.here.device, "the array is on another device"
            inputs.append(x)
            return x._values
        return type(x)(map(unwrapped, x)) if type(x) in (list, tuple) else x

    def wrapped(x):
        if type(x) in (list, tuple):
            return type(x)(map(wrapped, x))
        if not isinstance(x, np.ndarray | np.generic):
            return x
        x = np.asarray(x)
        owner = next((a for a in inputs if np.may_share_memory(a._values, x)), None)
        machine.operations += owner is None
        return ndarray(machine, x, machine.claim(x.nbytes) if owner is None else owner._block)

    try:
        args, kwargs = unwrapped(args), {key: unwrapped(value) for key, value in kwargs.items()}
        machine.stream.catch_up()
        return wrapped(function(*args, **kwargs))
    finally:
        inputs.clear()  # or these closures, which refer to themselves, would hold device memory
