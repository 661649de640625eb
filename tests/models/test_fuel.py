"""`fuel` against solved optima, on the hard kinds of transfer, and in independent flights."""

import numpy as np
import pytest
from scipy.stats import spearmanr

import gpushape
from gpushape import GpushapeError, Status, evaluate
from truth import G0, coast, fly, miss, orbit_state, random_states, reference

CRAFT = {"mass_kg": 1500.0, "thrust_n": 0.45, "isp_s": 3000.0}
EARTH = orbit_state(1.0, 0.0167, 0.001, 10, 93, 40)


def arguments(table, row=slice(None)):
    keys = ("start", "end", "tof_days", "mu_km3_s2", "mass_kg", "thrust_n", "isp_s")
    return {key: getattr(table, key)[row] for key in keys}


def flown_miss(transfer, **options):
    path = gpushape.trajectory(**transfer, **options)
    assert path.throttle.max() <= 1 + 1e-9
    arrival = fly(transfer["start"], path.t_days, path.accel_mm_s2)
    return path, miss(arrival, transfer["end"])


@pytest.fixture(scope="module")
def asteroids():
    rng = np.random.default_rng(7)
    end = random_states(rng, 160, (0.9, 1.9), 0.4, 10)
    return {"start": EARTH, "end": end, "tof_days": rng.uniform(700, 2500, 160)}


@pytest.mark.parametrize("precision", ["float64", "float32"])
def test_solved_optima(precision):
    table = reference("optima")
    found = evaluate(**arguments(table), precision=precision)
    assert found.ok.mean() >= 0.98
    error = (found.dv_km_s / table.ref_dv_km_s - 1)[found.ok]
    assert np.median(np.abs(error)) < 0.004
    assert np.percentile(np.abs(error), 95) < 0.02
    assert error.max() < 0.25
    # Where another count wins, the next test flies it.
    same = (found.revs == table.ref_revs)[found.ok]
    assert error[same].min() > -0.01
    assert spearmanr(found.dv_km_s[found.ok], table.ref_dv_km_s[found.ok]).statistic > 0.995


def test_what_beats_the_reference_really_flies():
    table = reference("optima")
    cheaper = np.flatnonzero(evaluate(**arguments(table)).dv_km_s < 0.99 * table.ref_dv_km_s)
    assert len(cheaper) > 0
    for row in cheaper:
        path, (distance_au, speed_km_s) = flown_miss(arguments(table, row), accuracy=16)
        assert path.revs != table.ref_revs[row]
        assert path.dv_km_s < 0.99 * table.ref_dv_km_s[row]
        assert distance_au < 2e-3
        assert speed_km_s < 0.02


def test_more_accuracy_halves_the_error():
    table = reference("optima")
    errors = [
        evaluate(**arguments(table), revs=table.ref_revs, accuracy=a).dv_km_s / table.ref_dv_km_s
        - 1
        for a in (1, 4)
    ]
    assert np.isfinite(errors).mean() > 0.98
    assert np.nanmedian(np.abs(errors[1])) < 0.5 * np.nanmedian(np.abs(errors[0]))


@pytest.mark.parametrize("accuracy", [1, 4])
def test_published_optima_and_gto_to_geo(accuracy):
    table = reference("literature")
    found = evaluate(**arguments(table), revs=table.revs, accuracy=accuracy)
    np.testing.assert_allclose(found.propellant_kg, table.ref_propellant_kg, rtol=0.01)


def test_the_plane_change_of_table_3():
    table = reference("table3")
    path, (distance_au, _) = flown_miss(arguments(table, 0), revs=6, accuracy=16)
    assert distance_au < 0.02
    found = evaluate(**arguments(table), revs=6)
    assert found.dv_km_s == pytest.approx(path.dv_km_s, rel=0.02)


@pytest.mark.parametrize(
    ("start", "end", "tof_days"),
    [
        pytest.param(EARTH, orbit_state(0.387, 0.206, 7, 48, 29, 200), 1500, id="Mercury"),
        pytest.param(
            orbit_state(2.7, 0.10, 3, 80, 20, 30),
            orbit_state(2.8, 0.08, 4, 70, 45, 88),
            300,
            id="main-belt hop",
        ),
        pytest.param(EARTH, orbit_state(1.52, 0.093, 1.85, 50, 286, 10), 900, id="Mars"),
    ],
)
def test_the_miss_shrinks_as_nodes_are_added(start, end, tof_days):
    transfer = {"start": start, "end": end, "tof_days": tof_days, **CRAFT}
    (rough, rough_miss), (fine, fine_miss) = (flown_miss(transfer, accuracy=a) for a in (1, 16))
    assert fine_miss[0] < min(3e-3, 0.25 * rough_miss[0])
    assert fine_miss[1] < 0.1
    assert rough.dv_km_s == pytest.approx(fine.dv_km_s, rel=0.02)
    found = evaluate(**transfer, accuracy=16)
    assert fine.propellant_kg == pytest.approx(found.propellant_kg, rel=2e-3)
    assert np.trapezoid(fine.throttle, fine.t_days) / tof_days == pytest.approx(
        found.thrust_share, rel=5e-3
    )


@pytest.mark.parametrize("e", [0.0, 0.3, 0.6])
def test_a_target_on_the_departure_orbit_is_free(e):
    start, days = orbit_state(1.3, e, 12, 40, 70, 100), np.array([90, 700, 2000])
    found = evaluate(start, [coast(start, d) for d in days], days, **CRAFT, min_thrust=True)
    assert found.ok.all()
    assert found.dv_km_s.max() < 2e-3
    assert found.min_thrust_n.max() < 1e-3


def test_a_strong_engine_flies_hohmann_transfer():
    start, end = orbit_state(1, 0, 0, 0, 0, -40), orbit_state(1.2, 0, 0, 0, 0, 220)
    speed = np.linalg.norm(start[3:])
    hohmann = speed * (np.sqrt(2.4 / 2.2) - 1 + np.sqrt(1 / 1.2) * (1 - np.sqrt(2 / 2.2)))
    days = 365.2569 * (1.1**1.5 / 2 + (1 + 1.2**1.5) / 9)
    found = evaluate(start, end, days, mass_kg=1000, thrust_n=100, isp_s=3000)
    assert found.dv_km_s == pytest.approx(hohmann, rel=0.01)


def test_the_least_thrust_divides_too_little_from_enough(asteroids):
    craft = {"mass_kg": 1500, "isp_s": 3000}
    sized = evaluate(**asteroids, **craft, thrust_n=0.01, min_thrust=True)
    assert np.isfinite(sized.min_thrust_n).mean() > 0.98
    least = np.nan_to_num(sized.min_thrust_n, nan=0.3)
    short, barely, ample = (
        evaluate(**asteroids, **craft, thrust_n=f * least) for f in (0.95, 1.03, 100)
    )
    assert (short.status == Status.TOO_LITTLE_THRUST).mean() > 0.97
    assert barely.ok.mean() > 0.97
    assert ample.ok.all()
    assert np.nanmedian(barely.thrust_share) > 0.85
    assert ample.thrust_share.max() < 0.01
    assert (ample.dv_km_s < barely.dv_km_s)[barely.ok].all()


def test_outputs_agree_with_the_engine(asteroids):
    found = evaluate(**asteroids, **CRAFT)
    flow_kg_day = CRAFT["thrust_n"] / (CRAFT["isp_s"] * G0) * 86400
    burnt = found.thrust_share * found.tof_days * flow_kg_day
    np.testing.assert_allclose(burnt, found.propellant_kg, rtol=0.02)
    last_accel = 1e3 * CRAFT["thrust_n"] / (CRAFT["mass_kg"] - found.propellant_kg)
    assert (found.peak_accel_mm_s2 < 1.005 * last_accel)[found.ok].all()


def test_auto_is_as_good_as_every_count(asteroids):
    auto, full = (evaluate(**asteroids, **CRAFT, revs=revs) for revs in ("auto", "0..8"))
    assert full.ok.mean() > 0.8
    np.testing.assert_allclose(auto.dv_km_s, full.dv_km_s, rtol=0.01)


def test_a_path_that_has_not_settled_is_never_ok(monkeypatch):
    monkeypatch.setattr("gpushape.kernels.models.FUEL_PASSES", 1)
    found = evaluate(**arguments(reference("table3")), revs=6)
    assert found.status == Status.NOT_CONVERGED
    assert np.isnan(found.dv_km_s)


def test_a_trajectory_that_cannot_be_flown_says_why():
    end = orbit_state(1.52, 0.093, 1.85, 50, 286, 10)
    with pytest.raises(GpushapeError, match=r"too_little_thrust.*more thrust"):
        gpushape.trajectory(EARTH, end, 900, mass_kg=1500, thrust_n=0.01, isp_s=3000)
    with pytest.raises(GpushapeError, match="give one"):
        gpushape.trajectory(EARTH, end, [900, 950])


def test_it_settles_with_time_and_thrust_to_spare():
    """Whole revolutions of coasting make many optima equal, and the passes could wander."""
    rng = np.random.default_rng(8)
    end = random_states(rng, 600, (0.9, 1.9), 0.4, 10)
    transfers = {"start": EARTH, "end": end, "tof_days": rng.uniform(700, 2500, 600), **CRAFT}
    best = evaluate(**transfers)
    fewer = evaluate(**transfers, revs=np.maximum(best.revs - 1, 0))
    assert (best.status == Status.NOT_CONVERGED).sum() == 0
    assert (fewer.status == Status.NOT_CONVERGED).mean() < 0.01


@pytest.mark.parametrize(("days", "thrust_n"), [(8, 7.0), (100, 0.55)])
def test_a_long_spiral_finds_its_count_and_edelbaums_cost(days, thrust_n):
    """The best count is about twice the shape's, and 390 in the longer flight."""
    mu, low, high = 398600.4418, 10_000.0, 42_164.0
    first, last = np.sqrt(mu / np.array([low, high]))
    start, end = [low, 0, 0, 0, first, 0], [0, high, 0, -last, 0, 0]
    found = evaluate(start, end, days, mu_km3_s2=mu, mass_kg=1000, thrust_n=thrust_n, isp_s=3000)
    assert found.dv_km_s < 1.01 * (first - last)
    # Coasting gains a little on Edelbaum's steady spiral, and never reaches Hohmann's two impulses.
    rise = np.sqrt(2 / (low + high))
    assert found.dv_km_s > first * (rise * high**0.5 - 1) + last * (1 - rise * low**0.5)
    if found.dv_km_s < 0.98 * (first - last):
        craft = {"mass_kg": 1000, "thrust_n": thrust_n, "isp_s": 3000, "revs": int(found.revs)}
        path = gpushape.trajectory(start, end, days, mu_km3_s2=mu, **craft, accuracy=16)
        arrival = fly(np.array(start), path.t_days, path.accel_mm_s2, mu, 1e-8)
        assert np.linalg.norm(arrival[:3] - end[:3]) < 0.002 * high
        assert found.dv_km_s == pytest.approx(path.dv_km_s, rel=0.005)
