"""Shares in reach, launch limits, and the choice among cells that cost about the same."""

import json

import numpy as np
import pytest

import gpushape
from gpushape import InputError
from gpushape.querying import pieces
from gpushape.store import ranking

MARS = "scan --from earth --to mars --mass 1500 --thrust 0.4 --isp 3000 --force -o mars.h5"


@pytest.fixture(autouse=True)
def small_reads(monkeypatch):
    monkeypatch.setattr(pieces, "READ_CELLS", 100)
    monkeypatch.setattr(ranking, "_READ_CELLS", 100)


@pytest.fixture(scope="module")
def ballistic(tmp_path_factory):
    window = {"depart": "2020-04-01..2020-11-01", "tof_days": "120..400", "step_days": 10}
    path = tmp_path_factory.mktemp("lambert") / "mars.h5"
    return gpushape.scan(origin="earth", to="mars", **window, model="lambert", output=path)


@pytest.mark.parametrize("kind", ["cell", "arrive", "all", "target"])
def test_coverage_counts_each_targets_best(scans, frame_of, kind):
    bests = frame_of(scans[kind]).groupby("target").propellant_kg.min().sort_values().tolist()
    found = gpushape.query(scans[kind]).coverage(budget_kg=[bests[2], bests[0] - 1])
    assert found.bests[0].tolist() == bests
    assert [(row["count"], row["total"]) for row in found.rows()] == [(0, 5), (3, 5), (5, 5)]


def test_coverage_takes_the_filters(small_scan, frame_of, cli):
    cells = frame_of(small_scan).query("tof_days <= 400 and target != 'Elm'")
    bests = cells.groupby("target").dv_km_s.min()
    line = f"query --target Ash,Birch,Cedar,Dogwood --tof ..400 --dv-budget {bests.median()}"
    rows = json.loads(cli(line, small_scan.path, "--format", "json").stdout)
    assert [row["share_of_targets"] for row in rows] == [0.5, 1.0]


def test_a_scan_says_how_many_pairs_are_in_reach(small_mission, cli):
    line = "scan --depart 62000 --tof 900 -o pairs.h5 --from"
    said = cli(line, small_mission["catalog"]).stderr
    reached = gpushape.open_scan("pairs.h5").read().ok.sum()
    assert f"In reach: {reached} of 20 pairs" in said


@pytest.mark.parametrize(
    ("limits", "test"),
    [
        ({"c3_km2_s2": 20}, "c3_km2_s2 <= 20"),
        ({"c3_km2_s2": "15..30"}, "15 <= c3_km2_s2 <= 30"),
        ({"declination_deg": 20}, "-20 <= declination_deg <= 20"),
        ({"declination_deg": (None, -5)}, "declination_deg <= -5"),
        ({"right_ascension_deg": "20..90"}, "20 <= right_ascension_deg <= 90"),
        ({"right_ascension_deg": "350..10"}, "not 10 < right_ascension_deg < 350"),
    ],
)
def test_launch_limits(ballistic, frame_of, limits, test):
    cells = frame_of(ballistic)
    expected = cells.query(test).dv_km_s.sort_values().tolist()
    assert 0 < len(expected) < len(cells)
    assert gpushape.query(ballistic, **limits).top(None).dv_km_s.tolist() == expected


def test_launch_limits_that_cannot_be_tested_are_refused(small_scan, ballistic, cli):
    assert "no launch asymptotes" in cli("query --c3 10", small_scan.path, status=2).stderr
    assert "-90 to 90" in cli("query --declination 100", ballistic.path, status=2).stderr
    assert "two ends" in cli("query --right-ascension 10", ballistic.path, status=2).stderr


@pytest.mark.parametrize("kind", ["cell", "arrive", "all"])
def test_within_gives_the_shortest_flight_near_each_best(scans, frame_of, kind):
    cells = frame_of(scans[kind]).round({"tof_days": 6})
    near = cells[cells.dv_km_s <= 1.15 * cells.groupby("target").dv_km_s.transform("min")]
    expected = near.sort_values(["tof_days", "dv_km_s"]).groupby("target").dv_km_s.first()
    assert (expected > cells.groupby("target").dv_km_s.min()).any()
    for asked in (scans[kind], gpushape.query(scans[kind])):
        found = asked.top(None, within_percent=15)
        assert dict(zip(found.target, found.dv_km_s, strict=True)) == expected.to_dict()
    with pytest.raises(InputError, match="no grid of flight times"):
        scans["target"].top(within_percent=1)


def test_a_front_has_no_step_under_the_models_error(cli, frame_of):
    cli(f"{MARS} --depart 61800..62400 --tof 400..1600 --step 40")
    front = gpushape.query("mars.h5").pareto()
    assert (front.dv_km_s[:-1] > 1.003 * front.dv_km_s[1:]).all()
    cells = frame_of(gpushape.open_scan("mars.h5"))
    as_quick = np.searchsorted(front.tof_days, cells.tof_days, side="right") - 1
    assert as_quick.min() == 0
    assert (front.dv_km_s[as_quick] <= 1.003 * cells.dv_km_s).all()


def test_a_best_cell_on_an_edge_is_told_only_while_the_cost_falls(cli):
    assert "longest flight" in cli(f"{MARS} --depart 62070 --tof 300..420 --step 20").stderr
    window = "--depart 2020-06-01..2020-09-01 --tof 150..250 --step 5"
    line = f"scan --from earth --to mars --model lambert {window} --force -o a.h5"
    assert "edge" not in cli(line).stderr
    assert "widen --depart" in cli(line.replace("09-01", "07-01")).stderr


def test_draws_are_filtered_and_ranked_as_cells_are(small_mission, tmp_path):
    mission = {name: v for name, v in small_mission.items() if not name.endswith("step_days")}
    draws = gpushape.montecarlo(**mission, samples=700, seed=1, output=tmp_path / "a.h5")
    cells = draws.to_pandas().query("status == 'ok' and tof_days <= 600 and target != 'Elm'")
    asked = gpushape.query(draws, tof_days="..600", target="Ash,Birch,Cedar,Dogwood")
    assert asked.count() == len(cells) > 100
    assert asked.top(5).dv_km_s.tolist() == cells.dv_km_s.nsmallest(5).tolist()
    bests = cells.groupby("target").dv_km_s.min().sort_values()
    assert asked.top(None, per_target=True).target.tolist() == bests.index.tolist()
    quickest_first = cells.sort_values("tof_days").dv_km_s
    assert asked.pareto().dv_km_s.tolist() == quickest_first.cummin().unique().tolist()
    with pytest.raises(InputError, match="random draws"):
        asked.coverage()
