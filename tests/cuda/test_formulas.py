"""Kepler's equation, states and draws as kernels, on all three backends, against outside truth."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from cuda_support.tools import has_nvrtc, require
from gpushape.astro.constants import AU_KM, DAY_S
from gpushape.astro.constants import MU_SUN_KM3_S2 as MU
from gpushape.astro.elements import equinoctial_to_state
from gpushape.backends import BACKEND_NAMES, open_backend
from gpushape.backends.batch import to_host
from gpushape.backends.cuda.offline import ARCHITECTURES, compile_for
from gpushape.backends.cuda.source import formula_source
from gpushape.backends.sources import Source
from gpushape.bodies import planets
from gpushape.costing.screening import AT_STATE
from gpushape.errors import GpushapeError, GpushapeWarning
from gpushape.kernels import philox
from gpushape.kernels.formulas import ON_DRIFTING_ELLIPSE, ON_ELLIPSE, STATE_AT_END, Formula
from gpushape.kernels.lanes import arctan2
from gpushape.kernels.precise import Row, arctan, cosine, cube_root, sine, tangent

pytestmark = pytest.mark.filterwarnings("error::gpushape.errors.GpushapeWarning")
FORMULAS = [ON_ELLIPSE, ON_DRIFTING_ELLIPSE, AT_STATE, STATE_AT_END, philox.UNIFORMS]


@pytest.fixture(params=BACKEND_NAMES)
def backend(request):
    if request.param == "cuda":
        return request.getfixturevalue("cuda").backend("float32")
    return open_backend(request.param, "float32", 1)  # which a formula takes no notice of


def random_orbits(count):
    rng = np.random.default_rng(7)
    low, high = (5e4, 0.5 * AU_KM, 0, 0, 0, 0, -400), (6e4, 6 * AU_KM, 1, 175, 360, 360, 400)
    orbits = rng.uniform(low, high, (count, 7))
    orbits[:4, 2] = 0, 1e-12, 0.999, 0.99999
    return orbits, rng.uniform(6e4, 7e4, count)


def textbook_states(orbits, mjd):
    epoch, a, e, i, node, periapsis, mean = orbits.T
    mean = (np.radians(mean) + np.sqrt(MU / a**3) * DAY_S * (mjd - epoch)) % (2 * np.pi)
    roots = [
        brentq(lambda x, m=m, e=one: x - e * np.sin(x) - m, 0, 2 * np.pi, xtol=1e-15)
        for m, one in zip(mean, e, strict=True)
    ]
    c, s, b = np.cos(roots), np.sin(roots), np.sqrt(1 - e * e)
    turn = Rotation.from_euler("ZXZ", np.column_stack([node, i, periapsis]), degrees=True)
    position = a * np.array([c - e, b * s, 0 * a])
    velocity = np.sqrt(MU / a) / (1 - e * c) * np.array([-s, b * c, 0 * a])
    return np.hstack([turn.apply(position.T), turn.apply(velocity.T)])


def assert_rows_are(rows, states, days):
    rows = to_host(rows)
    found = equinoctial_to_state(rows[:, :6], MU)
    assert found[:, :3] == pytest.approx(states[:, :3], abs=0.1)
    assert found[:, 3:] == pytest.approx(states[:, 3:], abs=1e-7)
    assert ((rows[:, 5] >= 0) & (rows[:, 5] <= 2 * np.pi)).all()
    assert np.array_equal(rows[:, 6], days)


def test_places_on_ellipses_and_at_states(backend):
    orbits, mjd = random_orbits(203)
    states = textbook_states(orbits, mjd)
    for formula, table in ((ON_ELLIPSE, orbits), (AT_STATE, states)):
        rows = backend.tabulate(formula, Source(table), Source(MU), Source(mjd))[0]
        assert_rows_are(rows, states, mjd)
    (back,) = backend.tabulate(STATE_AT_END, Source(rows), Source(MU))
    assert to_host(back) == pytest.approx(states, rel=1e-8, abs=1e-7)


@pytest.mark.parametrize("name", ["earth", "saturn"])
def test_places_of_planets(backend, name):
    """tests/bodies holds `Bodies.states` to Horizons."""
    bodies, mjd = planets(), np.linspace(4e4, 7e4, 77)
    planet = bodies.take([bodies.find(name)])
    if name == "saturn":  # with the periodic terms of a table for thousands of years
        rates = planet.drift.values.copy()
        rates[:, 6:] = 3e-4, -0.1, 0.9, 38.0
        planet = replace(planet, drift=replace(planet.drift, values=rates))
    sources = (Source(planet.orbits), Source(planet.drift.values), Source(mjd))
    assert_rows_are(*backend.tabulate(ON_DRIFTING_ELLIPSE, *sources), planet.states(0, mjd), mjd)


def test_a_row_is_the_same_wherever_it_stands(backend):
    orbits, mjd = random_orbits(100)
    orbits[50, 1:] = np.nan

    def rows(table, times):
        return to_host(*backend.tabulate(ON_ELLIPSE, table, Source(MU), times))

    whole = rows(Source(orbits), Source(mjd))
    assert np.isnan(whole[50, :6]).all()
    for index in ([], [7], np.arange(100)[::-3], [5] * 40):
        picked = rows(Source(orbits, index), Source(mjd, index))
        assert np.array_equal(picked, whole[index], equal_nan=True)
    assert np.array_equal(rows(Source(orbits[9]), Source(mjd))[9], whole[9])


def test_threads_share_out_the_rows():
    orbits, _ = random_orbits(10)
    mjd = np.linspace(6e4, 7e4, 70_001)
    sources = (Source(orbits, np.arange(len(mjd)) % 10), Source(MU), Source(mjd))
    one, two = (open_backend("cpu", threads=n).tabulate(ON_ELLIPSE, *sources) for n in (1, 2))
    assert np.array_equal(one, two)


@pytest.mark.parametrize(("seed", "first"), [(0, 0), (2**64 - 1, 2**40), (12345, 2**32 - 9)])
def test_uniforms_are_numpys_philox_to_the_bit(backend, seed, first):
    counters = Source(first + 1.0 + np.arange(50))
    (found,) = backend.tabulate(philox.UNIFORMS, Source(philox.key_row(seed, 11)), counters)
    words = np.random.Philox(key=seed | 11 << 64, counter=first).random_raw(200)
    assert np.array_equal(to_host(found).ravel(), ((words >> np.uint64(12)) + 0.5) / 2**52)


def functions(row: Row) -> None:
    x, y = row.given[0], row.given[1]
    row.out[0], row.out[1], row.out[2] = sine(x), cosine(x), tangent(x)
    row.out[3], row.out[4], row.out[5] = arctan(x), arctan2(y, x), cube_root(x * x + 1e-190)


def test_the_cpus_series_match_the_c_library():
    rng = np.random.default_rng(8)
    edges = np.pi / 4 * np.arange(-8, 9)
    x = np.r_[rng.uniform(-7, 7, 5000), rng.uniform(-1e5, 1e5, 500), np.logspace(-90, 4, 99), edges]
    formula, sources = Formula(functions, (1, 1), (6,)), (Source(x), Source(np.roll(x, 1)))
    found, wanted = (open_backend(name).tabulate(formula, *sources) for name in ("cpu", "numpy"))
    np.testing.assert_allclose(found, wanted, rtol=2e-14)


@pytest.mark.parametrize(
    "wrong",
    [
        Source(np.ones((3, 6))),
        Source(np.ones((4, 7))),
        *(Source(np.ones((3, 7)), [i]) for i in (-1, 3)),
    ],
)
def test_tables_that_do_not_fit_never_reach_native_code(wrong):
    with pytest.raises(ValueError, match=r"columns|go together|runs past"):
        open_backend("cpu").tabulate(ON_ELLIPSE, wrong, Source(MU), Source(np.ones(3)))


@pytest.mark.parametrize("architecture", [ARCHITECTURES[0], ARCHITECTURES[-1]])
@pytest.mark.parametrize("formula", FORMULAS, ids=lambda formula: formula.function.__name__)
def test_formulas_compile_for_a_gpu(formula, architecture):
    require(has_nvrtc(), "NVRTC")
    assert compile_for(formula_source(formula), architecture).spill_bytes == 0


def placed(backend):
    orbits, mjd = random_orbits(20)
    return backend.tabulate(ON_ELLIPSE, Source(orbits), Source(MU), Source(mjd))[0]


def test_a_formula_is_one_launch_and_no_wait(emulated):
    backend, machine = emulated.backend(), emulated.machine
    placed(backend)
    machine.forget()
    assert isinstance(placed(backend), emulated.cupy.ndarray)
    assert (len(machine.launches), machine.operations, machine.syncs) == (1, 0, 0)


def test_a_corrupted_formula_is_refused(emulated):
    emulated.machine.edit_source = lambda source: source.replace("tan(x)", "tan(x) * 1.0001")
    with pytest.raises(GpushapeError, match="failed its self-check"):
        placed(emulated.backend())


def test_a_formula_that_will_not_build_runs_on_the_cpu(emulated):
    emulated.machine.edit_source = lambda _: "#error no such instruction"
    with pytest.warns(GpushapeWarning, match="runs on the CPU"):
        assert np.array_equal(placed(emulated.backend()), placed(open_backend("cpu")))
