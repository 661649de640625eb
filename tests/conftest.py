"""Fixtures that several folders of tests share."""

import csv
import shlex
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import gpushape
from gpushape.backends.base import Backend
from gpushape_cli import main


@pytest.fixture(scope="session")
def repository():
    return Path(__file__).resolve().parents[1]


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command line in an empty folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more, status=0):
        arguments = [*shlex.split(line), *map(str, more)]
        result = CliRunner().invoke(main, arguments, catch_exceptions=False)
        assert result.exit_code == status, result.stderr
        return result

    return run


@pytest.fixture
def block_size(monkeypatch):
    """Sets how many candidates every backend takes at once."""
    return lambda size: monkeypatch.setattr(Backend, "block_size", lambda *_: size)


@pytest.fixture(scope="session")
def write_catalog():
    """Writes made-up near-Earth orbits under the given names."""

    def write(path, names):
        low, high = (0.9, 0.05, 0.5, 0, 0, 0, 15), (1.9, 0.4, 12, 360, 360, 360, 26)
        orbits = np.random.default_rng(1).uniform(low, high, (len(names), 7))
        with open(path, "w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(["name", "epoch_mjd", "a", "e", "i", "om", "w", "ma", "H"])
            writer.writerows([name, 61000, *row] for name, row in zip(names, orbits, strict=True))
        return path

    return write


@pytest.fixture(scope="session")
def small_mission(tmp_path_factory, write_catalog):
    """Arguments of `scan` for 5 targets × 21 departures × 16 flight times."""
    catalog = tmp_path_factory.mktemp("catalog") / "rocks.csv"
    return {
        "origin": "earth",
        "catalog": write_catalog(catalog, ["Ash", "Birch", "Cedar", "Dogwood", "Elm"]),
        "depart": "2028-01-01..2030-03-11",
        "depart_step_days": 40,
        "tof_days": (30, 930),
        "tof_step_days": 60,
        "mass_kg": 1200,
        "isp_s": 2800,
        "backend": "cpu",
    }


@pytest.fixture(scope="session")
def small_scan(tmp_path_factory, small_mission):
    """The finished scan of `small_mission`. Tests must not change its file."""
    return gpushape.scan(**small_mission, output=tmp_path_factory.mktemp("scan") / "rocks.h5")


@pytest.fixture
def interrupted_scan(tmp_path, block_size):
    """Starts a scan and presses Ctrl-C once `after` candidates are done. Returns the path."""

    def start(mission, after, size=50):
        def press(done, total):
            if done >= after:
                raise KeyboardInterrupt

        block_size(size)
        with pytest.raises(KeyboardInterrupt):
            gpushape.scan(**mission, output=tmp_path / "cut.h5", progress=press)
        return tmp_path / "cut.h5"

    return start
