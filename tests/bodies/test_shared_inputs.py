"""The files and dates of ../shared/inputs, against the positions and epochs that go with them."""

import csv
from pathlib import Path

import numpy as np
import pytest

from gpushape.astro.epochs import to_mjd
from gpushape.bodies import planets, read_catalog
from gpushape.bodies.typed_epochs import check_typed_epochs
from gpushape.errors import InputError

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "inputs"
# What settles each file that is a question without it. The others cannot be read at all.
ANSWERS = {
    "epoch_year.csv": {"epoch_kind": "year"},
    "epoch_mjd2000.csv": {"epoch_kind": "mjd2000"},
    "frame_j2000.csv": {"frame": "equatorial"},
    "radians_unmarked.csv": {"units": "rad"},
}


def rows(name):
    if not FOLDER.is_dir():
        return []
    with (FOLDER / name).open() as file:
        return list(csv.DictReader(file))


@pytest.mark.filterwarnings("error::gpushape.GpushapeWarning")
@pytest.mark.parametrize("case", rows("expected.csv"), ids=lambda case: case["file"])
def test_each_body_is_in_its_place_or_refused(case):
    path = FOLDER / case["file"]
    if case["outcome"] == "read_or_refuse":
        with pytest.raises(InputError):
            read_catalog(path)
        if path.name not in ANSWERS:
            return
    bodies = read_catalog(path, **ANSWERS.get(path.name, {}))
    position = bodies.states(bodies.find(case["name"]), float(case["at_mjd"]))[:3]
    expected = [float(case[f"{axis}_km"]) for axis in "xyz"]
    assert np.linalg.norm(position - expected) < float(case["within_km"])


@pytest.mark.parametrize("case", rows("dates.csv"), ids=lambda case: case["text"])
def test_each_date_is_right_or_refused(case):
    if case["outcome"] == "read_or_refuse":
        with pytest.raises(InputError, match="2028-01-01"):
            check_typed_epochs(case["text"], "--depart", planets())
    else:
        check_typed_epochs(case["text"], "--depart", planets())
        assert to_mjd(case["text"]) == pytest.approx(float(case["mjd_tdb"]), abs=1e-6)
