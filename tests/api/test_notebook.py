"""The library as it is used beside astropy, pandas and xarray."""

import dataclasses
import datetime
import pickle

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.time import Time, TimeDelta

import gpushape
from gpushape import InputError, Spacecraft, Status

CRAFT = Spacecraft(mass_kg=1.5 * u.t, thrust_n=360 * u.mN, isp_s=3000)
PLAIN = {"mass_kg": 1500, "thrust_n": 0.36, "isp_s": 3000}


@pytest.fixture(scope="module")
def mars(tmp_path_factory):
    return gpushape.scan(
        origin="earth",
        to="mars",
        depart=(Time("2028-06-01", scale="tdb"), Time("2029-06-01", scale="tdb")),
        tof_days=(1.5 * u.yr, datetime.timedelta(days=1000)),
        step_days=pd.Timedelta(days=40),
        spacecraft=CRAFT,
        output=tmp_path_factory.mktemp("notebook") / "mars.h5",
    )


@pytest.fixture(scope="module")
def ends():
    return gpushape.states("earth", "2028-08-17"), gpushape.states("mars", 62800)


def test_from_quantities_and_times_to_a_frame_and_a_dataset(mars, tmp_path):
    times = {"depart": "2028-06-01..2029-06-01", "tof_days": "547.875..1000", "step_days": 40}
    plain = gpushape.scan(origin="earth", to="mars", **times, **PLAIN, output=tmp_path / "a.h5")
    assert mars.settings == plain.settings
    frame, dataset = mars.top(3).to_pandas(), mars.to_xarray()
    assert frame.propellant_kg.tolist() == plain.top(3).propellant_kg.tolist()
    assert (frame.final_mass_kg + frame.propellant_kg).tolist() == pytest.approx(
        [1500] * len(frame)
    )
    best = frame.iloc[0]
    assert (best.status, best.target) == ("ok", "Mars")
    assert best.depart_date == Time(best.depart_mjd, format="mjd").datetime
    cell = dataset.sel(target="Mars", depart_mjd=best.depart_mjd, tof_days=best.tof_days)
    assert cell.final_mass_kg == best.final_mass_kg
    assert cell.depart_date.values == best.depart_date
    assert dataset.final_mass_kg.units == "kg"
    assert mars.to_xarray("mars").dv_km_s.dims == ("depart_mjd", "tof_days")
    assert len(mars.to_pandas()) == len(mars) == dataset.status.size


@pytest.mark.parametrize(
    "tof",
    [
        800 * u.day,
        (800 * u.day).to(u.s),
        datetime.timedelta(days=800),
        np.timedelta64(800 * 24, "h"),
        TimeDelta(800, format="jd"),
        pd.to_timedelta([800], "D"),
        pd.Series(pd.to_timedelta([800], "D")),
        [datetime.timedelta(days=800)],
    ],
    ids=lambda tof: type(tof).__name__,
)
def test_every_kind_of_duration(ends, tof):
    assert gpushape.evaluate(*ends, tof).tof_days == pytest.approx(800)


def test_states_and_arrays_may_be_quantities(ends):
    pairs = [((s[:3] * u.km).to(u.au), (s[3:] * u.km / u.s).to(u.m / u.s)) for s in ends]
    found = gpushape.evaluate(*pairs, 800, spacecraft=CRAFT, thrust_n=[360, 500] * u.mN)
    expected = gpushape.evaluate(*ends, 800, **PLAIN | {"thrust_n": [0.36, 0.5]})
    assert found.propellant_kg == pytest.approx(expected.propellant_kg, rel=1e-6)
    assert found.propellant_kg[1] < found.propellant_kg[0]


@pytest.mark.parametrize(
    ("numbers", "message"),
    [
        ({"mass_kg": 3 * u.m}, "mass_kg is in m; give a quantity in kg"),
        ({"isp_s": datetime.timedelta(days=1)}, "isp_s is a duration"),
        ({"thrust_n": [0.1, -0.2]}, r"Transfer \[1\]: thrust_n is -0.2"),
        ({"mass_kg": 400, "dry_mass_kg": 500}, "dry_mass_kg 500 is more than mass_kg 400"),
        ({"c3_km2_s2": 4, "launch_vinf_km_s": 3}, "only one"),
        ({"c3_km2_s2": [4, -1]}, "c3_km2_s2 is -1"),
        ({"duty_cycle": 90}, "duty_cycle is 90"),
    ],
)
def test_a_spacecraft_is_checked_as_it_is_made(numbers, message):
    with pytest.raises(InputError, match=message):
        Spacecraft(**numbers)


def test_a_spacecraft_is_a_value():
    craft = Spacecraft(1500, 0.36, 3000, c3_km2_s2=4, duty_cycle=90 * u.percent, full_power_au=2)
    assert pickle.loads(pickle.dumps(craft)) == eval(repr(craft)) == craft != CRAFT
    assert dataclasses.replace(craft, mass_kg=900).launch_vinf_km_s == 2
    far = (4 * u.au).to_value(u.km)
    assert craft.thrust_at(far) == pytest.approx(0.36 * 0.9 / 4)
    assert craft.flow_at(far) == pytest.approx(0.081 / (3000 * 9.80665))


def test_states_takes_every_epoch_and_several_bodies():
    expected = gpushape.states("earth", 62000)
    for epoch in ("2028-08-17", 2462000.5, np.datetime64("2028-08-17"), pd.Timestamp("2028-08-17")):
        assert gpushape.states("Earth", epoch).tolist() == expected.tolist()
    both = gpushape.states(["mars", "earth"], [[62000, 62001, 62002]])
    assert both.shape == (2, 1, 3, 6)
    assert both[1, 0, 0].tolist() == expected.tolist()


def test_results_are_indexed_and_masked_like_their_arrays(mars):
    cells = mars.read("mars")
    assert cells[2, 3].rows() == [cells.rows()[2 * cells.shape[1] + 3]]
    assert cells[:, 1].shape == cells.shape[:1]
    cheap = cells[cells.propellant_kg < 300]
    assert 0 < len(cheap) == (cells.propellant_kg < 300).sum() < len(cells)
    assert [one.status for one in cheap] == [Status.OK] * len(cheap)
    assert cells["dv_km_s"] is cells.dv_km_s


def test_results_show_briefly_and_names_stay_text(mars):
    assert repr(mars) == "<Scan mars.h5: 1 target × 10 depart_mjd × 12 tof_days, fuel>"
    cells = mars.read()
    assert repr(cells).startswith("<Transfers: 1 × 10 × 12, ")
    assert cells._repr_html_().count("<tr>") == 11
    named = gpushape.Transfers({**mars.top(1).columns, "name": np.array(["<b>x"], object)})
    assert "&lt;b&gt;x" in named._repr_html_()


def test_solutions_are_results_too(mars):
    solved = gpushape.optimize(mars.read("mars")[4:6, -1], threads=1)
    assert solved.final_mass_kg == pytest.approx(1500 - solved.propellant_kg)
    dearer = solved[solved.propellant_kg == solved.propellant_kg.max()]
    assert dearer.to_pandas().propellant_kg.tolist() == [solved.propellant_kg.max()]
    path = dearer.trajectory()
    assert path.final_mass_kg == path.to_pandas().mass_kg.iloc[-1]
    assert path.final_mass_kg == pytest.approx(dearer.final_mass_kg[0])
    assert "costate" not in solved._repr_html_()


def test_every_type_that_is_returned_is_exported(mars, tmp_path):
    mission = {"origin": "earth", "to": "mars", "depart": 62000, "tof_days": "600..900"}
    reach = gpushape.montecarlo(**mission, samples=50, output=tmp_path / "a.h5").reach()
    item = gpushape.optimize(mars, top=1).items[0]
    for made in (reach, reach.draws, item, item.leg, item.leg.spacecraft, mars.origin):
        assert getattr(gpushape, type(made).__name__) is type(made)


def test_a_scan_is_indexed_and_masked_as_its_frame_is(mars):
    frame, cheap = mars.to_pandas(), mars.read().propellant_kg < 300
    assert 0 < cheap.sum() < len(mars)
    for index in (slice(3, 20, 4), [-1, 7, 2], cheap.ravel()):
        pd.testing.assert_frame_equal(
            mars[index].to_pandas(), frame.iloc[index].reset_index(drop=True)
        )
    assert mars[cheap].rows() == mars[cheap.ravel()].rows()
    with pytest.raises(IndexError):
        mars[len(mars)]
    with pytest.raises(InputError, match=r"read\(\) gives its columns"):
        mars["dv_km_s"]
