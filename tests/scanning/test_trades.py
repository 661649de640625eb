"""Scans that vary numbers of the spacecraft."""

import json

import numpy as np
import pytest
import xarray

import gpushape
from gpushape import InputError

THRUSTS, MASSES = (0.15, 0.4), (900.0, 1400.0)


@pytest.fixture(scope="module")
def mission(small_mission):
    times = {"depart_step_days": 160, "tof_days": (330, 930), "tof_step_days": 150}
    return small_mission | times | {"mass_kg": None}


@pytest.fixture(scope="module")
def trade(mission, tmp_path_factory):
    path = tmp_path_factory.mktemp("trade") / "trade.h5"
    return gpushape.scan(**mission, vary={"thrust": THRUSTS, "mass_kg": MASSES}, output=path)


@pytest.mark.parametrize("keep", ["cell", "target"])
def test_each_value_gives_what_its_own_scan_gives(mission, tmp_path, keep):
    mission = mission | {"keep": keep}
    vary = ["thrust=0.4,0.15", "mass=900..1400:500"]
    cells = gpushape.scan(**mission, vary=vary, output=tmp_path / "a.h5").read()
    for i, j in np.ndindex(2, 2):
        craft = {"thrust_n": THRUSTS[i], "mass_kg": MASSES[j]}
        alone = gpushape.scan(**mission | craft, output=tmp_path / f"{i}{j}.h5").read()
        assert alone.ok.any()
        for name, values in alone.columns.items():
            np.testing.assert_array_equal(cells[name][i, j], values, err_msg=name)


def test_top_gives_the_best_targets_for_each_value(trade):
    with xarray.open_dataset(trade.path, engine="h5netcdf") as data:
        bests = data.dv_km_s.min(["depart_mjd", "tof_days"]).load()
    rows = trade.top(2).rows()
    assert len(rows) == 8
    for thrust, mass in {(row["thrust_n"], row["mass_kg"]) for row in rows}:
        own = [r["dv_km_s"] for r in rows if (r["thrust_n"], r["mass_kg"]) == (thrust, mass)]
        assert own == np.sort(bests.sel(thrust_n=thrust, mass_kg=mass))[:2].tolist()
    assert set(trade.top(vary="thrust=0.4").thrust_n) == {0.4}
    with pytest.raises(InputError, match=r"no thrust_n of 0\.3; it has 0\.15, 0\.4"):
        trade.top(vary="thrust=0.3")


def test_a_row_is_solved_with_its_own_spacecraft(trade):
    rows = gpushape.query(trade, vary={"thrust": 0.4}).top(1, per_target=True)
    solved = gpushape.optimize(rows, threads=1)
    assert [item.leg.spacecraft.mass_kg for item in solved.items] == list(MASSES)
    np.testing.assert_allclose(solved.table.propellant_kg, rows.propellant_kg, rtol=0.02)


def test_a_stopped_trade_resumes_from_its_file(mission, trade, interrupted_scan):
    path = interrupted_scan(mission | {"vary": trade.settings["vary"]}, after=200, size=7)
    assert not gpushape.open_scan(path).complete
    assert gpushape.scan(output=path, resume=True).read().rows() == trade.read().rows()
    with pytest.raises(InputError, match="vary was"):
        gpushape.scan(**mission, vary=["thrust=0.15,0.5", "mass=900"], output=path, resume=True)


def test_a_mission_file_varies_and_a_flag_overrides_it(cli, tmp_path):
    text = 'from = "earth"\nto = "mars"\ndepart = 62000\ntof = 800\nmass = 900\n'
    (tmp_path / "m.toml").write_text(text + "[vary]\nisp = [2000, 4000]\n")
    rows = json.loads(cli("scan m.toml --format json").stdout)
    assert [row["isp_s"] for row in rows] == [2000, 4000]
    assert rows[0]["propellant_kg"] > rows[1]["propellant_kg"]
    assert gpushape.query("m.h5").top().isp_s.tolist() == [4000, 2000]
    cli("scan m.toml --isp 4000 --force")
    assert gpushape.open_scan("m.h5").top().propellant_kg == [rows[1]["propellant_kg"]]


@pytest.mark.parametrize(
    ("vary", "complaint"),
    [
        ("thrust", "give a name and its values"),
        ("trust=1,2", "cannot take 'trust'"),
        ("thrust=0.1,-1", "--vary thrust is -1"),
        ("thrust=0.1..0.5", "give the range a step"),
        ("thrust=", "has no values"),
        ("thrust=1 --vary thrust_n=2", "twice"),
        ("dry-mass=500,1500", "is more than --mass"),
        ("duty-cycle=1,0.9", "--duty-cycle"),
    ],
)
def test_bad_values_are_refused_before_a_file_is_made(cli, tmp_path, vary, complaint):
    line = "scan --from earth --to mars --depart 62000 --tof 800 --mass 900 --isp 3000 -o a.h5"
    assert complaint in cli(f"{line} --vary {vary}", status=2).stderr
    assert not list(tmp_path.iterdir())
