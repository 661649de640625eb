"""Solving a tour again leaves it one mission."""

import json

import numpy as np
import pytest
import xarray

import gpushape
from gpushape.bodies import resolve
from gpushape.mission.link import Meeting
from gpushape.mission.tour import Encounter, Tour
from gpushape.tours.search.exact import solve_tour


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


@pytest.fixture(scope="module")
def rivals():
    """A stop that leaves 100 kg and, as the second tour, the same bodies with a flyby."""
    earth, mars = (resolve([name]) for name in ("earth", "mars"))
    epochs, craft = np.array([61903.0, 62583.0, 63387.0]), gpushape.Spacecraft(1500, 0.36, 3000)

    def solved(kind, **stop):
        middle = Encounter(mars, (0, 0), kind, **stop)
        plan = Tour(
            (Encounter(earth, (0, 0), Meeting.LAUNCH), middle, Encounter(earth, (0, 0))), craft
        )
        return solve_tour(plan, epochs)

    stop = solved(Meeting.RENDEZVOUS, stay_days=60, mass_change_kg=-100)
    return gpushape.Solutions.of_tours([stop, solved(Meeting.FLYBY, excess_km_s=0.5)], {})


def test_several_tours_are_stored_listed_and_exported(rivals, cli, tmp_path):
    saved = gpushape.open_solutions(rivals.save(tmp_path / "two.h5").path)
    assert saved.all_legs.table.rows() == rivals.all_legs.table.rows()
    assert saved.all_legs.table.tour.tolist() == [1, 1, 2, 2]
    listed = json.loads(cli("top two.h5 --format json").stdout)
    assert listed[0]["final_mass_kg"] == pytest.approx(1400 - listed[0]["propellant_kg"])
    assert listed[1]["final_mass_kg"] == pytest.approx(1500 - listed[1]["propellant_kg"])
    assert "2 tours" in cli("export two.h5 --rank 3 -o third.csv", status=2).stderr

    cli("export two.h5 --rank 2 -o second.csv")
    rows = np.genfromtxt(tmp_path / "second.csv", delimiter=",", names=True)
    before, after = rows[rows["leg"] == 1][-1], rows[rows["leg"] == 2][0]
    velocities = [[row[f"v{axis}_km_s"] for axis in "xyz"] for row in (before, after)]
    np.testing.assert_allclose(*velocities, atol=1e-6)
    passing = np.linalg.norm(velocities[0] - gpushape.states("mars", 62583.0)[3:])
    assert saved.tour(2).table.flyby_vinf_km_s[0] == pytest.approx(passing) == pytest.approx(0.5)


def test_solving_again_keeps_what_was_left_at_a_stop(rivals):
    lighter = gpushape.optimize(rivals, mass_kg=1400)
    assert lighter.items[1].leg.mass_kg == lighter.table.final_mass_kg[0] - 100


THERE_AND_BACK = {
    "visits": ["earth@2028-11-11", "mars@2030-02-05", "earth@2032-06-20"],
    "stay_days": 30,
    "thruster": "next-c",
    "power_kw": 8,
    "array_decay": 0.05,
}


def test_a_tour_is_solved_again_with_its_launcher():
    found = gpushape.search(**THERE_AND_BACK, launcher="falcon-9-asds", max_launch_mass_kg=1200)
    optima = gpushape.optimize(found)
    assert optima.c3_km2_s2[0] == pytest.approx(found.c3_km2_s2[0], rel=0.1)
    assert optima.final_mass_kg == pytest.approx(found.final_mass_kg, rel=2e-3)


def test_changes_to_a_tour_give_the_legs_that_a_search_with_them_would():
    found = gpushape.search(**THERE_AND_BACK, mass_kg=1200, c3_km2_s2=9)
    changes = {"power_kw": 12, "c3_km2_s2": 4, "arrival_vinf_km_s": 1}
    changed = gpushape.optimize(found, **changes)
    afresh = gpushape.search(**THERE_AND_BACK | changes, mass_kg=1200)
    for mine, theirs in zip(changed.items, afresh.items, strict=True):
        for name in ("power_kw", "launch_vinf_km_s", "arrival_vinf_km_s"):
            expected = getattr(theirs.leg.spacecraft, name)
            assert getattr(mine.leg.spacecraft, name) == pytest.approx(expected)
    assert changed.final_mass_kg == pytest.approx(afresh.final_mass_kg, rel=2e-3)


def test_rows_of_tours_and_of_their_legs_chain(rivals, cli, tmp_path):
    saved = rivals.save(tmp_path / "two.h5")
    (tmp_path / "tours.csv").write_text(cli("top two.h5 --format csv").stdout)
    second = gpushape.export(saved, tmp_path / "a.csv", rows=tmp_path / "tours.csv", rank=2)
    assert [path.dv_km_s for path in second] == pytest.approx(saved.tour(2).dv_km_s, rel=1e-4)
    assert "one at a time" in cli("optimize two.h5 --rows tours.csv", status=2).stderr
    assert gpushape.optimize(saved.tours[1:]).dv_km_s == pytest.approx(saved.tour(2).dv_km_s, 1e-4)
    assert len(gpushape.optimize(saved, top=1)) == 2
    (leg,) = gpushape.export(saved, tmp_path / "b.csv", rows=saved.all_legs.table.rows()[3:])
    assert leg.dv_km_s == pytest.approx(saved.tour(2).dv_km_s[1], rel=1e-4)


def test_the_optima_of_a_trade_study_say_which_spacecraft_they_fly(cli, tmp_path):
    trade = gpushape.scan(
        origin="earth",
        to="mars",
        depart=62045,
        tof_days=700,
        mass_kg=1200,
        isp_s=3000,
        vary={"thrust_n": [0.15, 0.4], "c3_km2_s2": [4]},
        output=tmp_path / "trade.h5",
    )
    optima = gpushape.open_solutions(gpushape.optimize(trade, output=tmp_path / "best.h5").path)
    assert optima.table.thrust_n.tolist() == [0.15, 0.4]
    assert optima.table["max_c3_km2_s2"].tolist() == [4, 4]
    assert optima.top(1).thrust_n.tolist() == [0.4]
    titles = cli("top best.h5").stdout.splitlines()[0]
    assert titles.split()[:2] == ["thrust_n", "max_c3_km2_s2"]
    assert "costate" not in titles
    for source in (trade, optima):
        for vary, thrust_n in ((None, 0.4), ("thrust=0.15", 0.15)):
            (path,) = gpushape.export(source, tmp_path / "a.csv", vary=vary, force=True)
            assert np.linalg.norm(path.thrust_n, axis=1).max() == pytest.approx(thrust_n, rel=0.01)
    assert "None of these" in cli("top best.h5 --vary thrust=0.5", status=2).stderr
