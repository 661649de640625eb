"""Every command takes what a user says of a table, and asks about an epoch like 2028."""

import json

import numpy as np
import pytest

import gpushape
import orbit_samples as sample
from gpushape import InputError
from orbit_samples import AU, DAY, EPOCH

STATED = {"units": "au", "frame": "equatorial", "epoch_kind": "mjd2000", "time_scale": "utc"}
FLAGS = " ".join(f"--{key.replace('_', '-')} {value}" for key, value in STATED.items())
IN_AU = np.repeat([1, DAY], 3) / AU
RUNS = {
    "scan": "scan --from earth --to rock --depart 62000 --tof 700 -o a.h5 --force",
    "montecarlo": "montecarlo --from earth --to rock --depart 62000 --tof 700 --samples 4 --seed 1 "
    "-o a.h5 --force",
    "search": "search --visit earth@62000 --visit rock@62700",
}


def write(path, header, *cells):
    path.write_text(f"{header}\n{','.join(map(str, cells))}\n")


@pytest.fixture
def rock(tmp_path):
    """One body, in a table that says all and in one that says nothing."""
    state, titles = sample.state(EPOCH), "x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s"
    write(tmp_path / "plain.csv", f"name,epoch_mjd,{titles}", "Rock", EPOCH, *state)
    epoch, turned = EPOCH - 51544 - 69.184 / DAY, sample.to_equator(state) * IN_AU
    write(tmp_path / "bare.csv", "name,epoch,x,y,z,vx,vy,vz", "Rock", epoch, *turned)


def cost(cli, line):
    printed = cli(f"{line} --format json").stdout
    if line.startswith("montecarlo"):
        printed = cli("top a.h5 --format json").stdout
    return json.loads(printed)[0]["dv_km_s"]


@pytest.mark.usefixtures("rock")
@pytest.mark.parametrize("option", ["--catalog", "--bodies"])
@pytest.mark.parametrize("command", RUNS)
def test_a_table_is_read_as_stated(cli, command, option):
    assert "--epoch-kind" in cli(f"{RUNS[command]} {option} bare.csv", status=2).stderr
    right = cost(cli, f"{RUNS[command]} {option} plain.csv")
    assert cost(cli, f"{RUNS[command]} {option} bare.csv {FLAGS}") == pytest.approx(right, rel=1e-7)


@pytest.mark.usefixtures("rock")
def test_a_mission_file_states_them_and_the_scan_stores_them(cli, tmp_path):
    keys = {"from": "earth", "catalog": "bare.csv", "depart": 62000, "tof": 700, **STATED}
    (tmp_path / "m.toml").write_text("".join(f"{k} = {v!r}\n" for k, v in keys.items()))
    cli("scan m.toml")
    scan = gpushape.open_scan("m.h5")
    assert (scan.settings["units"], scan.settings["frame"]) == (["au"], "equatorial")
    direct = gpushape.states("rock", 61400, catalog="bare.csv", **STATED)
    for state in (direct, scan.targets.states(0, 61400)):
        assert np.abs(state - sample.state(61400)).max() < 0.5
    cli("scan m.toml --resume")
    cli("scan -o m.h5 --resume")
    assert "orbits differ" in cli("scan m.toml --frame ecliptic --resume", status=2).stderr


@pytest.mark.parametrize("command", RUNS)
def test_with_no_table_there_is_nothing_to_state(cli, command):
    line = RUNS[command].replace("rock", "mars")
    assert "--time-scale is for a table" in cli(f"{line} --time-scale utc", status=2).stderr


MARS = "--from earth --to mars -o a.h5"


@pytest.mark.parametrize(
    "line",
    [
        f"scan {MARS} --depart 2028..2031 --tof 700",
        f"scan {MARS} --depart 2027-01-01..2028 --tof 700",
        f"scan {MARS} --depart 2027-01-01 --arrive 2028..2031",
        f"scan {MARS} --depart 10227..10400 --tof 700",
        f"montecarlo {MARS} --depart normal:2028,1 --tof 700",
        f"montecarlo {MARS} --depart choice:2028,2029 --tof 700",
        "search --visit earth@2028..2029 --visit mars@2030..2032",
        "search --visit earth@2027-01-01 --visit mars@2028..2032",
        "query SCAN --depart 2028..",
        "query SCAN --at 2028 2030",
        "catalog ROCKS --at 2028",
    ],
)
def test_a_year_is_a_question(cli, small_scan, small_mission, tmp_path, line):
    line = line.replace("SCAN", f"'{small_scan.path}'")
    line = line.replace("ROCKS", f"'{small_mission['catalog']}'")
    assert "Write a date such as" in (said := cli(line, status=2).stderr)
    assert "2028-01-01" in said
    assert not (tmp_path / "a.h5").exists()


def test_the_spellings_that_the_question_offers_work(cli):
    with pytest.raises(InputError, match="year:2028 for 2028-01-01"):
        gpushape.states("mars", 2028)
    for line in ("scan", "montecarlo --samples 4"):
        cli(f"{line} {MARS} --depart year:2028..year:2029 --tof 700 --force")
        assert 61771 <= json.loads(cli("top a.h5 --format json").stdout)[0]["depart_mjd"] <= 62137
    cli(f"scan {MARS} --depart mjd:2028 --tof 700 --force")
    cli("scan -o a.h5 --resume")


def test_a_textbook_counts_days_from_zero(cli, tmp_path):
    rows = "name,epoch,a,e,i,om,w,ma\nearth,0,1,0,0,0,0,0\nmars,0,1.5,0,2,0,0,40\n"
    (tmp_path / "book.csv").write_text(rows)
    cli(f"scan {MARS} --bodies book.csv --depart 2028..2031 --tof 700")
    assert cli("query a.h5 --depart 2030.. --format json").stdout.count('"depart_mjd": 203') == 10
    cli("search --bodies book.csv --visit earth@2028 --visit mars@2700")


def test_a_launch_to_jupiter_in_2049(cli):
    line = "scan --from earth --to jupiter --depart 2049-01-01..2050-02-01 --tof 700..1300"
    best = json.loads(cli(f"{line} --step 20 --model lambert -o a.h5 --format json").stdout)[0]
    assert best["arrive_date"] > "2051"
    assert best["dv_km_s"] == pytest.approx(8.79 + 5.64, rel=0.06)  # Hohmann's


@pytest.mark.parametrize("model", ["lambert", "Lambert", "LAMBERT", "keplerian"])
def test_only_shapes_mind_steep_orbits(cli, tmp_path, model):
    rows = "name,epoch,a,e,i,om,w,ma\nA,61000,1,0.1,170,10,20,30\nB,61000,1.5,0.1,172,40,50,60\n"
    (tmp_path / "steep.csv").write_text(rows)
    line = f"scan --from A --to B --bodies steep.csv --depart 62000 --tof 300 --model {model}"
    assert ("inclined by over" in cli(f"{line} -o a.h5").stderr) == (model == "keplerian")


def test_a_transfers_file_has_its_units_honoured_and_its_centre_checked(cli, tmp_path):
    ends = np.concatenate([gpushape.states("earth", 62000), gpushape.states("mars", 62700)])
    stems = [f"{v}{axis}{end}" for end in "0f" for v in ("", "v") for axis in "xyz"]

    def saved(length, speed, scale, title="note", cell="-"):
        titles = [stem + (speed if stem[0] == "v" else length) for stem in stems]
        write(tmp_path / "t.csv", ",".join([*titles, "tof_days", title]), *ends * scale, 700, cell)
        return "evaluate t.csv"

    right, in_au = pytest.approx(cost(cli, saved("_km", "_km_s", 1))), np.tile(IN_AU, 2)
    assert cost(cli, saved(" (m)", " (m/s)", 1e3)) == right
    assert cost(cli, saved("", "", in_au, "units", "AU-D")) == right
    assert "--units" in cli(saved("", "", in_au), status=2).stderr
    assert cost(cli, "evaluate t.csv --units au,au/d") == right
    assert "Sun as centre" in cli(saved("_km", "_km_s", 1, "center", "SSB"), status=2).stderr
    assert "--source-frame icrf" in cli(saved("_km", "_km_s", 1, "frame", "ICRF")).stderr
