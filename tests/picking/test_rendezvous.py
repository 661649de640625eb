"""Tours of rendezvous whose targets are picked."""

import itertools

import numpy as np
import pytest

import gpushape
from flown_tours import flown
from gpushape import GpushapeError, InputError


@pytest.fixture(scope="module")
def most(probe):
    return gpushape.tour(**probe | {"top": 2}, stay_days=20, optimize=True)


def test_solved_tours_fly_under_scipy_within_every_limit(most, place):
    assert len(most) >= 4
    for tour in (most.tour(1), most.tour(2)):
        flight = flown(tour, place, 3000)
        assert flight["miss_km"].max() < 200
        assert max(flight["leaving_km_s"].max(), flight["arriving_km_s"].max()) < 1e-4
        assert flight["thrust_n"].max() < 0.3 * (1 + 1e-5)
        assert flight["mass_kg"] == pytest.approx(tour.final_mass_kg, abs=0.01)
        assert flight["mass_kg"][-1] >= 1100
        assert tour.depart_mjd[1:] - tour.arrive_mjd[:-1] == pytest.approx(20)
        assert tour.depart_mjd[0] == 62000
        assert tour.arrive_mjd[-1] <= 62900
        assert len({"R0", *tour.target}) == len(tour) + 1
    assert set(most.tour(2).target) - set(most.target)


def test_the_cheapest_pair_is_that_of_trying_them_all(probe, place):
    names, epochs = [f"R{n}" for n in range(1, 7)], np.linspace(62000, 62900, 31)[1:]
    states = {name: np.array([place(name, mjd) for mjd in epochs]) for name in names}
    engine, best = {"thrust_n": 0.3, "isp_s": 3000}, {}
    for first, second in itertools.permutations(names, 2):
        out = gpushape.evaluate(
            place("R0", 62000), states[first], epochs - 62000, mass_kg=1500, **engine
        )
        there, mass = np.flatnonzero(out.ok), 1500 - out.propellant_kg[out.ok, None]
        if len(there):
            days = np.maximum(epochs - epochs[there, None], 1)  # a day is too short for any
            on = gpushape.evaluate(
                states[first][there, None], states[second], days, mass_kg=mass, **engine
            )
            best[first, second] = np.nan_to_num(mass - on.propellant_kg).max()
    found = gpushape.tour(**probe, to=names, count=2)
    assert tuple(found.target) == max(best, key=best.get)
    assert 1500 - found.final_mass_kg[-1] == pytest.approx(1500 - max(best.values()), rel=0.02)


def test_a_column_is_maximised_within_bounds_on_the_legs_and_a_launch_window(probe, most):
    wide = probe | {"depart": (61900, 62000)}
    rich = gpushape.tour(**wide, stay_days=20, maximize="ore", tof_days=(150, 400))
    ore = [[20 if name[-1] == "5" else 1 for name in tour.target] for tour in (rich, most)]
    assert rich.score.tolist() == ore[0]
    assert rich.tours.score[0] == sum(ore[0]) > max(40, sum(ore[1]))
    assert 150 - 1e-6 < rich.tof_days.min() <= rich.tof_days.max() < 400 + 1e-6
    assert 61900 <= rich.depart_mjd[0] <= 62000
    assert rich.tours.tof_days[0] < 900 + 1e-6


def test_a_mission_file_a_way_home_and_the_stored_tour(probe, cli, tmp_path):
    (tmp_path / "home.toml").write_text(
        f"from = 'R0'\ncatalog = '{probe['catalog']}'\nend-at = 'R0'\ncount = 2\ndepart = 62000\n"
        "max-tof = 900\nstay = 20\nmass = 1500\nthrust = 0.3\nisp = 3000\nbeam = 16\n",
        "utf-8",
    )
    assert "--rank picks one" in cli("tour home.toml -o home.h5").stderr
    saved = gpushape.open_solutions(tmp_path / "home.h5")
    assert saved.tours.legs.tolist() == [3, 3, 3]
    assert saved.target[-1] == "R0"
    cli("export home.h5 --rank 2 -o home.csv")
    rows = np.genfromtxt(tmp_path / "home.csv", delimiter=",", names=True)
    assert rows["mass_kg"][-1] == pytest.approx(saved.tours.final_mass_kg[1], abs=2)


def test_ctrl_c_keeps_the_best_so_far(probe, tmp_path):
    def press(done, total):
        if done > 40:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stop:
        gpushape.tour(**probe, progress=press, output=tmp_path / "part.h5")
    saved = gpushape.open_solutions(tmp_path / "part.h5")
    assert saved.ok.all()
    assert saved.target.tolist() == stop.value.best.target.tolist()
    assert f"of {len(saved)} leg(s), is saved" in stop.value.__notes__[0]


def test_what_stood_in_the_way_is_named(probe):
    with pytest.raises(GpushapeError, match=r"There is one with a lower dry_mass_kg\.$"):
        gpushape.tour(**probe | {"dry_mass_kg": 1499, "beam": 8})
    with pytest.raises(GpushapeError, match=r"reach \d target.*none gets on to Earth.*not enough"):
        gpushape.tour(**probe | {"max_tof_days": 300, "beam": 8}, end_at="earth")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"max_tof_days": None}, "give max_tof_days"),
        ({"thrust_n": None}, "give thrust_n"),
        ({"catalog": None}, "bodies to pick from"),
        ({"maximize": "sort"}, "no column of numbers"),
        ({"count": 150}, "only 149 target"),
        ({"count": 10, "stay_days": 100}, "take 900 days"),
        ({"to": "R0"}, "no target to pick"),
        ({"flyby_speed_km_s": 3}, "is for flybys"),
        ({"encounter": "flyby", "stay_days": 5}, "does not stop"),
        ({"beam": 0}, "beam"),
    ],
)
def test_bad_input_is_refused(probe, change, message):
    with pytest.raises(InputError, match=message):
        gpushape.tour(**probe | change)
