"""Flybys, large excess speeds, and legs that are all but coasts."""

from dataclasses import replace

import numpy as np
import pytest

from extremals import MASS_KG, extremals
from gpushape import Status
from gpushape.mission.leg import Leg
from gpushape.mission.spacecraft import Spacecraft
from gpushape.solve.indirect import final_mass_slopes, solve_leg, solve_near
from optima import assert_flies
from truth import G0, MU, coast, orbit_state


def kicked(state, kick):
    return state + np.append([0, 0, 0], kick)


@pytest.fixture(scope="module")
def short():
    known = extremals("short", 4, seed=5)
    crafts = (
        Spacecraft(MASS_KG, *engine) for engine in zip(known.thrust_n, known.isp_s, strict=True)
    )
    rows = zip(known.start, known.end, known.tof_days, crafts, strict=True)
    return [Leg(a, b, days, MU, craft) for a, b, days, craft in rows], known.propellant_kg


def test_a_flyby_costs_the_same_however_its_target_moves(short):
    """Even if it is polar or retrograde, as a comet may be."""
    for leg, known in zip(*short, strict=True):
        ship, costs = leg.end[3:], []
        across = np.cross(leg.end[:3], ship) / np.linalg.norm(leg.end[:3])
        for body in (ship, 0.6 * ship, 0.3 * ship + 0.8 * across, -0.5 * ship + 0.3 * across):
            passing = replace(leg, end=np.append(leg.end[:3], body))
            found = solve_leg(passing.flown_with(arrival_vinf_km_s=80.0))
            costs.append(found.values["propellant_kg"])
        path, _ = assert_flies(found)
        speed = np.linalg.norm(path.states[-1, 3:] - body)
        assert found.values["arrive_vinf_km_s"] == pytest.approx(speed, abs=1e-5)
        assert costs == pytest.approx(4 * costs[:1], rel=1e-5)
        assert costs[0] < known


@pytest.mark.parametrize(("end", "name"), [("start", "launch"), ("end", "arrival")])
def test_a_large_excess_speed_may_be_just_enough(short, end, name):
    for leg, known in zip(*short, strict=True):
        state = getattr(leg, end)
        kick = -0.3 * state[3:] + np.array([1.0, -2.0, 6.0])
        limit = {f"{name}_vinf_km_s": np.linalg.norm(kick)}
        found = solve_leg(replace(leg, **{end: kicked(state, kick)}).flown_with(**limit))
        assert found.values["propellant_kg"] < known
        assert_flies(found)


def nearly_coasting(kick_km_s):
    start = orbit_state(1.3, 0.25, 4, 30, 70, 200)
    end = coast(kicked(coast(start, 150), kick_km_s * np.array([0.6, -0.48, 0.64])), 350)
    return Leg(start, end, 500.0, MU, Spacecraft(1000.0, 0.2, 3000.0))


@pytest.mark.parametrize("kick_km_s", [1e-5, 1e-3, 0.03])
def test_a_near_coast_costs_no_more_than_its_impulse(kick_km_s):
    found = solve_leg(nearly_coasting(kick_km_s))
    assert found.values["dv_km_s"] < 1.002 * kick_km_s + 1e-4
    assert found.values["propellant_kg"] == pytest.approx(
        1000 * found.values["dv_km_s"] / (3 * G0), rel=1e-3
    )
    assert_flies(found)


def test_neighbours_lead_into_a_coast_and_out_of_it():
    found = solve_leg(nearly_coasting(0.01))
    for kick_km_s in (0.0, -0.01, 0.3):
        found = solve_near(nearly_coasting(kick_km_s), found)
        assert found.status == Status.OK
        assert found.values["dv_km_s"] < 1.02 * abs(kick_km_s) + 1e-4
        assert np.isfinite(final_mass_slopes(found).end).all()
