"""The cuda backend against the others: on a real device if there is one, else on the host."""

import dataclasses
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gpushape
from cuda_support import cases
from cuda_support.cases import TOLERANCE, assert_agree, on_cpu, on_device
from cuda_support.kernels import LANGUAGE, PRODUCT_KERNELS, scratch_kernel
from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.astro.elements import equinoctial_to_state
from gpushape.backends import PRECISIONS, open_backend
from gpushape.backends.batch import Rows, to_host
from gpushape.backends.cuda import sizing
from gpushape.kernels.models import Model

# A kernel that fell back would agree too, and prove nothing.
pytestmark = pytest.mark.filterwarnings("error::gpushape.errors.GpushapeWarning")
RAPID = PRODUCT_KERNELS["rapid"]


@pytest.fixture(autouse=True)
def _small_chunks(monkeypatch):
    monkeypatch.setattr(sizing, "CHUNK_BYTES", 2000)


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("name", PRODUCT_KERNELS)
def test_grids_and_lists_agree_with_cpu(cuda, name, precision):
    kernel, backend = PRODUCT_KERNELS[name], cuda.backend(precision)
    for batch in (cases.grid(), cases.transfer_list()):
        expected = on_cpu(kernel, batch, precision)
        assert 0.3 < np.mean(expected["status"] == gpushape.Status.OK) < 1
        found = backend.run_kernel(kernel, batch)
        if (name, precision) == ("fuel", "float32"):
            # Rounding can tip one of its decisions, and that transfer then takes other passes.
            close = [
                np.isclose(to_host(found[key]), values, TOLERANCE[precision], 0, equal_nan=True)
                for key, values in expected.items()
            ]
            assert np.all(close, axis=0).mean() > 0.99
            assert np.nanmax(np.abs(to_host(found["dv_km_s"]) / expected["dv_km_s"] - 1)) < 0.01
        else:
            assert_agree(found, expected, TOLERANCE[precision])


@pytest.mark.parametrize(
    ("options", "craft"),
    [
        ({"min_thrust": True}, {"launch_vinf_km_s": 1.0, "duty_cycle": 0.9, "full_power_au": 1.1}),
        ({"traced_nodes": 200}, {"arrival_vinf_km_s": 0.5}),
        ({"accuracy": 8.0}, {}),
    ],
)
def test_the_options_of_fuel_agree_with_cpu(cuda, options, craft):
    kernel, batch = Model("fuel", **options).kernel, cases.grid(1, 2, 3, **craft)
    found, expected = cuda.backend().run_kernel(kernel, batch), on_cpu(kernel, batch)
    ok = expected["status"] == gpushape.Status.OK
    assert ok.any()
    if "trace" in expected:  # only a transfer that can be flown has a path
        paths = to_host(found.pop("trace"))[:, ok], expected.pop("trace")[:, ok]
        np.testing.assert_allclose(*paths, rtol=1e-8, atol=1e-10)
    assert_agree(found, expected)


@pytest.mark.parametrize("precision", PRECISIONS)
def test_the_language_means_what_it_does_in_python(cuda, precision):
    batch = cases.grid()
    expected = open_backend("numpy", precision).run_kernel(LANGUAGE, batch)
    found = cuda.backend(precision).run_kernel(LANGUAGE, batch)
    assert_agree(found, expected, 1000 * np.finfo(precision).eps)


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize(("rows", "strides"), [(1, ()), (15, (5, 1)), (315, (105, 21, 3, 1))])
def test_scratch_and_wide_extra_rows(cuda, precision, rows, strides):
    extra = Rows(np.random.default_rng(3).normal(size=(rows, 37)), strides)
    kernel, batch = scratch_kernel(37), dataclasses.replace(cases.grid(), extra=extra)
    expected = open_backend("numpy", precision).run_kernel(kernel, batch)
    found = cuda.backend(precision).run_kernel(kernel, batch)
    assert_agree(found, expected, 100 * np.finfo(precision).eps)


def test_device_tables_give_device_results_on_the_callers_stream(cuda):
    backend, batch = cuda.backend(), cases.grid()
    with cuda.cupy.cuda.Stream(non_blocking=True):
        found = backend.run_kernel(RAPID, on_device(cuda.cupy, batch))
        assert all(isinstance(array, cuda.cupy.ndarray) for array in found.values())
        assert_agree(found, on_cpu(RAPID, batch))


def test_threads_can_share_a_device(cuda):
    batches = [cases.transfer_list(count) for count in range(150, 156)]
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda batch: cuda.backend().run_kernel(RAPID, batch), batches))
    for batch, found in zip(batches, results, strict=True):
        assert_agree(found, on_cpu(RAPID, batch))


@pytest.mark.parametrize("backend", ["auto", "cuda", "cpu", "numpy"])
def test_evaluate_takes_device_arrays(cuda, backend):
    rng = np.random.default_rng(4)
    start, end = (
        equinoctial_to_state(cases.orbits(rng, count, (0, 1))[:, :6], MU_SUN_KM3_S2)
        for count in (5, 7)
    )
    arrays = (start[:, None], end, rng.uniform(600, 1200, 7))
    options = {"model": "rapid", "mass_kg": 1000, "isp_s": 3000, "dry_mass_kg": 550}
    expected = gpushape.evaluate(*arrays, backend="cpu", **options)
    found = gpushape.evaluate(*map(cuda.cupy.asarray, arrays), backend=backend, **options)
    assert isinstance(found.dv_km_s, cuda.cupy.ndarray)
    assert len(np.unique(expected.status)) > 1
    for name in ("status", "revs", "dv_km_s", "propellant_kg"):
        np.testing.assert_allclose(getattr(found, name).get(), getattr(expected, name), rtol=1e-8)


@pytest.mark.usefixtures("cuda")
def test_a_scan_agrees_with_cpu(tmp_path):
    mission = {"origin": "earth", "to": "mars", "depart": "62000..62400", "tof_days": "500..900"}
    best = {}
    for backend in ("cuda", "cpu"):
        path = tmp_path / f"{backend}.h5"
        steps = {"depart_step_days": 20, "tof_step_days": 25}
        scan = gpushape.scan(**mission, **steps, model="rapid", backend=backend, output=path)
        best[backend] = scan.top(5).dv_km_s
    np.testing.assert_allclose(best["cuda"], best["cpu"], rtol=1e-6)
