import csv
import io
import json
import subprocess
import sys

import pytest

import gpushape
from gpushape_cli.app import COMMANDS

GRID = "--from earth --depart 2028-01-01..2030-01-01 --tof 300..900 --step 30"


def test_help_imports_nothing_heavy():
    program = (
        "import sys; from gpushape_cli import main; main(['--help'], standalone_mode=False);"
        "print({'numpy', 'h5py', 'numba', 'matplotlib', 'scipy', 'rich'} & set(sys.modules))"
    )
    text = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert all(f"\n  {command} " in text for command in COMMANDS)
    assert text.endswith("set()\n")


def test_every_exported_name_exists():
    assert all(getattr(gpushape, name).__doc__ for name in gpushape.__all__)


def test_the_shipped_mission_gives_a_table_and_a_plot(cli, repository, tmp_path):
    result = cli("scan --step 40", repository / "data/mars.toml")
    assert "mars.h5 will take" in result.stderr
    assert "candidates/s" in result.stderr
    assert result.stdout == cli("top mars.h5").stdout
    assert result.stdout.splitlines()[1].startswith("Mars ")
    cli("plot mars.h5")
    assert (tmp_path / "mars.png").read_bytes().startswith(b"\x89PNG")
    (facts,) = json.loads(cli("info mars.h5 --format json").stdout)
    assert (facts["complete"], facts["depart_step_days"], facts["mass_kg"]) == (True, 40, 1500)


def test_csv_and_json_carry_every_digit(cli, small_scan):
    expected = small_scan.top(3).rows()
    assert json.loads(cli("top -n 3 --format json", small_scan.path).stdout) == expected
    rows = list(csv.DictReader(io.StringIO(cli("top -n 3 --format csv", small_scan.path).stdout)))
    assert rows == [{key: str(value) for key, value in row.items()} for row in expected]


def test_top_shows_columns_of_the_catalog(cli, small_scan, small_mission):
    with open(small_mission["catalog"]) as file:
        expected = {row["name"]: float(row["H"]) for row in csv.DictReader(file)}
    rows = json.loads(cli("top --per-target --columns H --format json", small_scan.path).stdout)
    assert {row["target"]: row["H"] for row in rows} == expected
    assert "they have" in cli("top --columns G", small_scan.path, status=2).stderr


def test_a_scan_of_more_targets_than_rows_lists_each_once(cli, write_catalog, tmp_path):
    write_catalog(tmp_path / "c.csv", [*"ABCDEFGH"])
    listed = json.loads(cli(f"scan {GRID} --catalog c.csv -o a.h5 -n 7 --format json").stdout)
    assert listed == json.loads(cli("top a.h5 -n 7 --per-target --format json").stdout)
    assert listed != json.loads(cli("top a.h5 -n 7 --format json").stdout)


def test_names_stay_text(cli, write_catalog, tmp_path):
    names = ["=1+1", "[red]x[/blue]", "\x1b[2Jwipe", 'a,"b"', "Šteins"]
    write_catalog(tmp_path / "c.csv", names)
    table = cli(f"scan {GRID} --catalog c.csv -o a.h5 -n all").stdout
    assert "[red]x[/blue]" in table
    assert "\\x1b[2Jwipe" in table
    assert "\x1b" not in table
    rows = json.loads(cli("top a.h5 --per-target --format json").stdout)
    assert {row["target"] for row in rows} == set(names)
    rows = csv.DictReader(io.StringIO(cli("top a.h5 --per-target --format csv").stdout))
    assert {row["target"] for row in rows} == {"'=1+1", names[1], "\\x1b[2Jwipe", *names[3:]}


def test_a_scan_with_no_transfer_says_why(cli):
    result = cli(f"scan {GRID} --to mars --mass 100 --isp 300 --dry-mass 99 -o a.h5 --format json")
    assert json.loads(result.stdout) == []
    assert "too_little_propellant" in result.stderr


def test_evaluate_prints_a_failure_as_a_row_without_a_cost(cli, tmp_path):
    (tmp_path / "t.csv").write_text(
        "x0_km,y0_km,z0_km,vx0_km_s,vy0_km_s,vz0_km_s,xf_km,yf_km,zf_km,vxf_km_s,vyf_km_s,vzf_km_s,"
        "tof_days\n1.5e8,1e6,2e5,-0.2,29.7,0.1,-2e8,1e8,5e6,-10,-21,0.3,250\n"
        "1.5e8,1e6,2e5,-0.2,29.7,0.1,-2e8,1e8,5e6,-10,-21,0.3,0.001\n"
    )
    result = cli("evaluate t.csv --revs 0 --format json")
    good, bad = json.loads(result.stdout)
    assert (good["name"], good["status"], good["revs"]) == ("row 1", "ok", 0)
    assert (bad["status"], bad["revs"], bad["dv_km_s"]) == ("no_shape", None, None)
    assert "1 no_shape: no shape fits" in result.stderr


def test_info_lists_the_backends(cli):
    rows = json.loads(cli("info --format json").stdout)
    assert [row["backend"] for row in rows] == ["cuda", "cpu", "numpy"]
    assert rows[-1]["available"] is True


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"scan {GRID} --to mars", "give -o, such as scan.h5"),
        (f"scan {GRID} --to mars -o .", "not a regular file"),
        ("scan --from earth --depart 62000 --to mars -o a.h5 --tof -5..9", "flight time of -5"),
        (f"scan {GRID} --to mars -o a.h5 --mass 2t", "--mass is '2t'"),
        ("scan --resume -o a.h5", "no a.h5 to resume"),
        ("scan a.h5 --resume", "give -o a.h5"),
        ("scan missing.toml", "missing.toml"),
        ("top missing.h5", "No such file"),
        ("top . ", "Is a directory"),
        ("top a.h5 -n 0", "1 or more"),
        ("evaluate missing.csv", "missing.csv"),
    ],
)
def test_a_mistake_is_a_message_and_status_2(cli, line, message):
    result = cli(line, status=2)
    assert message in result.stderr
    assert not result.stdout
