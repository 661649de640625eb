"""Files of format version 1 must open, whole, in every release. Never write them again.

Each `.json` holds the rows that its file gave when it was made.
"""

import json
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray

import gpushape
from truth import fly, miss

FILES = Path(__file__).with_name("v1")
KINDS = ["scan", "montecarlo", "optimal", "refined"]


def all_rows(kind):
    path = FILES / f"{kind}.h5"
    if kind in ("optimal", "refined"):
        return gpushape.open_solutions(path).table.rows()
    return getattr(gpushape, f"open_{kind}")(path).read().rows()


@pytest.mark.parametrize("kind", KINDS)
def test_every_value_is_still_there(kind):
    then = json.loads((FILES / f"{kind}.json").read_text())
    now = all_rows(kind)
    assert [{key: row[key] for key in then[0]} for row in now] == then
    stored = xarray.load_dataset(FILES / f"{kind}.h5", engine="h5netcdf")
    assert np.nanmin(stored.dv_km_s) == min(row["dv_km_s"] or np.inf for row in then)


@pytest.mark.parametrize("kind", KINDS)
def test_its_best_trajectory_is_rebuilt_and_flies(kind, cli):
    best = json.loads(cli("top -n 1 --format json", FILES / f"{kind}.h5").stdout)[0]
    cli("export -o path.csv", FILES / f"{kind}.h5")
    rows = np.genfromtxt("path.csv", delimiter=",", names=True)
    states = np.column_stack([rows[name] for name in rows.dtype.names[1:7]])
    accel = np.column_stack([rows[f"accel_{axis}_mm_s2"] for axis in "xyz"])
    assert miss(fly(states[0], rows["t_days"], accel), states[-1])[0] < 5e-3
    assert rows["mass_kg"][0] - rows["mass_kg"][-1] == pytest.approx(
        best["propellant_kg"], rel=0.01
    )


@pytest.mark.parametrize("kind", KINDS)
def test_a_newer_file_asks_for_an_upgrade(kind, cli):
    shutil.copyfile(FILES / f"{kind}.h5", "newer.h5")
    with h5py.File("newer.h5", "r+") as file:
        assert file.attrs["format_version"] == 1
        file.attrs["format_version"] = 999
    assert "upgrade" in cli("top newer.h5", status=2).stderr
