"""Searches against the paper, brute force and independent flights."""

import itertools
import json

import numpy as np
import pytest

import gpushape
from gpushape import GpushapeError, InputError, Status
from gpushape.api.search import read_tour
from gpushape.backends import host_backend
from gpushape.kernels.models import Model
from gpushape.mission.commands import SEARCH
from gpushape.mission.given import Given
from gpushape.tours.search.costing import Costing
from gpushape.tours.search.exact import loss_of, slope_of, solve_tour
from gpushape.tours.search.grid import grid_axes, grid_tours
from truth import G0, fly, miss

pytestmark = pytest.mark.filterwarnings("ignore:.*does not hold to the thrust limit")

ROUND_TRIP = ["earth@62000..62300", "mars@62700..63100", "earth@63500..64000"]
CRAFT = {"mass_kg": 1500, "thrust_n": 0.4, "isp_s": 3000}
TO_MARS = "search --visit earth@62000..62300 --visit mars@62700..63100"


@pytest.fixture(scope="module")
def tour(repository, tmp_path_factory):
    output = tmp_path_factory.mktemp("tour") / "tour.h5"
    return gpushape.search(repository / "data/paper_tour.toml", optimize=True, output=output)


@pytest.mark.parametrize("method", ["grid", "swarm"])
def test_table_5(repository, method):
    mission = repository / "data/paper_dionysus.toml"
    rapid = gpushape.search(mission, model="rapid", method=method).table
    assert (rapid.propellant_kg[0], rapid.revs[0]) == (pytest.approx(2006.62, abs=0.005), 5)
    lambert = gpushape.search(mission, model="lambert", method=method).table
    assert 1179.0 < lambert.propellant_kg[0] <= 1179.2
    epochs = lambert.depart_mjd[0], lambert.arrive_mjd[0]
    assert epochs == pytest.approx((56483.082, 59299.275), abs=0.5)


def test_dionysus_beats_the_paper(repository):
    found = gpushape.search(repository / "data/paper_dionysus.toml", optimize=True).table
    assert 1243 < found.propellant_kg[0] <= 1244
    assert 56000 <= found.depart_mjd[0] <= 56500
    assert 59000 <= found.arrive_mjd[0] <= 60000


def test_the_tour_beats_the_paper_inside_its_windows(tour):
    table = tour.table
    assert table.ok.all()
    assert table.propellant_kg.sum() <= 406
    epochs = np.array([table.depart_mjd[0], *table.arrive_mjd])
    assert (np.abs(epochs - [63608.374, 63960.859, 64752.511, 65336.956]) <= 300 + 1e-9).all()
    np.testing.assert_allclose(table.depart_mjd[1:] - table.arrive_mjd[:-1], 60)


def test_the_tour_ends_with_its_last_burn(tour):
    last = tour.items[-1]
    assert last.arrays["burn_arcs_days"].max() == pytest.approx(last.leg.tof_days, abs=0.05)


def test_the_saved_tour_flies_on_one_tank(tour, repository):
    bodies, mass = gpushape.read_catalog(repository / "data/paper_bodies.csv"), 1500.0
    saved = gpushape.open_solutions(tour.path)
    for leg, row in enumerate(saved.table.rows()):
        path, (origin, target) = saved.trajectory(leg), map(bodies.find, row["name"].split(" to "))
        arrival = fly(bodies.states(origin, row["depart_mjd"]), path.t_days, path.accel_mm_s2)
        assert miss(arrival, bodies.states(target, row["arrive_mjd"]))[0] < 1e-4
        assert path.mass_kg[0] == pytest.approx(mass, abs=0.01)
        mass -= np.trapezoid(np.linalg.norm(path.thrust_n, axis=1), path.t_days * 86400) / 3000 / G0
        assert row["final_mass_kg"] == pytest.approx(mass, abs=0.01)


@pytest.mark.parametrize("model", ["lambert", "fuel"])
def test_dynamic_programming_matches_brute_force(model):
    plan = read_tour(Given(SEARCH, {"visits": ROUND_TRIP, "stay_days": 100, **CRAFT}))
    costing = Costing(plan, Model(model), host_backend())
    axes = grid_axes(costing, 70)
    tours = np.array(list(grid_tours(costing, axes, lambda *_: None)))
    everything = costing.tours(np.array(list(itertools.product(*axes))))
    assert costing.tours(tours[:1])[0] == pytest.approx(everything.min(), rel=1e-12)


def test_the_slope_of_a_tour_matches_differences():
    plan = read_tour(Given(SEARCH, {"visits": ROUND_TRIP, "stay_days": 100, **CRAFT}))
    epochs = np.array([62150.0, 62850.0, 63750.0])
    middle = solve_tour(plan, epochs)
    ends = [
        [loss_of(solve_tour(plan, epochs + side * step, near=middle)) for side in (1, -1)]
        for step in 0.5 * np.eye(3)
    ]
    differences = np.subtract(*np.transpose(ends))
    assert np.abs(differences).max() > 0.02
    np.testing.assert_allclose(slope_of(middle), differences, rtol=2e-3, atol=2e-4)


def test_excess_speeds_belong_to_the_first_and_last_legs():
    options = {"model": "lambert", "c3_km2_s2": 4, "arrival_vinf_km_s": 1}
    table = gpushape.search(visits=ROUND_TRIP, **options).table
    whole = table.depart_vinf_km_s + table.arrive_vinf_km_s
    np.testing.assert_allclose(whole - table.dv_km_s, [2, 1])
    assert "propellant_kg" not in table.columns


def test_a_seed_repeats_a_swarm():
    def run(seed):
        found = gpushape.search(visits=ROUND_TRIP, particles=3, iterations=2, seed=seed)
        return found.table.arrive_mjd.tolist()

    assert run(1) == run(1) != run(2)


def test_fixed_epochs_cost_what_evaluate_says():
    found = gpushape.search(visits=[("earth", 62100), ("mars", "62900")], min_thrust=True, **CRAFT)
    leg = found.items[0].leg
    direct = gpushape.evaluate(leg.start, leg.end, 800, accuracy=4, min_thrust=True, **CRAFT)
    assert found.table.propellant_kg[0] == pytest.approx(direct.propellant_kg)
    assert found.table.min_thrust_n[0] == pytest.approx(direct.min_thrust_n)


def test_overlapping_windows_keep_the_visits_in_order():
    visits = [f"{body}@62000..63500" for body in ("earth", "venus", "mars", "earth")]
    table = gpushape.search(visits=visits, stay_days=[200, 30], model="lambert", step_days=20).table
    assert table.ok.all()
    assert (table.tof_days > 0).all()
    np.testing.assert_allclose(table.depart_mjd[1:] - table.arrive_mjd[:-1], [200, 30])


def test_tanks_that_run_dry_fail_the_later_leg():
    found = gpushape.search(visits=ROUND_TRIP, dry_mass_kg=1150, step_days=50, **CRAFT)
    assert found.table.status.tolist() == [Status.OK, Status.TOO_LITTLE_PROPELLANT]


@pytest.mark.parametrize("options", [{"step_days": 100}, {"iterations": 2}])
def test_no_tour_names_the_leg_and_the_cause(options):
    visits = [*ROUND_TRIP[:2], "jupiter@63200..63300"]
    with pytest.raises(GpushapeError, match=r"leg 2, Mars to Jupiter.*too_little_thrust"):
        gpushape.search(visits=visits, **CRAFT, **options)


def test_a_shape_that_the_engine_cannot_fly_is_no_optimum():
    visits = ["earth@62000", "mars@62200"]
    with pytest.raises(GpushapeError, match=r"62000.000, 62200.000, Earth to Mars.*too_little"):
        gpushape.search(visits=visits, model="lambert", optimize=True, **CRAFT)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"visits": "earth@62000"}, "two visits"),
        ({"visits": ["earth", "mars@63000"]}, "a body and its window"),
        ({"visits": ["@62000", "mars@63000"]}, "A body of visits"),
        ({"visits": ["earth@62300..62000", "mars@63000"]}, "reversed"),
        ({"visits": ["earth@63000", "mars@62000..62500"]}, "in order"),
        ({"visits": ["earth@62000", "marz@63000"]}, "Mars"),
        ({"visits": ROUND_TRIP[:2], "stay_days": 30}, "between two legs"),
        ({"stay_days": 2000}, "shorter stay_days"),
        ({"stay_days": [1, 2]}, "2 values for 1 stop"),
        ({"stay_days": -1}, "zero or more"),
        ({"method": "grid", "particles": 9}, "is for a swarm"),
        ({"method": "swarm", "step_days": 9}, "is for a grid"),
        ({"particles": 0}, "give 1 to"),
        ({"step_days": 1e-300}, "larger one"),
        ({"optimize": True, "mass_kg": 900}, "thrust_n and isp_s"),
    ],
)
def test_bad_input_is_named(options, said):
    with pytest.raises(InputError, match=said):
        gpushape.search(**{"visits": ROUND_TRIP, **options})


@pytest.mark.parametrize("model", ["keplerian", "lambert"])
def test_the_command_saves_what_export_reads(cli, tmp_path, model):
    line = f"{TO_MARS} --model {model} --mass 1500 --isp 3000 --step 20 -o best.h5"
    (row,) = json.loads(cli(line, "--format", "json").stdout)
    assert (row["name"], row["status"]) == ("Earth to Mars", "ok")
    assert "--force" in cli(line, status=2).stderr
    cli("export best.h5 -o best.csv")
    path = np.genfromtxt(tmp_path / "best.csv", delimiter=",", names=True)
    assert path["t_days"][-1] == pytest.approx(row["tof_days"])


def test_the_example_in_the_docs_runs(repository):
    text, names = (repository / "docs/searching.md").read_text(encoding="utf-8"), {}
    exec(text.partition("```python\n")[2].partition("```")[0], names)
    assert names["tour"].table.ok.tolist() == [True, True]


def test_flags_override_a_mission_file(cli, tmp_path):
    (tmp_path / "m.toml").write_text(
        "visit = [['earth', [2028-08-17, 2029-06-13]], 'mars@62700..63100']\n"
        "model = 'lambert'\nmethod = 'swarm'\nparticles = 5\n"
    )
    flags = cli(f"{TO_MARS} --model lambert").stdout
    assert cli("search m.toml --method grid").stdout == flags
    assert "input" in cli("search m.toml -o m.toml --force", status=2).stderr
    (tmp_path / "m.toml").write_text("visist = 'earth@62000'")
    assert "Did you mean visit" in cli("search m.toml", status=2).stderr


def test_an_array_ages_from_leg_to_leg():
    craft = {"mass_kg": 900, "thruster": "NEXT-C", "power_kw": 9, "array_decay": 0.08}
    visits = ["earth@62100..62200", "mars@62900..63000", "earth@63900..64000"]
    for optimize in (False, True):
        tour = gpushape.search(visits=visits, **craft, optimize=optimize)
        years, leg = tour.tof_days[0] / 365.25, tour.items[1].leg
        aged = craft | {"mass_kg": tour.final_mass_kg[0], "power_kw": 9 * 0.92**years}
        alone = gpushape.evaluate(leg.start, leg.end, leg.tof_days, **aged, accuracy=4)
        assert tour.propellant_kg[1] == pytest.approx(alone.propellant_kg, rel=5e-3)

    plan, step = read_tour(Given(SEARCH, {"visits": visits, **craft})), np.array([0.05, 0, 0])
    epochs = np.array([62150.0, 62950.0, 63950.0])
    middle = solve_tour(plan, epochs)
    above, below = (loss_of(solve_tour(plan, epochs + s * step, near=middle)) for s in (1, -1))
    assert slope_of(middle)[0] == pytest.approx((above - below) / 0.1, rel=1e-3)


def test_a_launcher_is_searched_for_the_mass_that_it_delivers():
    craft = {"thrust_n": 0.25, "isp_s": 3000, "launcher": "Atlas-V-401"}
    found = gpushape.search(visits=["earth@61900..62300", "mars@62600"], **craft)
    depart = np.linspace(61900, 62300, 201)
    ends = gpushape.states("earth", depart), gpushape.states("mars", 62600)
    brute = gpushape.evaluate(*ends, 62600 - depart, **craft, accuracy=4)
    best = np.nanmax(brute.final_mass_kg)
    assert found.final_mass_kg[0] == pytest.approx(best, rel=1e-3)
    assert brute.final_mass_kg[np.nanargmin(brute.dv_km_s)] < 0.98 * best
