"""The host backends agree, and a result does not depend on its neighbours. See also tests/cuda."""

import subprocess
import sys
import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.common import SPACECRAFT, near_earth_transfers
from gpushape import InputError, evaluate
from gpushape.backends import open_backend
from gpushape.backends.batch import Batch, Rows, setup_rows
from gpushape.backends.vector_compile import _digest, compiled_rounds
from gpushape.backends.vector_rounds import empty_pool
from gpushape.kernels.models import Model
from truth import MU, random_states

MODELS = ["rapid", "keplerian", "fuel"]


def transfers(model, count):
    rng = np.random.default_rng(11)
    start, end = random_states(rng, count, (0.9, 1.1), 0.1, 3), random_states(rng, count)
    craft = {"mass_kg": 1000, "thrust_n": 0.35, "isp_s": 3000} if model == "fuel" else {}
    return (start, end, rng.uniform(40, 1500, count)), {"model": model, **craft}


@pytest.mark.parametrize("model", MODELS)
def test_numpy_agrees_with_cpu(model):
    ends, options = transfers(model, 40)
    cpu, arrays = (evaluate(*ends, **options, backend=name) for name in ("cpu", "numpy"))
    assert 0.2 < cpu.ok.mean() < 1
    for name, values in cpu.columns.items():
        np.testing.assert_allclose(arrays.columns[name], values, rtol=1e-7, err_msg=name)


@pytest.mark.parametrize("precision", ["float64", "float32"])
@pytest.mark.parametrize("model", MODELS)
def test_order_threads_and_batch_size_change_no_bit(model, precision):
    ends, options = transfers(model, 403)
    whole = evaluate(*ends, **options, backend="cpu", precision=precision, threads=1)
    for rows in (np.random.default_rng(0).permutation(403), [17], slice(3, 40)):
        part = evaluate(
            *(x[rows] for x in ends), **options, backend="cpu", precision=precision, threads=3
        )
        for name, values in part.columns.items():
            np.testing.assert_array_equal(values, whole.columns[name][rows], err_msg=name)


@pytest.mark.parametrize("backend", ["cpu", "numpy"])
@pytest.mark.parametrize("nesting", [(1, 2, 0), (0, 2, 1)])
def test_the_nesting_of_axes_changes_no_result(backend, nesting):
    start = np.array([[1.5e8, 0, 0, 0, 0, turn, 0] for turn in (0.0, 1.0, 2.0)])
    end = np.array([[2e8, 0.1, 0, 0.01, 0, 0.5 * n, 900 + 10 * n] for n in range(12)])
    setup = setup_rows(mu_km3_s2=1.327e11, revs_min=[1, 2], revs_max=[1, 2])
    batch = Batch((3, 4, 2), Rows(start, (1,)), Rows(end, (4, 1)), Rows(setup, (0, 0, 1)))
    plain, nested = (
        open_backend(backend).run(Model("keplerian"), replace(batch, nesting=order))
        for order in ((), nesting)
    )
    assert len(np.unique(plain["dv_km_s"], equal_nan=True)) > 20
    np.testing.assert_equal(nested, plain)
    assert nested["dv_km_s"].flags.c_contiguous


def test_a_stride_past_its_table_never_reaches_native_code():
    table, setup = np.ones((3, 7)), Rows(setup_rows(mu_km3_s2=MU))
    with pytest.raises(ValueError, match="run past"):
        open_backend("cpu").run(Model("rapid"), Batch((3,), Rows(table), Rows(table, (2,)), setup))


@pytest.mark.parametrize(
    ("arguments", "named"),
    [(("gpu",), "'gpu'"), (("cpu", "half"), "'half'"), (("cpu", "float32", 0), "0 threads")],
)
def test_a_bad_choice_is_named(arguments, named):
    with pytest.raises(InputError, match=named):
        open_backend(*arguments)


def test_auto_falls_back_without_numba_and_says_why():
    code = (
        "import sys; sys.modules['numba'] = sys.modules['cupy'] = None\n"
        "from gpushape.backends import open_backend\n"
        "backend = open_backend(); print(backend.name, backend.reason)"
    )
    said = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert said.stdout.startswith("numpy no cuda: ")
    assert "no cpu: Numba cannot be imported" in said.stdout


def test_the_compiled_cache_notices_a_changed_constant(monkeypatch):
    """Numba's own cache watches one file, and would keep serving the old machine code."""
    function = Model("rapid").kernel.function
    before = _digest(function)
    assert _digest(function) == before
    monkeypatch.setattr("gpushape.kernels.shape.P_FLOOR", 0.2)
    assert _digest(function) != before


def test_a_thread_finishes_its_waiting_candidates_after_the_others_have_left(monkeypatch):
    def late(*arguments):
        if threading.current_thread() is not threading.main_thread():
            pool = empty_pool(*arguments)
            started.set()
            return pool
        started.wait(5)
        return empty_pool(*arguments)

    def slow(*arguments):
        sweep(*arguments)
        if threading.current_thread() is not threading.main_thread():
            time.sleep(0.2)

    model, started = Model("fuel"), threading.Event()
    batch = near_earth_transfers(400).batch(**SPACECRAFT)
    expected = open_backend("cpu", threads=1).run(model, batch)
    sweep = compiled_rounds(model.kernel.rounds, "float64")
    monkeypatch.setattr("gpushape.backends.cpu.empty_pool", late)
    monkeypatch.setattr("gpushape.backends.cpu.compiled_rounds", lambda *_: slow)
    np.testing.assert_equal(open_backend("cpu", threads=2).run(model, batch), expected)
