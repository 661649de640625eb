"""Flights that are known to fly, of the kinds on which a solver fails most often."""

import pytest

from extremals import MASS_KG, extremals
from gpushape import Spacecraft
from gpushape.mission.leg import Leg
from gpushape.solve.indirect import solve_leg
from optima import assert_flies
from truth import shared_reference


@pytest.mark.parametrize("kind", ["strong", "eccentric", "outward", "brief"])
def test_no_optimum_is_dearer_than_a_known_flight(kind):
    flights = extremals(kind, 4, seed=5)
    for x in map(flights.__getitem__, range(len(flights))):
        found = solve_leg(
            Leg(x.start, x.end, x.tof_days, x.mu_km3_s2, Spacecraft(MASS_KG, x.thrust_n, x.isp_s))
        )
        assert found.values["propellant_kg"] < 1.002 * x.propellant_kg


@pytest.mark.parametrize("name", ["strong-002", "strong-038", "outward-012", "outward-036"])
def test_the_hardest_reference_flights_are_matched(name):
    known = shared_reference("extremals")
    row = known.names.index(name)
    craft = Spacecraft(*(x[row] for x in (known.mass_kg, known.thrust_n, known.isp_s)))
    ends = known.start[row], known.end[row], known.tof_days[row], known.mu_km3_s2[row]
    found = solve_leg(Leg(*ends, craft))
    assert found.values["propellant_kg"] < 1.002 * known.ref_propellant_kg[row]
    assert_flies(found)
