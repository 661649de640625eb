import datetime

import numpy as np
import pytest

import gpushape
from gpushape import GpushapeWarning, InputError
from gpushape.mission.commands import SCAN
from gpushape.mission.given import Given
from gpushape.mission.mission_file import read_mission
from gpushape.scanning.mission import Mission

MARS = {"origin": "earth", "to": "mars", "depart": "2028-01-01..2029-01-01", "tof_days": "300..900"}
TOML = 'from = "earth"\nto = "mars"\ndepart = "2028-01-01..2029-01-01"\ntof = "300..900"\n'


def parse_mission(arguments):
    return Mission.read(Given(SCAN, arguments))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tof_days": "0..300"}, "flight time of 0 days; give more than zero"),
        ({"tof_days": (-5, 300)}, "flight time of -5 days"),
        ({"tof_days": "900..300"}, r"900\.\.300 is a reversed range; write 300\.\.900"),
        ({"depart": "2030-01-01..2029-01-01"}, "depart 2030-01-01..2029-01-01 is a reversed"),
        ({"tof_days": "300..nan"}, "tof_days is 'nan'; give a finite number"),
        ({"tof_days": "300.."}, "two ends"),
        ({"tof_days": [300, 400, 500]}, "two ends"),
        ({"tof_days": np.timedelta64(9, "M")}, "tof_days is in months"),
        ({"depart": "2028-02-30"}, "depart: .*2028-02-30"),
        ({"depart": "3100-01-01"}, "outside Standish's table"),
        ({"mass_kg": float("nan")}, "mass_kg is nan"),
        ({"mass_kg": True}, "mass_kg is True"),
        ({"step_days": 0}, "step_days is 0; give a finite value above zero"),
        ({"step_days": 1e-9}, r"3\.66e\+11 values.*larger step_days"),
        ({"step_days": 5e-324}, "larger step_days"),
        ({"step_days": 0.001}, r"would take .* TB.*larger step"),
        ({"step_days": 0.001, "keep": "all", "revs": "0..99"}, r"2\.2e\+13 candidates"),
        ({"arrive": 63000}, "either flight times or arrivals"),
        ({"tof_days": None, "arrive": "2020-01-01..2021-01-01"}, "give later arrivals"),
        ({"to": None}, "needs targets"),
        ({"to": "marz"}, "Mars"),
        ({"where": "e > 0.5"}, "None of 1 targets meets"),
        ({"model": "rappid"}, "Did you mean rapid"),
        ({"revs": "1.5"}, "revs has '1.5'; give auto"),
        ({"revs": "5..2"}, "reversed"),
        ({"keep": "best"}, "Use one of cell, all, target"),
        ({"threads": 0}, "threads is 0"),
        ({"dry_mass_kg": 500}, "give mass_kg and isp_s"),
        ({"dry_mass_kg": 500, "mass_kg": 400}, "dry_mass_kg 500 is more than mass_kg 400"),
        ({"resume": True, "force": True}, "only one"),
    ],
)
def test_bad_settings_are_named_with_a_remedy(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        gpushape.scan(**MARS | change, output=tmp_path / "a.h5")
    assert not list(tmp_path.iterdir())


def test_a_shape_that_is_given_a_thrust_says_it_will_not_hold_to_it():
    with pytest.warns(GpushapeWarning, match="rapid model does not hold to the thrust"):
        parse_mission(MARS | {"model": "rapid", "thrust_n": 0.3})
    assert parse_mission(MARS).model.name == "keplerian"


def test_every_spelling_of_a_range_is_the_same_mission():
    for depart in (
        (61771, 62137),
        "2461771.5 .. mjd2000:10593",
        [datetime.date(2028, 1, 1), np.datetime64("2029-01-01")],
        np.array(["2028-01-01", "2029-01-01"], "datetime64[ns]"),
    ):
        assert parse_mission(MARS | {"depart": depart}) == parse_mission(MARS)


@pytest.mark.parametrize(
    "content",
    [
        TOML.encode(),
        TOML.replace("\n", "\r\n").encode("utf-16"),
        TOML.upper().encode("utf-8-sig"),
        b'origin = "earth"\nto = ["mars"]\n[dates]\ndepart = [2028-01-01, 2029-01-01]\n'
        b"tof-days = [300, 900]",
    ],
)
def test_a_mission_file_however_saved_equals_the_arguments(tmp_path, content):
    (tmp_path / "m.toml").write_bytes(content)
    assert Mission.read(read_mission(tmp_path / "m.toml", SCAN)).grid == parse_mission(MARS).grid


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("trust = 0.3", "unknown key 'trust'. Did you mean thrust?"),
        ("[spacecraft]\nmas = 3", "unknown key 'mas'"),
        ("[spacecraft]\ntof_days = 3", "sets tof twice"),
        ("force = true", "cannot set force"),
        ("revs = 2..8", "not valid TOML.*line 5.*quotes"),
        ('catalog = "data\\neas.csv"', "single quotes"),
        ("[mass]\nisp = 3000\n[step]\nvalue = 3", "unknown key 'value'"),
    ],
)
def test_a_faulty_mission_file_is_refused(tmp_path, more, message):
    (tmp_path / "m.toml").write_text(TOML + more)
    with pytest.raises(InputError, match=message):
        read_mission(tmp_path / "m.toml", SCAN)


def test_flags_displace_what_they_contradict_and_paths_start_at_the_file(tmp_path):
    (tmp_path / "m.toml").write_text(TOML + "tof-step = 3\ncatalog = 'rocks.csv'")
    flags = Given(SCAN, {"arrive": 63000, "step_days": 9})
    mission = Mission.read(flags.over(read_mission(tmp_path / "m.toml", SCAN)))
    times = mission.times
    assert (times.tof_days, times.arrive, times.tof_step_days) == (None, (63000, 63000), 9)
    assert mission.naming.catalog == str(tmp_path / "rocks.csv")


def test_an_input_is_never_the_output(tmp_path):
    (tmp_path / "m.toml").write_text(TOML)
    with pytest.raises(InputError, match="is an input"):
        gpushape.scan(tmp_path / "m.toml", output=tmp_path / "m.toml", force=True)
