"""Optima against published values, and flown by SciPy in Cartesian coordinates."""

from dataclasses import replace

import numpy as np
import pytest

import gpushape
from gpushape import Status
from gpushape.solve.indirect import attempts, counts, solve_leg
from gpushape.solve.sources import read_legs
from optima import assert_flies
from truth import REFERENCE, coast, reference


def test_published_optima():
    found = gpushape.optimize(REFERENCE / "literature.csv").table
    assert found.propellant_kg == pytest.approx(reference("literature").ref_propellant_kg, abs=0.05)
    assert found.miss_km.max() < 1


def test_the_count_is_chosen_as_in_the_reference():
    legs, truth = read_legs(REFERENCE / "optima.csv").legs, reference("optima")
    for row in range(0, len(legs), 33):
        found = solve_leg(legs[row])
        assert found.values["propellant_kg"] < 1.001 * truth.ref_propellant_kg[row]
        assert found.revs == truth.ref_revs[row]


@pytest.mark.parametrize(("row", "saving"), [(46, 0.02), (48, 0.12), (109, 0.38)])
def test_optima_under_the_reference_are_real(row, saving):
    found = solve_leg(read_legs(REFERENCE / "optima.csv").legs[row])
    assert found.values["propellant_kg"] < (1 - saving) * reference("optima").ref_propellant_kg[row]
    assert_flies(found)


def test_sixteen_years_fly_with_a_row_to_each_side_of_every_switch():
    found = solve_leg(read_legs(REFERENCE / "table3.csv").legs[0])
    path, throttle = assert_flies(found)
    assert np.abs(throttle - throttle.round()).max() < 1e-9
    before = np.flatnonzero(np.diff(throttle.round()))
    arcs = found.arrays["burn_arcs_days"].ravel()
    switches = arcs[(arcs > 0) & (arcs < found.leg.tof_days)]
    assert path.t_days[before] == pytest.approx(switches, abs=0.01)
    assert path.t_days[before + 1] == pytest.approx(switches, abs=0.01)


@pytest.mark.parametrize(
    ("name", "less", "more"),
    [
        ("launch_vinf_km_s", 1, 2),
        ("arrival_vinf_km_s", 0.5, 1),
        ("duty_cycle", 0.8, 0.9),
        ("full_power_au", 1.3, 1.5),
    ],
)
def test_each_option_flies_and_more_of_it_costs_less(mars, name, less, more):
    legs = [mars.flown_with(**{name: x}) for x in (less, more)]
    dearer, cheaper = map(solve_leg, legs)
    assert cheaper.values["dv_km_s"] < dearer.values["dv_km_s"]
    assert_flies(dearer)


@pytest.mark.parametrize("most", [2.0, 20.0])
def test_no_nearby_launch_is_cheaper(mars, most):
    """With 20 km/s on offer the best launch takes only some, and may move in any direction."""
    best = solve_leg(mars.flown_with(launch_vinf_km_s=most))
    excess = best.arrays["excess_km_s"][0]
    assert (np.linalg.norm(excess) < 0.99 * most) == (most == 20)
    for nudge in 0.05 * np.vstack([np.eye(3), -np.eye(3)]):
        other = (excess + nudge) * min(1, most / np.linalg.norm(excess + nudge))
        fixed = solve_leg(replace(mars, start=mars.start + np.append([0, 0, 0], other)))
        assert 0 < fixed.values["dv_km_s"] - best.values["dv_km_s"] < 0.08


def test_enough_excess_speed_needs_no_engine(mars):
    found = solve_leg(mars.flown_with(launch_vinf_km_s=20, arrival_vinf_km_s=20))
    assert (found.values["propellant_kg"], found.values["burns"]) == (0, 0)
    assert_flies(found)


def test_a_coast_is_free(mars):
    found = solve_leg(replace(mars, end=coast(mars.start, mars.tof_days), revs_max=-1))
    assert found.values["propellant_kg"] == 0
    assert_flies(found)


def test_a_strong_engine_burns_briefly_and_less(mars, mars_optimum):
    found = solve_leg(mars.flown_with(thrust_n=8.0))
    assert found.values["burn_days"] < 12
    assert found.values["propellant_kg"] < mars_optimum.values["propellant_kg"]
    assert_flies(found)


@pytest.mark.parametrize(
    "operations",
    [
        {},
        {
            "launch_vinf_km_s": 1.0,
            "arrival_vinf_km_s": 0.5,
            "duty_cycle": 0.9,
            "full_power_au": 1.3,
        },
    ],
)
def test_the_gradient_matches_differences(mars, operations):
    leg = mars.flown_with(**operations)
    found = solve_leg(leg)

    def burnt(depart, arrive, mass):
        moved = replace(
            leg.flown_with(mass_kg=leg.mass_kg + mass),
            start=coast(leg.start, depart) if depart else leg.start,
            end=coast(leg.end, arrive) if arrive else leg.end,
            tof_days=leg.tof_days + arrive - depart,
        )
        return solve_leg(moved, guess=found).values["propellant_kg"]

    slopes = [(burnt(*step) - burnt(*-step)) / 0.2 for step in 0.1 * np.eye(3)]
    assert found.arrays["gradient"] == pytest.approx(slopes, rel=1e-3)


@pytest.mark.parametrize("operations", [{}, {"launch_vinf_km_s": 1.0, "full_power_au": 1.1}])
def test_the_least_thrust_is_where_solutions_end(mars, operations):
    leg = mars.flown_with(thrust_n=0.2, **operations)
    short = solve_leg(leg)
    assert (short.status, short.revs) == (Status.TOO_LITTLE_THRUST, -1)
    assert np.isnan(short.values["propellant_kg"])
    least = short.values["min_thrust_n"]
    assert solve_leg(leg.flown_with(thrust_n=0.998 * least)).status == Status.TOO_LITTLE_THRUST
    barely = solve_leg(leg.flown_with(thrust_n=1.002 * least))
    assert barely.values["burn_days"] > 0.9 * leg.tof_days
    assert_flies(barely)


def test_random_guesses_take_over_from_the_model(mars, mars_optimum, monkeypatch):
    monkeypatch.setattr(counts, "lead_for", lambda *_: None)
    monkeypatch.setattr(attempts, "least_energy", lambda *_: None)
    first, again = solve_leg(mars, seed=3), solve_leg(mars, seed=3)
    assert first.values["propellant_kg"] == pytest.approx(mars_optimum.values["propellant_kg"])
    assert first.values == again.values


def test_failures_say_why(mars):
    assert solve_leg(mars, time_limit_s=1e-9).status == Status.NOT_CONVERGED
    assert solve_leg(replace(mars, tof_days=5)).status == Status.TOO_LITTLE_THRUST
    assert solve_leg(replace(mars, tof_days=-5)).status == Status.NO_FLIGHT_TIME
    assert solve_leg(replace(mars, end=3 * mars.end)).status == Status.UNSUPPORTED_ORBIT
