"""What `evaluate` and `montecarlo` ask of a device, counted in the emulation."""

import numpy as np
import pytest

import gpushape
from cuda_support import cases
from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.astro.elements import equinoctial_to_state
from gpushape.costing import listed
from gpushape.errors import GpushapeWarning, InputError

pytestmark = pytest.mark.filterwarnings("error::gpushape.errors.GpushapeWarning")
CRAFT = {"mass_kg": 1000, "isp_s": 3000}


def transfers(count=200):
    rng = np.random.default_rng(4)
    orbits = (cases.orbits(rng, count, (0, 1))[:, :6] for _ in range(2))
    return *(equinoctial_to_state(o, MU_SUN_KM3_S2) for o in orbits), rng.uniform(600, 1200, count)


def warm(machine, *arrays, **options):
    gpushape.evaluate(*arrays, **options)
    machine.forget()
    return gpushape.evaluate(*arrays, **options)


@pytest.mark.parametrize("options", [{}, CRAFT, {**CRAFT, "thrust_n": 0.5}])
def test_a_warm_call_on_device_arrays_launches_and_waits_little(emulated, options):
    machine = emulated.machine
    warm(machine, *map(emulated.cupy.asarray, transfers()), **options)
    again = len(machine.launches) - 3  # for transfers that need more scratch
    assert 0 <= again <= 2 * ("thrust_n" in options)
    assert machine.operations <= 20
    assert machine.syncs == 2 + again
    assert sum(machine.downloaded) < 100
    assert sum(machine.uploaded) < 1000


def test_host_arrays_cross_the_bus_once_each_way(emulated):
    arrays, machine = transfers(2000), emulated.machine
    found = warm(machine, *arrays, **CRAFT)
    assert 0 <= sum(machine.uploaded) - sum(array.nbytes for array in arrays) < 1000
    results = sum(array.nbytes for name, array in found.columns.items() if name != "tof_days")
    assert 0 <= sum(machine.downloaded) - results < 100
    wanted = gpushape.evaluate(*arrays, **CRAFT, backend="cpu")
    cases.assert_agree(found.columns, wanted.columns)


@pytest.mark.parametrize("backend", ["cpu", "numpy"])
def test_a_host_backend_does_no_arithmetic_on_the_device(emulated, backend):
    arrays = map(emulated.cupy.asarray, transfers(20))
    found = warm(emulated.machine, *arrays, backend=backend, **CRAFT)
    assert isinstance(found.dv_km_s, emulated.cupy.ndarray)
    assert emulated.machine.operations + len(emulated.machine.launches) <= 1


@pytest.mark.parametrize("name", ["start", "tof_days", "mass_kg"])
def test_an_array_on_another_gpu_is_refused(emulated, name):
    given = dict(zip(("start", "end", "tof_days"), transfers(), strict=True))
    given |= {"mass_kg": np.full(200, 1000.0), "isp_s": 3000}
    with emulated.cupy.cuda.Device(1):
        given[name] = emulated.cupy.asarray(given[name])
        assert gpushape.evaluate(**given).dv_km_s.device.id == 1
    with pytest.raises(InputError, match=r"on GPU 1, but the work is on GPU 0"):
        gpushape.evaluate(**given)


def test_faults_in_device_arrays_are_named(cuda):
    start, end, days = transfers()
    end[7, 3:] *= 2
    with pytest.warns(GpushapeWarning, match=r"Transfer \[7\]: the arrival orbit is open"):
        gpushape.evaluate(*map(cuda.cupy.asarray, (start, end, days)))
    days[9] = np.nan
    with pytest.raises(InputError, match=r"Transfer \[9\]: the flight time"):
        gpushape.evaluate(*map(cuda.cupy.asarray, (start, end, days)))


@pytest.mark.parametrize("backend", ["cuda", "cpu"])
def test_parts_change_no_result_and_no_message(cuda, monkeypatch, backend):
    start, end, days = transfers(9)
    arrays = (start[:5, None, None], end[:7, None], days)
    options = {"mass_kg": np.linspace(900, 1100, 7)[:, None], "isp_s": 3000, "backend": backend}
    whole = gpushape.evaluate(*arrays, **options, dry_mass_kg=600)
    monkeypatch.setattr(listed, "_MOST_IN_A_PART", 30)
    cases.assert_agree(
        gpushape.evaluate(*arrays, **options, dry_mass_kg=600).columns, whole.columns, 0
    )
    start[3:5, 3:] *= 2
    with pytest.warns(GpushapeWarning, match="for 126 of 315") as said:
        gpushape.evaluate(*arrays, **options)
    assert len(said) == 1


def test_a_dear_model_is_not_started_on_a_list_with_a_late_fault(monkeypatch):
    start, end, days = transfers()
    days[-1] = -1
    monkeypatch.setattr(listed, "_MOST_IN_A_PART", 30)
    monkeypatch.setattr(listed, "cost", None)
    with pytest.raises(InputError, match=r"Transfer \[199\]"):
        gpushape.evaluate(start, end, days, **CRAFT, thrust_n=0.5, backend="cpu")


def test_draws_go_up_as_epochs_and_only_results_come_back(emulated, tmp_path):
    def run(name, **options):
        leg = {"origin": "earth", "to": "mars", "depart": (62000, 63000), "tof_days": (500, 1200)}
        return gpushape.montecarlo(**leg, **CRAFT, seed=1, output=tmp_path / name, **options)

    run("warm.h5", samples=8)
    (machine := emulated.machine).forget()
    found = run("cuda.h5", samples=2000).read()
    assert len(machine.launches) <= 2 * 3  # both ends and the model, for a first draw and the rest
    assert sum(machine.uploaded) < 2 * 8 * 2000 + 4000
    assert sum(machine.downloaded) < 4 * 8 * 2000 + 200
    wanted = run("cpu.h5", samples=2000, backend="cpu").read()
    assert np.array_equal(found.tof_days, wanted.tof_days)
    np.testing.assert_allclose(found.dv_km_s, wanted.dv_km_s, rtol=1e-9)
