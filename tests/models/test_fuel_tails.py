"""The worst cases of `fuel`: known flights of every kind, and windows inside one another."""

import numpy as np
import pytest

from extremals import KINDS, extremals
from gpushape import Status, evaluate
from nested import WINDOWS, faults, seeded


@pytest.mark.parametrize(
    "kind", [kind for kind in KINDS if kind != "gto"]
)  # those are slow to make
def test_known_flights_are_matched(kind):
    known = extremals(kind, 50, seed=3)
    excess = evaluate(**known.arguments).propellant_kg / known.propellant_kg - 1
    assert excess.max() < 0.02  # a blank fails too
    assert np.median(excess) < 0.005


@pytest.mark.parametrize(
    ("kind", "most"),
    [
        ("near-Earth", 0.002),
        ("comets", 0.02),
        ("belt, launched", 0.005),
        ("comets, launched", 0.005),
    ],
)
def test_a_wider_window_is_never_blank_or_dearer(kind, most):
    found = evaluate(**seeded(kind, 100))
    assert found.ok.mean() > 0.4
    assert sum(faults(found.propellant_kg)) <= most


def test_the_check_of_windows_finds_a_hole_and_a_spike():
    costs = np.full((1, 2, 3), 100.0)
    costs[0, 0, 1:] = np.nan, 103.0
    assert faults(costs) == (1 / 5, 1 / 5)


@pytest.mark.parametrize(
    ("kind", "start", "end", "tof_days", "propellant_kg"),
    [
        pytest.param(
            "belt, launched",
            [141090217.0, -53693426.3, 3735.20338, 10.1105638, 27.7286702, -0.00192895536],
            [-428108852.0, 205098104.0, 1956318.42, -8.3535272, -13.6096947, 0.863592408],
            2325,
            302.8,
            id="Psyche",
        ),
        pytest.param(
            "comets, launched",
            [125188724.0, 80288242.9, -5975.1943, -16.5660834, 24.9627397, -0.00185777163],
            [-20438160.4, -720367330.0, -55086330.5, 8.92641176, 5.58257767, -0.404248043],
            2480,
            269.85,
            id="67P",
        ),
    ],
)
def test_the_right_count_is_found_to_real_bodies(kind, start, end, tof_days, propellant_kg):
    """The values are from a run at a fixed count, and from the neighbouring cells."""
    found = evaluate(start, end, tof_days, **WINDOWS[kind].spacecraft)
    assert found.propellant_kg == pytest.approx(propellant_kg, rel=0.005)


def test_short_flights_to_near_earth_orbits_converge():
    transfers = seeded("near-Earth", 200, seed=1)
    found = evaluate(**transfers | {"thrust_n": 0.15})
    assert (found.status == Status.TOO_LITTLE_THRUST).mean() > 0.1
    assert (found.status == Status.NOT_CONVERGED).mean() < 0.001
