"""An option means the same in every command."""

import json

import click
import numpy as np
import pytest

import gpushape
from gpushape import Status
from gpushape.mission.leg import Leg
from gpushape.solve.solution import Solution
from gpushape.solve.sources import read_legs
from gpushape_cli import main
from gpushape_cli.app import COMMANDS


def flags(name):
    command = main.get_command(click.Context(main), name)
    return {flag for parameter in command.params for flag in parameter.opts}


@pytest.fixture
def solved(tmp_path):
    def solution(origin, target, dv, burns):
        names = {"name": f"{origin} to {target}", "origin": origin, "target": target}
        leg = Leg(np.ones(6), np.ones(6), 100.0, **names)
        status, revs = (Status.OK, 1) if dv > 0 else (Status.NOT_CONVERGED, -1)
        return Solution("optimal", leg, status, revs, {"dv_km_s": dv, "burns": burns})

    rows = [("Ash", "Elm", 3.0, 2.0), ("Oak", "Elm", 2.0, 3.0), ("Oak", "Fir", 1.0, 0.0)]
    items = [solution(*row) for row in [*rows, ("Ash", "Fir", np.nan, np.nan)]]
    return gpushape.Solutions.of(items, {}).save(tmp_path / "solved.h5")


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_can_be_quiet_and_every_writer_forced(name):
    assert {"-q", "--quiet"} <= flags(name)
    assert ("--force" in flags(name)) == ("-o" in flags(name))


def test_quiet_leaves_standard_error_empty(cli, small_scan, small_mission, solved):
    for line, file in [
        ("top -n 1000", small_scan.path),
        ("top", solved.path),
        ("query --max-dv 0.001", small_scan.path),
        ("compact -o small.h5 --force", small_scan.path),
        ("catalog --format csv", small_mission["catalog"]),
    ]:
        assert cli(line, file).stderr
        assert not cli(line, file, "-q").stderr


def test_catalog_applies_every_condition(cli, small_mission):
    def rows(*options):
        return json.loads(cli("catalog --format json", small_mission["catalog"], *options).stdout)

    everything = rows("-n", "all")
    low, _, middle, _, high = sorted(row["H"] for row in everything)
    kept = rows("--where", f"H > {low + 1e-6}", "--where", f"H < {high - 1e-6}")
    assert sorted(row["H"] for row in kept)[1:-1] == [middle]


@pytest.mark.parametrize(
    "line",
    [
        "top a.h5 --target Ash --target Elm",
        "export a.h5 -o a.csv --from Ash --from Elm",
        "montecarlo --from earth --from mars",
        "scan --catalog a.csv --catalog b.csv",
        "search --bodies a.csv --bodies b.csv",
        "scan --thrust 0.1 --thrust 0.2",
        "scan --min-thrust --no-min-thrust",
        "top a.h5 -n 1 -n 2",
        "info --format csv --format json",
    ],
)
def test_a_second_value_is_not_dropped_in_silence(cli, line):
    assert "given 2 times" in cli(line, status=2).stderr


def test_top_picks_solutions_by_body(cli, solved):
    def names(options):
        rows = json.loads(cli(f"top --format json {options}", solved.path).stdout)
        return [row["name"] for row in rows]

    assert names("--target elm") == ["Oak to Elm", "Ash to Elm"]
    assert names("--from oak") == ["Oak to Fir", "Oak to Elm"]
    assert names("--from ash --target fir") == []


def test_counts_print_as_whole_numbers(solved):
    assert [repr(row["burns"]) for row in solved.table.rows()] == ["2", "3", "0", "None"]


def test_solvers_take_all_of_a_scan(small_scan):
    assert len(read_legs(small_scan, top=np.inf).legs) == len(small_scan.top(None)) > 10


@pytest.mark.parametrize(
    "line",
    [
        "scan --from earth --to mars --depart 60000 --tof 500",
        "montecarlo --from earth --to mars --depart 60000..60100 --tof 500",
        "search --visit earth@60000 --visit mars@60500",
        "optimize {scan} --thrust 0.3",
        "compact {scan}",
    ],
)
def test_hdf5_is_not_written_under_a_name_that_promises_text(cli, small_scan, tmp_path, line):
    refusal = cli(line.format(scan=small_scan.path), "-o", "rows.CSV", status=2)
    assert "--format csv" in refusal.stderr
    assert list(tmp_path.iterdir()) == []
