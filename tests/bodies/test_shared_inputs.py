"""The files and dates of ../shared/inputs, against the positions and epochs that go with them."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import gpushape

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "inputs"
# What settles each file that is a question without it. The others cannot be read at all.
ANSWERS = {
    "epoch_year.csv": "--epoch-kind year",
    "epoch_mjd2000.csv": "--epoch-kind mjd2000",
    "frame_j2000.csv": "--frame equatorial",
    "radians_unmarked.csv": "--units rad",
}
SCAN = "scan --from earth --tof 400 --model lambert -o a.h5"


def rows(name):
    if not FOLDER.is_dir():
        return []
    with (FOLDER / name).open() as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("case", rows("expected.csv"), ids=lambda case: case["file"])
def test_each_body_is_in_its_place_or_refused(cli, case):
    path, mjd = FOLDER / case["file"], float(case["at_mjd"])
    lines = (f"catalog --at {mjd} --format json", f"{SCAN} --depart {mjd - 400} --catalog")
    if case["outcome"] == "read_or_refuse":
        for line in lines:
            cli(line, path, status=2)
        if path.name not in ANSWERS:
            return
    more = ["--to", case["name"], *ANSWERS.get(path.name, "").split()]
    listed, scanned = (cli(line, path, *more) for line in lines)
    assert "Warning" not in listed.stderr
    assert path.name not in scanned.stderr
    (row,), stored = json.loads(listed.stdout), gpushape.open_scan("a.h5").targets
    expected = np.array([float(case[f"{axis}_km"]) for axis in "xyz"])
    for position in ([row[f"{axis}_km"] for axis in "xyz"], stored.states(0, mjd)[:3]):
        assert np.linalg.norm(position - expected) < float(case["within_km"])


@pytest.mark.parametrize("case", rows("dates.csv"), ids=lambda case: case["text"])
def test_each_date_is_right_or_refused(cli, case):
    line = f"{SCAN} --to mars --format json --depart"
    if case["outcome"] == "read_or_refuse":
        assert "2028-01-01" in cli(line, case["text"], status=2).stderr
    else:
        (row,) = json.loads(cli(line, case["text"]).stdout)
        assert row["depart_mjd"] == pytest.approx(float(case["mjd_tdb"]), abs=1e-6)
