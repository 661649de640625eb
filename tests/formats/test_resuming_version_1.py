"""Runs that the first release began, and that were stopped with Ctrl-C three fifths through."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import gpushape

FILES = Path(__file__).parent / "v1"


@pytest.mark.parametrize(
    ("name", "kind"), [("scan", "scan"), ("best", "scan"), ("draws", "montecarlo")]
)
def test_an_unfinished_file_is_finished(cli, name, kind):
    source, opened = FILES / f"unfinished_{name}.h5", getattr(gpushape, f"open_{kind}")
    begun = opened(shutil.copyfile(source, "a.h5"))
    assert 0 < begun.done < begun.total
    cli(f"{kind} --resume -o a.h5")
    ended = opened("a.h5")
    assert (ended.complete, ended.format_version, ended.variables) == (True, 1, begun.variables)
    stored = begun.done * len(begun) // begun.total
    with h5py.File(source) as before, h5py.File("a.h5") as after:
        for variable in begun.variables:
            old, new = (file[variable][:].ravel()[:stored] for file in (before, after))
            np.testing.assert_array_equal(new, old)
    as_begun = {"every_cell": True} if kind == "scan" else {}
    fresh = getattr(gpushape, kind)(**begun.settings, **as_begun, output="b.h5").read()
    resumed = ended.read()
    assert resumed.ok.ravel()[stored:].any()
    for column in ("status", "depart_mjd", "propellant_kg"):
        found, expected = (cells[column].ravel()[stored:] for cells in (resumed, fresh))
        np.testing.assert_allclose(found, expected, rtol=0.01 * (column == "propellant_kg"))
