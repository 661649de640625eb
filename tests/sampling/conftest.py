import pytest

import gpushape


@pytest.fixture(scope="session")
def survey(tmp_path_factory, write_catalog):
    """Arguments of `montecarlo`. The shortest flights have no shape."""
    catalog = tmp_path_factory.mktemp("survey") / "rocks.csv"
    return {
        "origin": "earth",
        "catalog": write_catalog(catalog, [f"Rock {n}" for n in range(60)]),
        "depart": "2028-01-01..2032-01-01",
        "tof_days": "loguniform:30..1400",
        "mass_kg": "normal:1200,100",
        "isp_s": 2800,
        "samples": 3001,
        "seed": 7,
        "backend": "cpu",
    }


@pytest.fixture(scope="session")
def drawn(tmp_path_factory, survey):
    """The finished run of `survey`. Tests must not change its file."""
    return gpushape.montecarlo(**survey, output=tmp_path_factory.mktemp("drawn") / "rocks.h5")
