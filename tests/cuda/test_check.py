"""`gpushape check`, on a device or its emulation."""

import json

import pytest

from gpushape.costing import checkup


@pytest.fixture(autouse=True)
def _quick(monkeypatch, block_size):
    block_size(64)
    monkeypatch.setattr("gpushape.backends.cuda.backend.FEWEST_IN_A_BLOCK", 64)
    monkeypatch.setattr(checkup, "TIMED_S", 0.01)
    monkeypatch.setattr(checkup, "MODEL_NAMES", ("keplerian", "fuel"))


@pytest.mark.usefixtures("cuda")
def test_a_sound_device_passes(cli):
    rows = json.loads(cli("check --format json").stdout)
    assert len(rows) == 4
    for row in rows:
        assert (row["backend"], row["against"], row["passed"]) == ("cuda", "cpu", True)
        assert row["candidates_per_s"] > 0


@pytest.mark.usefixtures("cuda")
def test_a_difference_fails_the_run(cli, monkeypatch):
    monkeypatch.setitem(checkup.TOLERANCE, "float32", 1e-12)
    assert "Wrong results from keplerian in float32" in cli("check", status=1).stderr
