"""Excess speeds, duty cycle and solar power in the `fuel` model."""

import numpy as np
import pytest

import gpushape
from gpushape import InputError, evaluate
from truth import AU, fly, miss, orbit_state, random_states

CRAFT = {"mass_kg": 1500.0, "thrust_n": 0.45, "isp_s": 3000.0}
EARTH = orbit_state(1.0, 0.0167, 0.001, 10, 93, 40)
MARS = orbit_state(1.52, 0.093, 1.85, 50, 286, 10)


@pytest.fixture(scope="module")
def asteroids():
    rng = np.random.default_rng(8)
    end = random_states(rng, 120, (0.9, 1.9), 0.4, 10)
    return {"start": EARTH, "end": end, "tof_days": rng.uniform(700, 2500, 120), **CRAFT}


@pytest.mark.parametrize(
    "options",
    [
        {"launch_vinf_km_s": 2.0},
        {"arrival_vinf_km_s": 0.3},
        {"duty_cycle": 0.7},
        {"full_power_au": 1.1},
        {"launch_vinf_km_s": 1.5, "arrival_vinf_km_s": 0.3, "duty_cycle": 0.9, "full_power_au": 1},
    ],
)
def test_the_trajectory_flies_within_its_limits(options):
    path = gpushape.trajectory(EARTH, MARS, 900, **CRAFT, **options)
    for state, body, name in ((0, EARTH, "launch_vinf_km_s"), (-1, MARS, "arrival_vinf_km_s")):
        distance_au, speed_km_s = miss(path.states[state], body)
        assert distance_au < 1e-9
        assert speed_km_s == pytest.approx(options.get(name, 0), abs=0.01)
    distance_au, speed_km_s = miss(
        fly(path.states[0], path.t_days, path.accel_mm_s2), path.states[-1]
    )
    # A free impulse is one node however fine the mesh, and so is off by a few m/s.
    assert distance_au < (5e-3 if "launch_vinf_km_s" in options else 1e-3)
    assert speed_km_s < (0.1 if "launch_vinf_km_s" in options else 0.02)
    radius_au = np.linalg.norm(path.states[:, :3], axis=1) / AU
    power = np.minimum((options.get("full_power_au", np.inf) / radius_au) ** 2, 1)
    assert 0.9999 < (path.throttle / (power * options.get("duty_cycle", 1))).max() < 1 + 1e-9


@pytest.mark.parametrize(
    ("name", "ladder"),
    [
        ("launch_vinf_km_s", [0, 0.5, 1.5, 3, 6]),
        ("arrival_vinf_km_s", [0, 0.5, 1.5, 3]),
        ("duty_cycle", [0.5, 0.7, 1]),
        ("full_power_au", [1, 1.4, 3]),
    ],
)
def test_more_never_costs_more(asteroids, name, ladder):
    costs = np.array([evaluate(**asteroids, **{name: x}, accuracy=4).dv_km_s for x in ladder])
    known = np.isfinite(costs)
    assert known[0].mean() > 0.5
    assert (known[1:] >= known[:-1]).all()
    # The margin is the estimate's own error at this accuracy, as docs/models.md gives it.
    assert (costs[1:] < 1.004 * costs[:-1])[known[:-1]].all()
    assert np.nanmin(costs[-1] / costs[0]) < 0.9


def test_a_ballistic_transfer_needs_no_propellant():
    start, end = orbit_state(1, 0, 0, 0, 0, 0), orbit_state(1.2, 0, 0, 0, 0, 179)
    days = 365.2569 * 1.1**1.5 / 2
    found = evaluate(start, end, days, **CRAFT, c3_km2_s2=4, arrival_vinf_km_s=2)
    assert found.ok
    assert found.dv_km_s < 0.005


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"model": "keplerian", "duty_cycle": 0.9}, "cannot honour"),
        ({"duty_cycle": 90}, "duty_cycle is 90"),
        ({"launch_vinf_km_s": -1}, "launch_vinf_km_s is -1"),
        ({"launch_vinf_km_s": 1, "c3_km2_s2": 1}, "only one"),
    ],
)
def test_what_cannot_be_honoured_is_refused(options, named):
    with pytest.raises(InputError, match=named):
        evaluate(EARTH, MARS, 900, **CRAFT, **options)
