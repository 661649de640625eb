"""`rapid` and `keplerian` against the paper, reference values and independent flights."""

import numpy as np
import pytest

import gpushape
from gpushape import Status, evaluate
from truth import AU, MU, coast, fly, miss, orbit_state, random_states, reference

SHAPES = ["rapid", "keplerian"]


def random_transfers(count, seed, **limits):
    rng = np.random.default_rng(seed)
    start = random_states(rng, count, (0.9, 1.1), 0.1, 3)
    return start, random_states(rng, count, **limits), rng.uniform(200, 3500, count)


@pytest.mark.parametrize("backend", ["cpu", "numpy"])
def test_every_digit_of_table_2(backend):
    table = reference("table2")
    found = evaluate(table.start, table.end, table.tof_days, model="rapid", backend=backend)
    assert found.revs.tolist() == table.ref_revs.tolist()
    assert found.dv_km_s.round(2).tolist() == table.ref_dv_km_s.tolist()
    assert found.peak_accel_mm_s2.round(2).tolist() == table.ref_peak_accel_mm_s2.tolist()


def test_table_5():
    table = reference("literature")
    row = table.names.index("paper_table6_row3")
    ends = table.start[row], table.end[row], table.tof_days[row]
    found = evaluate(*ends, model="rapid", mass_kg=4000, isp_s=3000)
    assert (found.revs, found.propellant_kg.round(2)) == (5, 2006.62)


@pytest.mark.parametrize("model", SHAPES)
def test_reference_shapes(model):
    table = reference("shapes")
    found = evaluate(table.start, table.end, table.tof_days, model=model, revs=table.revs)
    error = np.abs(found.dv_km_s / getattr(table, f"ref_{model}_dv_km_s") - 1)
    assert np.median(error) < 1e-4
    assert error.max() < 3e-3
    if model == "rapid":
        np.testing.assert_allclose(found.peak_accel_mm_s2, table.ref_rapid_peak_accel_mm_s2, 0.02)


@pytest.mark.parametrize("model", SHAPES)
@pytest.mark.parametrize("seed", range(3))
def test_flying_a_shape_arrives_on_time(model, seed):
    start, end, _ = (x[0] for x in random_transfers(1, seed, most_i=50))
    path = gpushape.trajectory(start, end, 1000, model=model)
    distance_au, speed_km_s = miss(fly(start, path.t_days, path.accel_mm_s2), end)
    assert distance_au < 2e-4
    assert speed_km_s < 5e-3
    np.testing.assert_allclose(path.states[[0, -1]], [start, end], rtol=1e-9, atol=1e-9)
    found = evaluate(start, end, 1000, model=model, accuracy=8)
    size = np.linalg.norm(path.accel_mm_s2, axis=1)
    assert np.trapezoid(size, path.t_days) * 0.0864 == pytest.approx(found.dv_km_s, rel=1e-4)
    assert size.max() == pytest.approx(found.peak_accel_mm_s2, rel=1e-3)


@pytest.mark.parametrize("model", SHAPES)
def test_auto_finds_what_an_exhaustive_search_does(model):
    transfers = random_transfers(3000, 1, a_au=(0.6, 4), most_e=0.9, most_i=100)
    auto, full = (evaluate(*transfers, model=model, revs=revs) for revs in ("auto", "0..24"))
    assert full.ok.mean() > 0.9
    assert full.revs.max() < 24
    np.testing.assert_array_equal(auto.revs, full.revs)
    np.testing.assert_array_equal(auto.dv_km_s, full.dv_km_s)


@pytest.mark.parametrize("model", SHAPES)
def test_a_range_is_the_best_of_its_counts(model):
    start, end, tof = random_transfers(50, 2)
    each = evaluate(start, end, tof, model=model, revs=np.arange(2, 6)[:, None])
    best = evaluate(start, end, tof, model=model, revs="2..5")
    np.testing.assert_array_equal(best.dv_km_s, np.fmin.reduce(each.dv_km_s))


@pytest.mark.parametrize("model", SHAPES)
def test_nodes_follow_the_eccentricity_and_the_accuracy(model):
    rng = np.random.default_rng(3)
    start = random_states(rng, 200, (0.9, 1.1), 0.1, 3)
    end = orbit_state(3.0, rng.uniform(0.7, 0.97, 200), 10, *rng.uniform(0, 360, (3, 200)))
    exact = evaluate(start, end, 4000, model=model, accuracy=32)
    errors = [
        np.abs(
            evaluate(start, end, 4000, model=model, revs=exact.revs, accuracy=a).dv_km_s
            / exact.dv_km_s
            - 1
        )
        for a in (0.5, 1, 2)
    ]
    medians = np.median(errors, axis=1)
    assert medians[1] < 1e-4
    assert errors[1].max() < 3e-3
    assert (medians[:-1] > 8 * medians[1:]).all()


@pytest.mark.parametrize("model", SHAPES)
def test_float32_ranks_as_float64_does(model):
    transfers = random_transfers(20_000, 4, most_e=0.8)
    double, single = (
        evaluate(*transfers, model=model, precision=p) for p in ("float64", "float32")
    )
    close = np.isclose(single.dv_km_s, double.dv_km_s, rtol=1e-3, equal_nan=True)
    assert close.mean() >= 0.999
    np.testing.assert_array_equal(*(np.argsort(r.dv_km_s)[:50] for r in (single, double)))


@pytest.mark.parametrize("model", SHAPES)
def test_any_central_body(model):
    """Shrinking lengths and times leaves the same transfer about a planet."""
    start, end, tof = random_transfers(20, 5)
    length, mu = 7000 / AU, 398600.4418
    speed = np.sqrt(mu / MU / length)
    scale = np.repeat([length, speed], 3)
    small = evaluate(start * scale, end * scale, tof * length / speed, model=model, mu_km3_s2=mu)
    large = evaluate(start, end, tof, model=model)
    np.testing.assert_allclose(small.dv_km_s, large.dv_km_s * speed, rtol=1e-9)


@pytest.mark.parametrize("model", SHAPES)
def test_a_coast_is_free_and_a_rush_has_no_shape(model):
    start = orbit_state(1.3, 0.3, 12, 40, 70, 100)
    found = evaluate(start, coast(start, 1300), [1300, 60], model=model, revs=2)
    assert found.dv_km_s[0] < 1e-3
    assert found.status.tolist() == [Status.OK, Status.NO_SHAPE]
    assert np.isnan(found.dv_km_s[1])
