"""Solving a tour again leaves it one mission."""

import numpy as np
import pytest
import xarray

import gpushape


@pytest.fixture(scope="module")
def tour():
    visits = ["earth@2028-05-12", "mars@2030-03-23", "earth@2032-06-04"]
    return gpushape.search(visits=visits, stay_days=60, mass_kg=1500, thrust_n=0.36, isp_s=3000)


@pytest.mark.parametrize("mass_kg", [None, 1200])
def test_the_mass_is_carried_and_all_legs_are_exported(tour, mass_kg, tmp_path):
    optima = gpushape.optimize(tour, mass_kg=mass_kg, output=tmp_path / "tour.h5")
    burnt, launch = optima.table.propellant_kg, mass_kg or 1500
    assert [item.leg.mass_kg for item in optima.items] == [launch, launch - burnt[0]]
    gpushape.export(optima.path, tmp_path / "tour.csv")
    rows = np.genfromtxt(tmp_path / "tour.csv", delimiter=",", names=True)
    assert rows["mass_kg"][[0, -1]] == pytest.approx([launch, launch - burnt.sum()], abs=1e-3)
    assert np.diff(rows["mass_kg"]).max() < 1e-6


def test_every_stored_number_has_units(tour, tmp_path):
    optima = gpushape.optimize(tour, output=tmp_path / "tour.h5")
    draws = gpushape.montecarlo(
        origin="earth",
        to="mars",
        depart="60000..60100",
        tof_days=500,
        mass_kg=900,
        isp_s=2000,
        samples=8,
        seed=1,
        output=tmp_path / "draws.h5",
    )
    for path in (optima.path, draws.path):
        with xarray.open_dataset(path) as data:
            bare = {name for name in data.data_vars if "units" not in data[name].attrs}
        assert bare <= {"status", "target_index"}
