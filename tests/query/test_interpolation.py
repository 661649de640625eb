"""Costs between cells, against the model itself at the same epochs."""

import json

import numpy as np
import pytest

import gpushape
from gpushape import Status

MARS = {"origin": "earth", "to": "mars", "depart": (62000, 62800), "step_days": 5}
CRAFT = {"mass_kg": 1500, "isp_s": 3000}


@pytest.fixture(scope="module")
def epochs():
    rng = np.random.default_rng(3)
    depart = rng.uniform(62000, 62800, 4000)
    return depart, np.clip(depart + rng.uniform(400, 1000, 4000), 62400, 63800)


@pytest.mark.parametrize(
    "grid",
    [
        {"tof_days": (400, 1000)},
        {"arrive": (62400, 63800)},
        {"tof_days": (400, 1000), "keep": "all", "revs": "0..3"},
        {"tof_days": (400, 1000), "revs": 1},  # one count, which jumps by a turn along some lines
    ],
)
def test_what_is_blended_is_near_the_truth(tmp_path, epochs, grid):
    scan, (depart, arrive) = (
        gpushape.scan(**MARS, **CRAFT, **grid, output=tmp_path / "m.h5"),
        epochs,
    )
    found = gpushape.query(scan).cost_at(depart, arrive)
    ends = scan.origin.states(0, depart), scan.targets.states(0, arrive)
    truth = gpushape.evaluate(*ends, arrive - depart, **CRAFT, revs=found.revs)
    error = np.abs(found.propellant_kg / truth.propellant_kg - 1)[found.ok]
    assert found.ok.mean() > 0.7
    assert np.median(error) < 1e-3
    assert error.max() < 0.03
    assert (found.status == Status.ACROSS_REVOLUTIONS).any()
    assert np.isnan(found.dv_km_s[~found.ok]).all()


def test_cells_come_back_and_unlike_neighbours_are_refused(small_scan):
    cells, asked = small_scan.read("Ash"), gpushape.query(small_scan, target="Ash")
    on = asked.cost_at(cells.depart_mjd, cells.arrive_mjd)
    np.testing.assert_array_equal(on.dv_km_s, cells.dv_km_s.ravel())
    np.testing.assert_array_equal(on.status, cells.status.ravel())

    middle = asked.cost_at(cells.depart_mjd[:, 1:], cells.arrive_mjd[:, 1:] - 30)
    status, dv = (a.reshape(21, 15) for a in (middle.status, middle.dv_km_s))
    one_ok, both_ok = cells.ok[:, 1:] ^ cells.ok[:, :-1], cells.ok[:, 1:] & cells.ok[:, :-1]
    differ = both_ok & (cells.revs[:, 1:] != cells.revs[:, :-1])
    assert set(status[one_ok]) == {Status.BESIDE_INFEASIBLE}
    assert set(status[differ]) == {Status.ACROSS_REVOLUTIONS}
    mean = (cells.dv_km_s[:, 1:] + cells.dv_km_s[:, :-1]) / 2
    np.testing.assert_allclose(dv[status == Status.OK], mean[status == Status.OK])


def test_the_command_gives_a_row_for_each_target_and_pair(small_scan, cli):
    line = "query --at 2028-02-01 2030-03-01 --at 62000 62700 --format json"
    rows = json.loads(cli(line, small_scan.path).stdout)
    assert [(row["target"], row["tof_days"]) for row in rows[:3]] == [
        ("Ash", 759),
        ("Ash", 700),
        ("Birch", 759),
    ]
    assert json.loads(cli(line + " --where H<0", small_scan.path).stdout) == []
