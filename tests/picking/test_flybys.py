"""Tours of flybys."""

import pytest

import gpushape
from flown_tours import flown


def test_a_tour_of_flybys_flies_under_scipy_as_one_path(probe, place):
    quick = probe | {"beam": 12, "max_tof_days": 700, "launch_vinf_km_s": 0.5}
    tour = gpushape.tour(
        **quick, encounter="flyby", last_encounter="rendezvous", flyby_speed_km_s=1.2, optimize=True
    )
    flight = flown(tour, place, 3000)
    assert len({"R0", *tour.target}) == len(tour) + 1 >= 8
    assert flight["miss_km"].max() < 200
    assert flight["jump_km_s"].max() < 1e-4
    assert flight["leaving_km_s"][0] < 0.5 + 1e-6
    assert flight["arriving_km_s"][:-1] == pytest.approx(tour.flyby_vinf_km_s[:-1], abs=1e-4)
    assert flight["arriving_km_s"].max() < 1.2
    assert flight["arriving_km_s"][-1] < 1e-4
    assert flight["thrust_n"].max() < 0.3 * (1 + 1e-5)
    assert flight["mass_kg"][-1] == pytest.approx(tour.final_mass_kg[-1], abs=0.01)
    assert flight["mass_kg"][-1] >= 1100
    assert tour.depart_mjd[1:] == pytest.approx(tour.arrive_mjd[:-1], abs=1e-9)
    assert tour.tours.tof_days[0] < 700 + 1e-6


def test_an_estimated_tour_of_flybys_has_the_count_and_is_near_its_optimum(probe):
    tour = gpushape.tour(**probe | {"beam": 8}, encounter="flyby", count=4, end_at="R7")
    assert tour.encounter.tolist() == ["flyby"] * 5
    assert tour.target[-1] == "R7"
    exact = gpushape.optimize(tour)
    assert exact.propellant_kg.sum() == pytest.approx(tour.propellant_kg.sum(), rel=0.03)
