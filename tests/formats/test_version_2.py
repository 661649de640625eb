"""Files of format version 2 must open, whole, in every release. Never write them again.

Each `.json` holds the rows that its file gave when it was made.
"""

import json
from pathlib import Path

import h5py
import pytest

import gpushape
from gpushape.solve.sources import open_results

FILES = Path(__file__).with_name("v2")
KINDS = ["trade", "compact", "round_trip", "montecarlo", "optimal", "tour", "assists"]


@pytest.mark.parametrize("kind", KINDS)
def test_every_value_is_still_there(kind):
    with h5py.File(FILES / f"{kind}.h5") as file:
        assert file.attrs["format_version"] == 2
    then = json.loads((FILES / f"{kind}.json").read_text())
    opened = open_results(FILES / f"{kind}.h5")
    now = (
        opened.all_legs.table if isinstance(opened, gpushape.Solutions) else opened.read()
    ).rows()
    assert [{key: row[key] for key in then[0]} for row in now] == then


@pytest.mark.parametrize("kind", KINDS)
def test_its_best_trajectory_is_rebuilt_with_no_other_file(kind, cli):
    # A trade study has a row for each power, and the last delivers most.
    best = json.loads(cli("top -n 1 --format json", FILES / f"{kind}.h5").stdout)[-1]
    paths = gpushape.export(FILES / f"{kind}.h5", "path.csv")
    assert sum(path.dv_km_s for path in paths) == pytest.approx(best["dv_km_s"], rel=0.02)
