"""Rows that `top` or `query` found go on to the solvers and to `export`."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import gpushape
from gpushape import InputError
from gpushape.solve.sources import read_legs

QUERY = "query --tof ..700 -n 2"


def times(rows):
    return [(row["depart_mjd"], row["tof_days"]) for row in rows]


@pytest.fixture(scope="module")
def drawn(tmp_path_factory, small_mission):
    mission = {name: small_mission[name] for name in ("origin", "catalog", "depart", "tof_days")}
    path = tmp_path_factory.mktemp("drawn") / "draws.h5"
    craft = {"mass_kg": "800..1600", "isp_s": "2000..4000"}
    return gpushape.montecarlo(**mission, **craft, samples=3000, seed=1, output=path)


@pytest.mark.parametrize("form", ["csv", "json"])
def test_printed_rows_are_solved_and_exported(cli, small_scan, tmp_path, form):
    (tmp_path / "rows").write_text(cli(f"{QUERY} --format {form}", small_scan.path).stdout)
    asked = gpushape.query(small_scan, tof_days="..700").top(2)
    line = "optimize --rows rows --thrust 1 --threads 1 --format json"
    assert times(json.loads(cli(line, small_scan.path).stdout)) == times(asked.rows())
    cli("export --rows rows --rank 2 -o path.csv", small_scan.path)
    path = pd.read_csv("path.csv")
    assert (path.mjd.iloc[0], path.t_days.iloc[-1]) == times(asked.rows())[1]
    assert path.mass_kg.iloc[-1] == pytest.approx(asked.final_mass_kg[1], rel=1e-3)
    assert "give rows as --rows" in cli("optimize rows", status=2).stderr


def test_rows_come_through_a_pipe(cli, small_scan, tmp_path):
    rows = cli(f"{QUERY} --format csv", small_scan.path).stdout
    command = [sys.executable, "-m", "gpushape_cli", "export", small_scan.path, "--rows", "-"]
    subprocess.run([*command, "-o", "path.csv"], input=rows, text=True, check=True)
    assert pd.read_csv("path.csv").t_days.iloc[-1] <= 700


def test_rows_in_memory_are_a_source(small_scan, tmp_path):
    cells = gpushape.query(small_scan, target="Elm", depart="61800..61950", tof_days="400..800")
    near = cells.top(50)
    between = gpushape.query(small_scan, target="Elm").cost_at(
        near.depart_mjd + 1.5, near.arrive_mjd + 3.25
    )
    between = between[np.isfinite(between.dv_km_s)]
    assert len(between)
    for rows in (gpushape.query(small_scan, tof_days="..700").top(3), between):
        for legs in (read_legs(rows).legs, read_legs(small_scan, rows=rows.to_pandas()).legs):
            assert [(leg.depart_mjd, leg.tof_days) for leg in legs] == times(rows.rows())
    solved = gpushape.optimize(small_scan, top=3, thrust_n=1, threads=1)
    (path,) = gpushape.export(solved.top()[1:], tmp_path / "second.csv")
    assert path.propellant_kg == pytest.approx(solved.top().propellant_kg[1])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([{"target": "Elm", "depart_mjd": 62000.0}], "has no arrive_mjd"),
        ([{"target": "Yew", "depart_mjd": 6e4, "arrive_mjd": 7e4, "revs": 1}], "Yew"),
        ([{"target": "Elm", "depart_mjd": 7e4, "arrive_mjd": 6e4, "revs": 1}], "no transfer"),
        ([{"status": "no_shape"}], "None of the rows has a cost"),
        ([3], "must be rows"),
    ],
)
def test_rows_that_are_no_transfers_are_refused(small_scan, rows, message):
    with pytest.raises(InputError, match=message):
        gpushape.optimize(small_scan, rows=rows, thrust_n=1)


def test_draws_are_queried_as_pandas_would(drawn, monkeypatch):
    monkeypatch.setattr("gpushape.querying.pieces.READ_CELLS", 700)
    frame = drawn.to_pandas().query("status == 'ok' and tof_days < 800 and mass_kg > 1000")
    frame = frame[frame.target != "Ash"]
    asked = gpushape.query(drawn, tof_days="..800", having="mass_kg > 1000", where="name != Ash")
    assert asked.count() == len(frame)
    assert asked.top(5).draw.tolist() == frame.nsmallest(5, "dv_km_s").draw.tolist()
    best = frame.sort_values("dv_km_s").drop_duplicates("target")
    assert asked.top(None, per_target=True).draw.tolist() == best.draw.tolist()
    quick = frame.sort_values("tof_days")
    front = quick[quick.dv_km_s == quick.groupby("target").dv_km_s.cummin()]
    assert sorted(asked.pareto(per_target=True).draw) == sorted(front.draw)
    assert (
        asked.pareto().draw.tolist() == quick[quick.dv_km_s == quick.dv_km_s.cummin()].draw.tolist()
    )
    (leg,) = read_legs(asked.top(1)).legs
    assert leg.mass_kg == best.mass_kg.iloc[0]
    with pytest.raises(InputError, match="random draws"):
        asked.launch_periods()


def test_the_objective_changes_the_order(drawn, cli):
    frame = drawn.to_pandas()
    assert frame.final_mass_kg.values == pytest.approx(
        (frame.mass_kg - frame.propellant_kg).values, nan_ok=True
    )
    heaviest = frame.nlargest(4, "final_mass_kg").draw.tolist()
    assert drawn.top(4, objective="mass").draw.tolist() == heaviest != drawn.top(4).draw.tolist()
    rows = json.loads(cli("query -n 4 --objective propellant --format json", drawn.path).stdout)
    assert [row["draw"] for row in rows] == frame.nsmallest(4, "propellant_kg").draw.tolist()


def test_old_files_have_a_final_mass_and_bodies(repository):
    old = repository / "tests/formats/v1"
    scan, solved = gpushape.open_scan(old / "scan.h5"), gpushape.open_solutions(old / "optimal.h5")
    cells = scan.read()
    np.testing.assert_allclose(cells.final_mass_kg, scan.settings["mass_kg"] - cells.propellant_kg)
    leg = solved.items[0].leg
    assert solved.final_mass_kg[0] == leg.mass_kg - solved.propellant_kg[0]
    assert leg.origin
    assert leg.target in leg.name
