"""The final mass's gradient against differences, and starts from a nearby optimum."""

from dataclasses import replace

import numpy as np
import pytest

from gpushape import Status
from gpushape.solve.indirect import final_mass_slopes, solve_leg, solve_near
from truth import coast


def final_mass(solution):
    return solution.leg.mass_kg - solution.values["propellant_kg"]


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
def test_the_slopes_match_differences(mars, operations):
    leg = mars.flown_with(**operations)
    found = solve_leg(leg)

    def moved(step):
        other = replace(
            leg.flown_with(mass_kg=leg.mass_kg + step[14]),
            start=leg.start + step[:6],
            end=leg.end + step[6:12],
            tof_days=leg.tof_days + step[13] - step[12],
        )
        return final_mass(solve_near(other, found))

    sizes = np.array(2 * (3 * [1e4] + 3 * [2e-3]) + [0.01, 0.01, 0.1])
    changes = [(moved(step) - moved(-step)) / 2 for step in np.diag(sizes)]
    slopes = final_mass_slopes(found)
    claimed = [*slopes.start, *slopes.end, slopes.depart_day, slopes.arrive_day, slopes.first_mass]
    assert claimed * sizes == pytest.approx(changes, rel=1e-3)


def test_the_worth_of_excess_speed_matches_differences(mars):
    speeds = np.array([1.0, 0.5])

    def with_excess(own):
        return mars.flown_with(launch_vinf_km_s=own[0], arrival_vinf_km_s=own[1])

    found = solve_leg(with_excess(speeds))

    def moved(step):
        return final_mass(solve_near(with_excess(speeds + step), found))

    changes = [(moved(step) - moved(-step)) / 0.002 for step in 0.001 * np.eye(2)]
    assert final_mass_slopes(found).excess_speeds == pytest.approx(changes, rel=1e-3)


def test_a_neighbour_leads_to_the_optimum_of_a_fresh_solve(mars, mars_optimum):
    later = replace(mars, end=coast(mars.end, 20), tof_days=mars.tof_days + 20)
    later = replace(later, start=mars.start + np.array([0, 0, 0, 0.3, -0.2, 0.1]))
    assert final_mass(solve_near(later, mars_optimum)) == pytest.approx(
        final_mass(solve_leg(later))
    )
    assert solve_near(replace(mars, tof_days=30), mars_optimum).status == Status.NOT_CONVERGED
