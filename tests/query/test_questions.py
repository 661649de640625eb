"""Each answer against the same question put to pandas, with blocks of many sizes."""

import csv
import io
import json

import numpy as np
import pytest

import gpushape
from gpushape import InputError
from gpushape.querying import pieces
from gpushape_cli import query as command

KEYS = ["target", "depart_mjd", "tof_days", "revs", "dv_km_s"]
FILTERS = {
    "target": ["ash", "Cedar,elm"],
    "depart": "2028-03-01..",
    "arrive": (None, "2032-01-01"),
    "tof_days": "150..870",
    "revs": "0..1",
    "max_propellant_kg": 700,
    "having": "peak_accel_mm_s2 < 4 and abs(depart_mjd - 62171) > 1",
}
IN_PANDAS = (
    "target in ['Ash', 'Cedar', 'Elm'] and depart_mjd >= 61831 and arrive_mjd <= 63232 and "
    "150 <= tof_days <= 870 and revs <= 1 and propellant_kg <= 700 and peak_accel_mm_s2 < 4"
    " and depart_mjd != 62171"
)


@pytest.fixture(params=[13, 700])
def _blocks(request, monkeypatch):
    monkeypatch.setattr(pieces, "READ_CELLS", request.param)
    monkeypatch.setattr(pieces, "_BRIDGED_CELLS", request.param)


@pytest.fixture(params=["cell", "arrive", "all"])
def case(request, scans, frame_of, _blocks):
    frame = frame_of(scans[request.param]).query(IN_PANDAS)
    assert len(frame) > 30
    return gpushape.query(scans[request.param], **FILTERS), frame


def keys(found):
    return [[row[key] for key in KEYS] for row in found.rows()]


def test_filters_and_ranking(case):
    asked, frame = case
    ranked = frame.sort_values("dv_km_s", kind="stable")
    assert asked.count() == len(frame)
    assert keys(asked.top(None)) == ranked[KEYS].values.tolist()
    assert keys(asked.top(5)) == ranked[KEYS].values.tolist()[:5]
    assert [row for part in asked.batches() for row in keys(part)] == frame[KEYS].values.tolist()
    bests = ranked.drop_duplicates("target")[KEYS].values.tolist()
    assert keys(asked.top(None, per_target=True)) == bests
    assert keys(asked.top(1, per_target=True)) == bests[:1]


def front_of(frame):
    tof, dv = frame.tof_days.values, frame.dv_km_s.values
    no_worse = (tof <= tof[:, None]) & (dv <= dv[:, None])
    return frame[no_worse.sum(axis=1) == 1].sort_values("tof_days")[KEYS].values.tolist()


def test_pareto_fronts(case):
    asked, frame = case
    assert keys(asked.pareto()) == front_of(frame)
    each = [row for _, own in frame.groupby("target") for row in front_of(own)]
    assert keys(asked.pareto(per_target=True)) == each


def test_launch_periods(case):
    asked, frame = case
    expected = []
    for name, own in frame.groupby("target"):
        days = np.unique(own.depart_mjd)
        for run in np.split(days, np.flatnonzero(np.diff(days) > 40) + 1):
            expected.append([own[own.depart_mjd.isin(run)].dv_km_s.min(), name, run[0], run[-1]])
    rows = asked.launch_periods().rows()
    names = ("dv_km_s", "target", "open_mjd", "close_mjd")
    assert [[row[name] for name in names] for row in rows] == sorted(expected)
    assert len(rows) > frame.target.nunique()


def test_a_file_of_bests_and_the_catalog(scans, frame_of):
    scan = scans["target"]
    bright = scan.targets.names[scan.targets.columns["H"] < 22]
    frame = frame_of(scan).query("target in @bright")
    assert 1 < len(bright) < 5
    asked = gpushape.query(scan, where="H < 22", catalog_columns=["H"])
    assert keys(asked.top()) == frame.sort_values("dv_km_s")[KEYS].values.tolist()
    assert keys(asked.pareto()) == front_of(frame)
    assert (asked.top().H < 22).all()
    with pytest.raises(InputError, match="without keep target"):
        asked.launch_periods()


@pytest.mark.parametrize("mode", ["", "--pareto", "--launch-periods", "--per-target", "-n all"])
@pytest.mark.parametrize("nothing", ["--max-dv 0.001", "--tof 5000..", "--where H<0"])
def test_no_match_is_an_empty_list(small_scan, cli, mode, nothing):
    result = cli(f"query {nothing} {mode} --format json", small_scan.path)
    assert json.loads(result.stdout) == []
    assert "No transfer matches" in result.stderr


def test_a_long_listing_is_streamed(small_scan, cli, monkeypatch, frame_of):
    monkeypatch.setattr(command, "_PAGE_ROWS", 100)
    costs = frame_of(small_scan).dv_km_s.tolist()
    rows = json.loads(cli("query -n all --format json", small_scan.path).stdout)
    assert [row["dv_km_s"] for row in rows] == sorted(costs)
    monkeypatch.setattr(command, "_MOST_RANKED", 100)
    rows = csv.DictReader(io.StringIO(cli("query -n all --format csv", small_scan.path).stdout))
    assert [float(row["dv_km_s"]) for row in rows] == costs


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--target Ashh", "did you mean 'Ash'"),
        ("--from mars", "no body is called 'mars'"),
        ("--tof 900..300", "reversed"),
        ("--depart ..", "two ends"),
        ("--max-dv -1", "above zero"),
        ("--having dv<3", "not a column"),
        ("--pareto --count", "only one"),
        ("-n 0", "1 or more"),
        ("--at 2020-01-01 2021-01-01", "outside the scan"),
        ("--at 2028-01-01 soon", "not an epoch"),
        ("--at 2028-01-01 2029-01-01 --max-dv 5", "drop the others"),
    ],
)
def test_mistakes_are_explained(small_scan, cli, options, message):
    assert message in cli(f"query {options}", small_scan.path, status=2).stderr


@pytest.mark.usefixtures("_blocks")
def test_a_leading_axis_of_origins_is_found_by_name(small_mission, tmp_path):
    for name, origin in {"venus": "venus", "both": ["earth", "venus"]}.items():
        gpushape.scan(**{**small_mission, "origin": origin}, output=tmp_path / f"{name}.h5")
    gpushape.compact(tmp_path / "both.h5", tmp_path / "few.h5", target=["Ash", "Elm"])
    venus = gpushape.query(tmp_path / "venus.h5", target=["Ash", "Elm"])
    for path in (tmp_path / "both.h5", tmp_path / "few.h5"):
        assert len(gpushape.query(path, target="Ash,Elm").top(per_target=True)) == 4
        asked = gpushape.query(path, origin="venus", target=["Ash", "Elm"])
        assert keys(asked.pareto(per_target=True)) == keys(venus.pareto(per_target=True))
        assert keys(asked.launch_periods()) == keys(venus.launch_periods())
        assert keys(asked.cost_at(62000, [62700, 62810])) == keys(
            venus.cost_at(62000, [62700, 62810])
        )
