"""The emulation is only worth something if it takes the calls that CuPy takes, and no others."""

import inspect
import re
from types import ModuleType, SimpleNamespace

import numpy as np
import pytest

from cuda_support import fake_array, fake_cupy, machine
from cuda_support.kernels import PRODUCT_KERNELS
from cuda_support.tools import real_cupy, require
from gpushape.backends.cuda.source import cuda_source


def real_parameters(function):
    """Names in order, from the signature that Cython leaves in a docstring if there is no other."""
    try:
        return list(inspect.signature(function).parameters)
    except ValueError:
        line = [x for x in function.__doc__.splitlines() if re.match(r"[\w.]+\(", x)][:2][-1]
        inside = line[line.index("(") + 1 : line.rindex(")")]
        parts = [part.partition("=")[0].split() for part in inside.split(",")]
        return [words[-1] for words in parts if words and words[-1].isidentifier()]


def assert_same_calls(fake, real):
    names = [name for name in real_parameters(real) if name != "self"]
    ours = [p for p in inspect.signature(fake).parameters.values() if p.name != "self"]
    positional = [p.name for p in ours if p.kind != p.KEYWORD_ONLY]
    assert names[: len(positional)] == positional, real
    assert {p.name for p in ours} <= set(names), real


def compare(fake, real):
    count = 0
    for name, ours in vars(fake).items():
        if not name.startswith("_"):
            theirs = getattr(real, name)
            if isinstance(ours, SimpleNamespace | ModuleType):
                count += compare(ours, theirs)
            elif isinstance(ours, type):
                assert not issubclass(ours, Exception) or issubclass(theirs, ours.__base__)
            else:
                assert_same_calls(ours, theirs)
                count += 1
    return count


def test_the_fake_has_only_what_cupy_has():
    require(real_cupy(), "CuPy")
    import cupy
    import cupyx

    fake, fake_x = fake_cupy.fake_modules(machine.Machine())
    assert compare(fake, cupy) + compare(fake_x, cupyx) >= 15
    assert compare(fake.get_default_memory_pool(), cupy.cuda.MemoryPool) == 4
    for ours, theirs, names in [
        (machine.Stream, cupy.cuda.Stream, ("synchronize", "record")),
        (machine.Event, cupy.cuda.Event, ("synchronize",)),
        (fake_cupy.Kernel, cupy.RawKernel, ("compile", "__call__")),
        (fake_array.ndarray, cupy.ndarray, ("get",)),
    ]:
        for name in names:
            assert_same_calls(getattr(ours, name), getattr(theirs, name))
    assert hasattr(cupy.RawKernel, "kernel")
    assert hasattr(cupy.cuda.function.Function, "ptr")
    with pytest.raises(AssertionError):
        assert_same_calls(lambda stream, output: None, cupy.ndarray.get)


def test_a_launch_with_wrong_arguments_is_refused(emulated):
    cupy, backend = emulated.cupy, emulated.backend()
    kernel = backend.device.build(cuda_source(PRODUCT_KERNELS["rapid"].function, "float64"))
    table, layout = cupy.empty((2, 7)), cupy.empty(20, np.uint32)
    numbers = (*np.int32([1, 0, 0]), *np.uint32([0, 0, 0]), np.int64(0))
    right = (*[table] * 5, layout, table, table, layout, layout, layout, *numbers)
    kernel((1,), (64,), right)
    for wrong in [
        right[:-1],
        (*right[:-1], 0),
        (*right[:-1], np.int32(0)),
        (table.T, *right[1:]),
        (table.astype(np.float32), *right[1:]),
        (np.empty((2, 7)), *right[1:]),
    ]:
        with pytest.raises(AssertionError):
            kernel((1,), (64,), wrong)


def test_a_small_array_pins_the_pooled_block_that_it_was_cut_from(emulated):
    cupy, pool = emulated.cupy, emulated.cupy.get_default_memory_pool()
    cupy.empty(1 << 20, np.uint8)
    small = cupy.empty(1, np.uint8)
    pool.free_all_blocks()
    assert (pool.used_bytes(), pool.total_bytes()) == (512, 1 << 20)
    del small
    pool.free_all_blocks()
    assert pool.total_bytes() == 0


def test_device_and_host_arrays_do_not_mix(emulated):
    array = emulated.cupy.asarray([1.0, 2.0])
    with pytest.raises(TypeError):
        np.asarray(array)
    with pytest.raises(TypeError):
        array + np.ones(2)
    assert np.sqrt(np.float64(2) * array).get()[1] == 2
