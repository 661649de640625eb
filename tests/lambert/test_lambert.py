"""The lambert model against lamberthub, textbook transfers and SciPy flights."""

import contextlib
import itertools

import numpy as np
import pytest

import gpushape
from gpushape import InputError, Status, evaluate
from gpushape.backends import PRECISIONS
from truth import AU, DAY, MU, coast, miss, orbit_state, random_states


@pytest.fixture(scope="module")
def gooding():
    """Another algorithm than ours, and plain Python: its Izzo solver waits long for Numba."""
    from lamberthub import gooding1990

    return gooding1990


def outside_arcs(solver, start, end, days, counts):
    """(first impulse, second impulse, count) of every arc."""
    arcs = []
    for revs, prograde, low in itertools.product(counts, (True, False), (True, False)):
        with contextlib.suppress(ValueError):  # no arc of this count
            one, two = solver(MU, start[:3], end[:3], days * DAY, revs, prograde, low, 99, 1e-13)
            arcs.append((np.linalg.norm(one - start[3:]), np.linalg.norm(two - end[3:]), revs))
    return arcs


def near(degrees, rng, count):
    """Ends within 1e-3° to 3° of this transfer angle, on slightly inclined orbits."""
    off = rng.choice([-1, 1], count) * 10 ** rng.uniform(-3, 0.5, count)
    at = rng.uniform(0, 360, count)
    end = orbit_state(rng.uniform(0.98, 1.4, count), 0.01, 0.002, 40, -40, at + degrees + off)
    return orbit_state(1, 0.02, 0.001, 100, -100, at), end, rng.uniform(100, 1500, count)


def family(name, count=25):
    rng = np.random.default_rng(5)
    if name in ("180", "360"):
        return near(int(name), rng, count)
    most_i = 179 if name == "retrograde" else 20
    start, end = (random_states(rng, count, most_e=0.7, most_i=most_i) for _ in range(2))
    return start, end, rng.uniform(*((3, 120) if name == "hyperbolic" else (100, 3000)), count)


FAMILIES = ["ordinary", "hyperbolic", "retrograde", "180", "360"]


@pytest.mark.parametrize("name", FAMILIES)
def test_the_cheapest_arc_is_lamberthubs(gooding, name):
    start, end, days = family(name)
    found = evaluate(start, end, days, model="lambert")
    free = evaluate(start, end, days, model="lambert", launch_vinf_km_s=9, arrival_vinf_km_s=2)
    for i in range(len(days)):
        arcs = outside_arcs(gooding, start[i], end[i], days[i], range(int(days[i] / 120) + 1))
        best = min(arcs, key=lambda arc: arc[0] + arc[1])
        ours = found.depart_vinf_km_s[i], found.arrive_vinf_km_s[i], found.revs[i]
        assert ours == pytest.approx(best, rel=1e-6)
        assert found.dv_km_s[i] == pytest.approx(best[0] + best[1], rel=1e-6)
        paid = min(max(one - 9, 0) + max(two - 2, 0) for one, two, _ in arcs)
        assert free.dv_km_s[i] == pytest.approx(paid, rel=1e-6, abs=1e-9)


def test_a_given_count_has_an_arc_exactly_when_lamberthub_finds_one(gooding):
    start, end, days = family("ordinary")
    found = evaluate(start, end, days, model="lambert", revs=np.arange(5)[:, None])
    assert 0.2 < found.ok.mean() < 0.8
    for revs, i in np.ndindex(found.ok.shape):
        arcs = outside_arcs(gooding, start[i], end[i], days[i], [revs])
        assert found.status[revs, i] == (Status.OK if arcs else Status.NO_SHAPE)
        if arcs:
            assert found.dv_km_s[revs, i] == pytest.approx(min(a + b for a, b, _ in arcs), rel=1e-8)


@pytest.mark.parametrize("name", FAMILIES)
def test_backends_and_precisions_agree(name):
    ends = family(name, 300)
    cpu, arrays = (evaluate(*ends, model="lambert", backend=b) for b in ("cpu", "numpy"))
    np.testing.assert_allclose(arrays.dv_km_s, cpu.dv_km_s, rtol=1e-9)
    single = evaluate(*ends, model="lambert", precision="float32")
    # 1e-3° from a line, float32's longitudes fix the plane to 1 %.
    np.testing.assert_allclose(single.dv_km_s, cpu.dv_km_s, 2e-2 if name.isdigit() else 1e-4)
    assert cpu.ok.all()
    part = evaluate(*(x[7:20] for x in ends), model="lambert", backend="cpu")
    np.testing.assert_array_equal(part.dv_km_s, cpu.dv_km_s[7:20])


@pytest.mark.parametrize("precision", ["float64", "float32"])
@pytest.mark.parametrize(("first_i", "last_i"), [(0, 0), (33, 33), (28.5, 0), (150, 160)])
def test_hohmann_at_exactly_180_degrees_splits_the_plane_change(first_i, last_i, precision):
    start, end = orbit_state(1, 0, first_i, 70, 0, 0), orbit_state(3, 0, last_i, 70, 0, 180)
    days = np.pi * np.sqrt((2 * AU) ** 3 / MU) / DAY
    body = np.sqrt(MU / AU / np.array([[1], [3]]))
    arc = body * np.sqrt([[1.5], [0.5]])
    share = np.linspace(0, 1, 100_001)
    turns = np.radians(first_i - last_i) * np.array([share, 1 - share])
    least = np.sqrt(body**2 + arc**2 - 2 * body * arc * np.cos(turns)).sum(axis=0).min()
    found = evaluate(start, end, days, model="lambert", precision=precision)
    assert found.dv_km_s == pytest.approx(least, rel=1e-8 if precision == "float64" else 1e-5)


@pytest.mark.parametrize("turns", [1, 1 + 1e-5, 2 - 1e-5, 3, 400])
def test_staying_on_an_orbit_is_free_even_at_360_degrees(turns):
    state, days = orbit_state(1, 0.3, 12, 50, 80, 110), 2 * np.pi * np.sqrt(AU**3 / MU) / DAY
    end = coast(state, (turns - round(turns)) * days) if turns % 1 else state
    assert evaluate(state, end, turns * days, model="lambert").dv_km_s < 2e-4


def test_float32_holds_on_the_fastest_hyperbolas():
    start, end, days = family("hyperbolic", 100)
    both = (evaluate(start, end, days / 300, model="lambert", precision=p) for p in PRECISIONS)
    np.testing.assert_allclose(*(found.dv_km_s for found in both), rtol=1e-4)


def test_a_parabola_has_eulers_flight_time():
    start, end = orbit_state(1, 0, 5, 20, 0, 30), orbit_state(1.6, 0.1, 9, 60, 10, 70)
    radii, chord = np.linalg.norm([start[:3], end[:3]], axis=1), np.linalg.norm((end - start)[:3])
    days = ((radii.sum() + chord) ** 1.5 - (radii.sum() - chord) ** 1.5) / 6 / np.sqrt(MU) / DAY
    path = gpushape.trajectory(start, end, days, model="lambert")
    escape = np.sqrt(2 * MU / np.linalg.norm(path.states[:, :3], axis=1))
    np.testing.assert_allclose(np.linalg.norm(path.states[:, 3:], axis=1), escape, rtol=1e-7)


@pytest.mark.parametrize("name", FAMILIES)
def test_the_trajectory_is_a_coast_that_arrives(name):
    for start, end, days in zip(*family(name, 3), strict=True):
        craft = {"model": "lambert", "mass_kg": 900, "isp_s": 3000, "launch_vinf_km_s": 1}
        path, cost = (run(start, end, days, **craft) for run in (gpushape.trajectory, evaluate))
        assert miss(path.states[-1], end) == pytest.approx((0, cost.arrive_vinf_km_s[()]), abs=1e-7)
        assert miss(path.states[0], start) == pytest.approx(
            (0, cost.depart_vinf_km_s[()]), abs=1e-7
        )
        assert miss(coast(path.states[0], path.t_days[300]), path.states[300])[0] < 1e-5
        assert path.propellant_kg == pytest.approx(cost.propellant_kg)
        assert (np.diff(path.t_days) > 0).all()
        assert not path.thrust_n.any()


def test_it_refuses_what_an_impulse_cannot_honour():
    with pytest.raises(InputError, match="cannot honour duty_cycle"):
        evaluate(*family("ordinary"), model="lambert", duty_cycle=0.9)


def test_a_scan_ranks_and_plots(cli):
    """Mars 2020 left on 30 July with a C3 near 14.5 km²/s², and arrived on 18 February."""
    line = "scan --from earth --to mars --depart 2020-06-01..2020-09-30 --tof 150..300 --step 1"
    assert "peak" not in cli(line, "--model", "lambert", "-o", "m.h5").stdout
    scan = gpushape.open_scan("m.h5")
    assert scan.top(1).rows()[0]["depart_date"].startswith("2020-07")
    assert scan.read().depart_vinf_km_s[0, 59, 53] ** 2 == pytest.approx(14.5, abs=0.2)
    cli("plot m.h5 --quantity depart_vinf_km_s -o m.png")
