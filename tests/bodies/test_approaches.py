"""A body that passes close to a planet is flagged wherever its results are ranked."""

import json

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import gpushape
from gpushape.bodies import planets
from gpushape.bodies.approaches import close_approaches
from gpushape.bodies.centres import rough_mu

# 99942 Apophis in JPL's Small-Body Database, which has it pass the Earth on 2029-04-13 at 21:46.
APOPHIS = """name,epoch_mjd,a,e,i,om,w,ma
Apophis,61000,0.9223803,0.1911663,3.3409584,203.8996516,126.6728325,312.8054664
Far,61000,1.9,0.05,3,10,20,30
"""
SCAN = "scan --from earth --catalog rocks.csv --depart 2028-06-01 --mass 1000 --isp 3000 -o a.h5"
DAY, PLANETS = 86400.0, planets()


@pytest.fixture
def rocks(tmp_path):
    (tmp_path / "rocks.csv").write_text(APOPHIS)
    return gpushape.read_catalog(tmp_path / "rocks.csv")


def test_the_pass_counts_only_between_the_epoch_and_the_arrival(rocks):
    found = close_approaches(rocks, [0, 0, 0, 1], [60000, 62200, 62623, 62623])
    assert found.planet.tolist() == ["", "", "Earth", ""]
    assert found.mjd[2] == pytest.approx(62239.907, abs=0.5)


def test_elements_from_after_a_pass_do_not_hold_before_it(rocks, tmp_path):
    state = ",".join(map(str, rocks.states(0, 63000)))
    (tmp_path / "later.csv").write_text(
        f"name,epoch_mjd,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s\nA,63000,{state}\n"
    )
    found = close_approaches(gpushape.read_catalog(tmp_path / "later.csv"), 0, [62000, 62500])
    assert found.planet.tolist() == ["Earth", ""]


@pytest.mark.parametrize(("planet", "miss_km"), [(2, 6e5), (3, 1e6), (4, 1e5), (5, 3e7)])
def test_the_kick_is_that_of_an_integration(tmp_path, planet, miss_km):
    when = 62000.0
    state = PLANETS.states(planet - 1, when) + np.array([0, 0, miss_km, 4, 3, 0])
    titles = "name,epoch_mjd,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s"
    (tmp_path / "a.csv").write_text(f"{titles}\nA,{when},{','.join(map(str, state))}\n")
    body = gpushape.read_catalog(tmp_path / "a.csv")
    found = close_approaches(body, 0, when + 500)
    assert found.planet[0] == PLANETS.names[planet - 1]

    def pull(mjd, _):
        apart = (PLANETS.states(planet - 1, mjd) - body.states(0, mjd))[:3]
        return DAY * rough_mu(planet) * apart / np.linalg.norm(apart) ** 3

    days = 4 * miss_km / 5 / DAY
    kick = solve_ivp(pull, (when - days, when + days), np.zeros(3), max_step=days / 8).y[:, -1]
    assert found.kick_km_s[0] == pytest.approx(np.linalg.norm(kick), rel=0.2)


def test_a_planet_does_not_pass_itself(tmp_path):
    titles = "name,epoch_mjd,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s"
    state = ",".join(map(str, gpushape.states("earth", 61000) + np.array([4000, 0, 0, 0, 0.01, 0])))
    (tmp_path / "a.csv").write_text(f"{titles}\nHome,61000,{state}\n")
    for bodies in (gpushape.read_catalog(tmp_path / "a.csv"), PLANETS):
        assert not any(close_approaches(bodies, np.arange(len(bodies)), 64000).planet)


@pytest.mark.usefixtures("rocks")
def test_ranked_rows_are_flagged_and_the_warning_names_the_remedy(cli):
    lines = (f"{SCAN} --tof 300..700 --step 400", "top a.h5 --separation 0", "query a.h5")
    for line in (*lines, "query a.h5 --pareto --per-target"):
        result = cli(f"{line} --format json")
        assert "Apophis passes about" in result.stderr
        assert "Horizons" in result.stderr
        for row in json.loads(result.stdout):
            is_late = row["target"] == "Apophis" and row["tof_days"] == 700
            assert (row["close_approach"] or "")[:13] == "Earth 2029-04" * is_late
    calm = cli("top a.h5 --to far --format csv")
    assert "close_approach" not in calm.stdout
    assert "passes" not in calm.stderr


@pytest.mark.usefixtures("rocks")
def test_solvers_warn_and_their_files_remember(cli):
    cli(f"{SCAN} --to apophis --tof 700 --thrust 0.25")
    search = "search --catalog rocks.csv --visit earth@2028-06-01 --visit apophis@2030-05-02"
    for line in ("optimize a.h5", search):
        assert cli(f"{line} -o b.h5 --force").stderr.count("Apophis passes") == 1
        assert "Apophis passes" in gpushape.open_solutions("b.h5").settings["close_approaches"][0]


def test_an_ephemeris_is_trusted(cli, rocks, tmp_path):
    days = np.arange(62600, 62650, 2)
    rows = [",".join(map(str, ["Apophis", day, *rocks.states(0, day)])) for day in days]
    titles = "name,epoch_mjd,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s"
    (tmp_path / "rocks.csv").write_text("\n".join([titles, *rows]))
    assert "passes" not in cli(f"{SCAN} --tof 700").stderr
