"""Gravity assists against a known optimum, SciPy's flights and the formulas of a hyperbola."""

import csv
import io

import numpy as np
import pytest

import gpushape
from assisted import flown
from gpushape import GpushapeError, InputError
from gpushape.api.search import read_tour
from gpushape.backends import host_backend
from gpushape.kernels.models import Model
from gpushape.mission.commands import SEARCH
from gpushape.mission.given import Given
from gpushape.mission.naming import Naming
from gpushape.tours.assists import exact, polishing, run, schedule
from gpushape.tours.assists.request import Assists
from gpushape.tours.assists.sequences import routes_of

MARS_GM, MARS_KM = 42828.37, 3396.19
TO_JUPITER = ["earth@2020-01-01..2030-01-01", "jupiter@2022-01-01..2040-01-01"]
FUEL = Model("fuel")
CRAFT = {"mass_kg": 20000, "thrust_n": 2.26, "isp_s": 6000}
DAWN = {"thruster": "NSTAR", "power_kw": 10.3, "bus_power_kw": 0.8, "array_decay": 0.03}


@pytest.fixture(autouse=True)
def brief_searches(monkeypatch):
    """Most tests need a mission, and not the best."""
    monkeypatch.setattr(schedule, "DRAWS", 3000)
    monkeypatch.setattr(schedule, "HEATS", (schedule.Heat(12, 15), schedule.Heat(3, 25, 1)))
    monkeypatch.setattr(polishing, "GENERATIONS", 10)


@pytest.fixture(scope="module")
def to_vesta(repository):
    return {
        "visits": ["earth@2007-06-01..2007-12-31", "vesta@2010-06-01..2011-12-31"],
        "bodies": repository / "data/main_belt.csv",
    }


def routes(**typed):
    given = Given(SEARCH, typed)
    return routes_of(read_tour(given), given.make(Naming), given.make(Assists))


def test_earth_mars_jupiter_is_found_stored_and_flown(repository, cli):
    mission = repository / "data/earth_mars_jupiter.toml"
    printed = cli("search --optimize --top 1 -o m.h5 --format csv", mission).stdout
    mars, jupiter = csv.DictReader(io.StringIO(printed))
    assert 16020 < float(jupiter["final_mass_kg"]) < 16027
    assert (mars["encounter"], mars["arrive_date"][:10]) == ("assist", "2024-03-18")

    cli("export m.h5 -o m.csv")
    bodies = gpushape.read_catalog(mission.with_suffix(".csv"))
    flight = flown("m.csv", lambda leg, mjd: bodies.states(leg + 1, mjd), {0: 42828.3})
    assert flight.miss_au < 1e-5
    assert flight.arrival_km_s < 1e-4
    assert flight.speed_gaps_m_s[0] < 1
    assert flight.periapses_km[0] == pytest.approx(3889.9, abs=0.5)
    names = ("flyby_vinf_km_s", "flyby_turn_deg", "flyby_altitude_km")
    listed = flight.speeds_km_s[0], flight.turns_deg[0], 500
    assert [float(mars[name]) for name in names] == pytest.approx(listed, rel=1e-4)
    for name in ("m.oem", "m.bsp"):
        cli(f"export m.h5 -o {name}")
        with open(name, "rb") as file:
            assert b"gravity assist at Mars: 3.58" in file.read()


def test_auto_finds_that_mars_helps_and_lists_the_direct_flight(to_vesta, tmp_path, monkeypatch):
    monkeypatch.undo()  # a brief search stops at a later pass of Mars, which gains half as much
    options = to_vesta | DAWN | {"mass_kg": 1218, "c3_km2_s2": 11.4}
    found = gpushape.search(**options, via="auto", max_assists=1, top=1, output=tmp_path / "v.h5")
    tours = gpushape.open_solutions(found.path).tours
    assert list(tours.name) == ["Earth to Vesta via Mars", "Earth to Vesta"]
    direct = gpushape.search(**options).final_mass_kg[-1]
    assert direct <= tours.final_mass_kg[1] < tours.final_mass_kg[0] - 20

    gpushape.export(found, tmp_path / "v.csv")
    vesta = gpushape.read_catalog(to_vesta["bodies"])

    def states(leg, mjd):
        return vesta.states(vesta.find("vesta"), mjd) if leg else gpushape.states("mars", mjd)

    flight = flown(tmp_path / "v.csv", states, {0: MARS_GM})
    assert flight.miss_au < 1e-3
    assert flight.periapses_km[0] > MARS_KM + 300 - 10


def test_the_gradient_holds_with_a_launcher_and_an_ageing_array(to_vesta):
    craft = DAWN | {"launcher": "Falcon-9-RTLS"}
    hunt = run.Hunt(routes(**to_vesta, **craft, via="mars"), FUEL, Assists(top=1), host_backend())
    (best,) = hunt.run()
    first, chart = best.rows[0].values, best.chart
    curve = gpushape.Spacecraft(**craft).launch_curve
    assert first["launch_mass_kg"] <= np.interp(first["c3_km2_s2"], *curve.T) * (1 + 1e-6)

    point = best.point.copy()
    point[-1] += 0.1  # a faster and lighter launch, which is off the optimum
    middle = exact.solved(best, 0, point)
    for step in 1e-3 * np.random.default_rng(0).standard_normal((2, len(point))) * chart.steps:
        above, below = (-exact.solved(middle, 0, point + side * step).cost for side in (1, -1))
        linear = exact.linear_mass_kg(middle, np.array([point + step, point - step]))
        assert linear[0] - linear[1] == pytest.approx(above - below, rel=2e-3)


def test_a_tour_with_a_launcher_is_light_enough_for_its_later_legs(tmp_path):
    visits = ["earth@62000", "mars@62700", "earth@63500"]
    craft = {"thrust_n": 0.36, "isp_s": 3000, "launcher": "Atlas-V-551"}
    with pytest.raises(GpushapeError, match="leg 2"):  # the grid launches all that leg 1 can take
        gpushape.search(visits=visits, **craft, method="grid")
    path = gpushape.search(visits=visits, **craft, output=tmp_path / "t.h5").path
    stored = gpushape.open_solutions(path)
    left = stored.launch_mass_kg[0] - stored.propellant_kg.cumsum()
    assert stored.final_mass_kg == pytest.approx(left)
    assert stored.thrust_share[1] > 0.8


def test_a_search_is_seeded_and_keeps_its_limits():
    options = {"visits": TO_JUPITER, "model": "lambert", "max_tof_days": 2000, "top": 2}
    options |= {"via": ["venus@2023-01-01..2026-01-01"], "min_altitude_km": 1000}
    first, again = (gpushape.search(**options, seed=5) for _ in range(2))
    assert np.array_equal(first.all_legs.arrive_mjd, again.all_legs.arrive_mjd)
    assert (first.tours.tof_days <= 2000 + 1e-9).all()
    assert np.nanmin(first.all_legs.flyby_altitude_km) >= 1000
    passes = first.all_legs.arrive_mjd[::2]
    assert 59945 <= passes.min() < passes.max() - 30 <= 61041


def test_the_longest_flight_binds_without_an_assist():
    visits = ["earth@62000..62300", "mars@62200..63100"]
    found = gpushape.search(visits=visits, model="lambert", max_tof_days=150, top=1)
    depart = np.arange(62050, 62300.1, 1.0)
    ends = gpushape.states("earth", depart), gpushape.states("mars", depart + 150)
    brute = gpushape.evaluate(*ends, 150, model="lambert").dv_km_s.min()
    assert found.tof_days[0] <= 150 + 1e-9
    assert found.dv_km_s[0] == pytest.approx(brute, rel=1e-3)


def test_ctrl_c_keeps_the_best_so_far(tmp_path):
    def progress(done, total):
        if done > 5000:
            raise KeyboardInterrupt

    options = {"visits": TO_JUPITER, "via": "earth", "model": "lambert", "progress": progress}
    with pytest.raises(KeyboardInterrupt) as stop:
        gpushape.search(**options, output=tmp_path / "j.h5")
    assert gpushape.open_solutions(tmp_path / "j.h5").tours.ok.all()
    assert "via Earth" in stop.value.__notes__[0]


def test_assists_go_on_the_legs_that_are_asked_for(cli, monkeypatch):
    visits = ["earth@60000..60400", "mars@61000..62000", "jupiter@63000..65000"]

    def names(via, **more):
        return [route.name.replace(" to ", " ") for route in routes(visits=visits, via=via, **more)]

    assert names([[], ["earth", "venus"]]) == ["Earth Mars Earth Venus Jupiter"]
    assert names("venus") == ["Earth Venus Mars Jupiter", "Earth Mars Venus Jupiter"]
    assert names([("venus", (62100, 62500))]) == ["Earth Mars Venus Jupiter"]
    passed = [name.split()[2] for name in names([[], ["auto"]], max_assists=1)]
    assert passed == ["Jupiter", "Venus", "Earth", "Mars", "Jupiter"]

    def search(mission, via, **others):
        raise InputError(repr(via))

    monkeypatch.setattr(gpushape, "search", search)
    line = "search --visit a@1 --visit b@2 --via venus --visit c@3"
    assert "[[], ['venus']]" in cli(line, status=2).stderr
    assert "between two of the visits" in cli(line + " --via mars", status=2).stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"via": "marz"}, "marz"),
        ({"via": "mars", "min_altitude_km": -1}, "under the surface"),
        ({"via": "mars@2041-01-01..2042-01-01"}, "windows cannot hold Earth to Mars to Jupiter"),
        ({"via": ["earth"] * 2, "max_tof_days": 400}, "but max_tof_days is 400"),
        ({"via": "mars@2025..2026"}, "as an MJD"),
        ({"via": [[], ["mars"]]}, "for leg 2"),
        ({"via": ["mars", ["venus"]]}, "one such list for each leg"),
        ({"via": {"mars": 61000}}, "give a body and its window"),
        ({"via": "vesta"}, "needs its GM"),
        ({"via": "mars", "max_assists": 2}, "max_assists is for via auto"),
        ({"min_altitude_km": 300}, "is for gravity assists"),
        ({"via": "mars", "step_days": 5}, "step_days is for the grid"),
        ({"top": 2}, "any other keeps one"),
    ],
)
def test_bad_input_is_refused(to_vesta, options, message):
    with pytest.raises(InputError, match=message):
        gpushape.search(visits=TO_JUPITER, bodies=to_vesta["bodies"], **CRAFT, **options)


def test_a_leg_that_needs_an_open_orbit_says_so():
    visits = ["earth@60000..60010", "neptune@64900"]
    with pytest.raises(GpushapeError, match=r"Jupiter to Neptune, has .* need an open orbit"):
        gpushape.search(
            visits=visits, via="jupiter@60700..60760", **CRAFT, c3_km2_s2=200, arrival_vinf_km_s=20
        )
