"""Checking an optimum from its rows alone."""

import numpy as np
import pytest

from gpushape.solve.indirect import rebuild
from truth import DAY, G0, fly, miss


def assert_flies(solution):
    """From the rows alone: it arrives, keeps to the limit, and burns what it says."""
    leg, path = solution.leg, rebuild(solution)
    size = np.linalg.norm(path.thrust_n, axis=1)
    seconds = path.t_days * DAY
    assert np.diff(seconds).min() > 0
    burnt = np.append(0, np.cumsum(0.5 * (size[1:] + size[:-1]) * np.diff(seconds)))
    burnt /= leg.isp_s * G0
    assert burnt[-1] == pytest.approx(solution.values["propellant_kg"], abs=0.01)

    accel = 1e3 * path.thrust_n / (leg.mass_kg - burnt)[:, None]
    last = fly(path.states[0], path.t_days, accel, leg.mu_km3_s2, tolerance=1e-10)
    assert miss(last, path.states[-1])[0] < 1e-4
    for row, body, most in ((0, leg.start, "launch"), (-1, leg.end, "arrival")):
        distance_au, speed = miss(path.states[row], body)
        assert distance_au < 1e-6
        assert speed < getattr(leg.spacecraft, f"{most}_vinf_km_s") + 1e-5

    radius_au = np.linalg.norm(path.states[:, :3], axis=1) / 149597870.7
    sunlight = np.minimum((leg.spacecraft.full_power_au or np.inf) / radius_au, 1) ** 2
    throttle = size / (leg.thrust_n * leg.spacecraft.duty_cycle * sunlight)
    assert throttle.max() < 1 + 1e-9
    return path, throttle
