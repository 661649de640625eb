import json
from pathlib import Path

import pytest

import orbit_samples as sample

STATE = ("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")


@pytest.fixture(autouse=True)
def rocks(cli):
    rows = "Comet,61000,,1,5,6,7,\n=Far\x1b[2J,61000,9,0.1,5,6,7,8\n"
    Path("rocks.csv").write_text(sample.SAMPLES["plain"] + rows)


def test_it_says_what_was_read_and_what_was_skipped(cli):
    result = cli("catalog rocks.csv")
    assert "2 read, 1 skipped" in result.stdout
    assert "line 3 'Comet': open orbit" in result.stderr
    assert "\x1b" not in result.stdout
    (row,) = json.loads(cli("catalog rocks.csv --skipped --format json").stdout)
    assert (row["line"], row["name"]) == (3, "Comet")


@pytest.mark.parametrize("choice", ["--to ROCK", "--where 'a < 2'", "-n 1"])
def test_states_at_an_epoch(cli, choice):
    (row,) = json.loads(cli(f"catalog rocks.csv --at 2030-01-01 {choice} --format json").stdout)
    assert [row[key] for key in STATE] == pytest.approx(sample.state(62502), rel=1e-10)


@pytest.mark.parametrize("options", ["--format csv", "--format json", "--at 61234 --format csv"])
def test_what_it_prints_can_be_read_again(cli, read, options):
    again = read(cli(f"catalog rocks.csv {options}").stdout)
    assert again.states(again.find("rock"), 62000) == pytest.approx(sample.state(62000), rel=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [("--to rok", "did you mean 'Rock'"), ("--at soon", "not an epoch"), ("--mu 0", "mu is 0")],
)
def test_mistakes_exit_with_2(cli, options, message):
    assert message in cli(f"catalog rocks.csv {options}", status=2).stderr
