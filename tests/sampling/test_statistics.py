import numpy as np
import pytest
from scipy import stats

import gpushape
from gpushape.sampling import intervals, statistics
from gpushape.sampling.streams import sobol_uniforms

GRID = {"step_days": 30, "keep": "target"}


@pytest.fixture(params=[97, 1 << 18])
def pieces(request, monkeypatch):
    monkeypatch.setattr(statistics, "_READ_DRAWS", request.param)


@pytest.mark.parametrize("hits", [0, 1, 17, 40])
def test_binomial_intervals_are_scipys(hits):
    expected = stats.binomtest(hits, 40).proportion_ci(0.9)
    assert intervals.binomial_interval(hits, 40, 0.9) == pytest.approx(list(expected))


@pytest.mark.parametrize("radius", [0.05, 0.2, 0.9])
def test_sobol_intervals_cover_a_known_area(radius):
    area, found = np.pi * radius**2 / 4, []
    for seed in range(300):
        x, y = (sobol_uniforms(seed, dimension, 0, 4096) for dimension in (0, 1))
        hits = (np.hypot(x, y) < radius).reshape(-1, 16).sum(axis=0)
        found.append(intervals.replicate_interval(hits, np.full(16, 256), 0.95))
    low, high = np.transpose(found)
    assert np.mean((low <= area) & (area <= high)) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / 300)
    if radius > 0.5:
        independent = np.ptp(intervals.binomial_interval(4096 * area, 4096, 0.95))
        assert np.median(high - low) < 0.5 * independent


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_order_statistics_are_exact(dtype):
    rng = np.random.default_rng(0)
    data = np.r_[0, 0, 300 + 1e-11 * rng.normal(size=500), rng.lognormal(0, 9, 500)].astype(dtype)
    ranks = np.array([1, 2, 3, 400, 600, 601, 1002])
    found = intervals.order_statistics(lambda: np.array_split(data, 3), ranks)
    assert np.array_equal(found, np.sort(data)[ranks - 1])


def test_reach_equals_a_plain_count(drawn, pieces):
    table, reach = drawn.read(), drawn.reach(budget_kg=[500, 250, 350])
    assert reach.budgets.tolist() == [250, 350, 500, np.inf]
    for place, budget in enumerate(reach.budgets):
        _, each = np.unique(table.target[table.propellant_kg <= budget], return_counts=True)
        assert reach.draws.count[place] == each.sum()
        assert reach.targets.count[place] == len(each)
        assert reach.found_once[place] == (each == 1).sum()
    assert 0 < reach.found_once[1] < reach.targets.count[1] < reach.targets.total == 60
    assert reach.draws.count[-1] < reach.draws.total == 3001


def test_percentiles_and_their_intervals(drawn, pieces):
    table = drawn.read()
    costs, found = table.dv_km_s[table.ok], drawn.percentiles("dv_km_s", [0, 5, 50, 99])
    assert np.array_equal(found[:, 0], np.percentile(costs, [0, 5, 50, 99], method="inverted_cdf"))
    expected = stats.quantile_test(costs, p=0.05).confidence_interval(0.95)
    assert found[1, 1:].tolist() == list(expected)
    assert np.isnan(found[0, 1])


def test_top_equals_a_plain_sort(drawn, pieces):
    table = drawn.read()
    order = np.argsort(table.dv_km_s)[: table.ok.sum()]
    assert np.array_equal(drawn.top(25).draw, order[:25])
    firsts = np.sort(np.unique(table.target[order], return_index=True)[1])
    assert np.array_equal(drawn.top(None, per_target=True).draw, order[firsts])
    own = order[table.target[order] == "Rock 7"]
    assert np.array_equal(drawn.top(None, target="rock 7").draw, own)
    assert len(drawn.read("Rock 7")) == sum(drawn.count_statuses("Rock 7").values()) >= len(own)


def test_a_surveys_interval_holds_the_share_that_a_scan_finds(survey, drawn, tmp_path):
    same = {name: survey[name] for name in ("origin", "catalog", "depart", "isp_s")}
    scan = gpushape.scan(
        **same, tof_days=(30, 1400), mass_kg=1200, output=tmp_path / "a.h5", **GRID
    )
    truth = gpushape.query(scan).coverage(budget_km_s=8).rows()[0]["share_of_targets"]
    row = next(r for r in drawn.summary(budget_km_s=8) if r["statistic"] == "share_of_targets")
    assert row["bound"] == "lower"
    assert row["low"] == row["value"] < 0.7 * truth < truth <= row["high"]
    assert not gpushape.plot_montecarlo(drawn).axes[1].collections  # no band
