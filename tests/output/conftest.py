"""Small results of each kind that has a trajectory. Tests must not change their files."""

import pytest

import gpushape
from truth import REFERENCE

CRAFT = {"mass_kg": 1500, "thrust_n": 0.36, "isp_s": 3000}


@pytest.fixture(scope="session")
def mars(tmp_path_factory):
    grid = {"depart": "2028-01-01..2030-01-01", "tof_days": (500, 1100), "step_days": 50}
    output = tmp_path_factory.mktemp("mars") / "mars.h5"
    return gpushape.scan(origin="earth", to="mars", **grid, **CRAFT, output=output)


@pytest.fixture(scope="session")
def optima(tmp_path_factory):
    """Three published cases, which have no epochs."""
    folder, wanted = (
        tmp_path_factory.mktemp("optima"),
        ("name", "earth_mars", "earth_dionysus", "gto_geo"),
    )
    listed, output = folder / "cases.csv", folder / "optima.h5"
    lines = (REFERENCE / "literature.csv").read_text().splitlines()
    listed.write_text("\n".join(line for line in lines if line.startswith(wanted)))
    return gpushape.optimize(listed, output=output)


@pytest.fixture(scope="session")
def tour(tmp_path_factory):
    visits = ["earth@62000..62100", "mars@62700..62800", "earth@63700..63800"]
    output = tmp_path_factory.mktemp("tour") / "tour.h5"
    craft = {"mass_kg": 1500, "isp_s": 3000}
    return gpushape.search(visits=visits, stay_days=90, **craft, output=output)


@pytest.fixture(scope="session")
def trade(tmp_path_factory, small_mission):
    output = tmp_path_factory.mktemp("trade") / "trade.h5"
    vary = {"isp_s": None, "vary": "isp=2000,3000,4000"}
    return gpushape.scan(**small_mission | vary, output=output)
