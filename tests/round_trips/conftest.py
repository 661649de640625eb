import pytest

import gpushape


@pytest.fixture(scope="session")
def trip_mission(small_mission):
    """Arguments of `scan` for 3 targets × 5 departures × 5 flight times."""
    return small_mission | {
        "to": ["Ash", "Cedar", "Elm"],
        "depart": (62000, 62600),
        "tof_days": (300, 900),
        "depart_step_days": 150,
        "tof_step_days": 150,
        "thrust_n": 0.45,
        "round_trip": True,
        "stay_days": 40,
        "max_tof_days": 1700,
    }


@pytest.fixture(scope="session")
def trips(trip_mission, tmp_path_factory):
    """Its scan, with a sample taken on. Tests must not change the file."""
    path = tmp_path_factory.mktemp("trips") / "trips.h5"
    return gpushape.scan(**trip_mission, sample_mass_kg=250, drop_mass_kg=100, output=path)
