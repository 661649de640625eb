"""Legs from each kind of source, solved side by side, and the file that holds them."""

import json
import math
import os
import pickle
from dataclasses import replace

import numpy as np
import pytest
import xarray
from threadpoolctl import threadpool_info, threadpool_limits

import gpushape
from gpushape import InputError, Spacecraft, Status
from gpushape.solve.parallel import map_legs
from gpushape.solve.results import solve_and_save
from gpushape.solve.solution import Solution
from gpushape.solve.sources import Changes, read_legs
from truth import REFERENCE, reference


def made_up(leg):
    if leg.name == "Birch":
        return Solution("optimal", leg, Status.NOT_CONVERGED, -1, {"dv_km_s": np.nan, "miss": 3.0})
    values = {"dv_km_s": 5000 / leg.tof_days, "propellant_kg": 300.0, "miss": 1e-9}
    arrays = {"nodes": np.outer(leg.start, leg.end[: len(leg.name)]), "scale": np.array(2.5)}
    return Solution("optimal", leg, Status.OK, 2, values, arrays)


@pytest.fixture
def legs(small_scan):
    return read_legs(
        small_scan, Changes(Spacecraft(thrust_n=0.4, c3_km2_s2=4)), per_target=True
    ).legs


def test_a_scans_legs_cost_what_the_scan_said(small_scan):
    source, best = read_legs(small_scan.path, top=4), small_scan.top(4)
    assert source.hints == best.revs.tolist()
    for leg, window, dv in zip(source.legs, source.windows, best.dv_km_s, strict=True):
        assert gpushape.evaluate(leg.start, leg.end, leg.tof_days).dv_km_s == pytest.approx(dv)
        assert (leg.mass_kg, leg.revs_max, window.tof_days) == (1200, -1, (30, 930))
        moved = pickle.loads(pickle.dumps(window)).leg_at(62000, 62400.5)
        index = small_scan.target_index(leg.name)
        np.testing.assert_allclose(moved.end, small_scan.targets.states(index, 62400.5))
        assert (moved.depart_mjd, moved.tof_days) == (62000, 400.5)


def test_a_transfers_file_gives_its_rows_with_overrides():
    truth = reference("literature")
    legs = read_legs(
        REFERENCE / "literature.csv", Changes(Spacecraft(isp_s="2500", duty_cycle=0.9)), top=3
    ).legs
    assert [leg.name for leg in legs] == truth.names[:3]
    assert [leg.thrust_n for leg in legs] == truth.thrust_n[:3].tolist()
    assert {(leg.isp_s, leg.spacecraft.duty_cycle) for leg in legs} == {(2500, 0.9)}
    assert math.isnan(legs[0].depart_mjd)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"top": 0}, "1 or more"),
        ({"mass_kg": -1}, "mass_kg"),
        ({"dry_mass_kg": 2000}, "dry_mass_kg 2000 is more"),
        ({"mu_km3_s2": 398600}, "scan again"),
        ({"c3_km2_s2": 1, "launch_vinf_km_s": 1}, "only one"),
    ],
)
def test_bad_overrides_are_refused(small_scan, options, message):
    with pytest.raises(InputError, match=message):
        gpushape.optimize(small_scan, **options)


def test_processes_keep_the_order():
    results = map_legs(lambda n: (n * n, os.getpid()), range(6), threads=2, processes=True)
    assert [square for square, _ in results] == [0, 1, 4, 9, 16, 25]
    assert os.getpid() not in {pid for _, pid in results}


def test_a_file_gives_back_all_that_was_saved(legs, tmp_path):
    legs[0] = replace(legs[0], name="Ásh ☄")
    saved = solve_and_save(made_up, legs, settings={"a": np.int64(1)}, output=tmp_path / "s.h5")
    opened = gpushape.open_solutions(tmp_path / "s.h5")
    assert opened.table.rows() == saved.table.rows()
    assert opened.settings == {"a": 1}
    for before, after in zip(saved.items, opened.items, strict=True):
        np.testing.assert_equal(dict(after.arrays), dict(before.arrays))
        fields = [vars(leg) | {"link": vars(leg.link)} for leg in (after.leg, before.leg)]
        np.testing.assert_equal(*fields)
    assert opened.items[0].leg.spacecraft.launch_vinf_km_s == 2
    with xarray.open_dataset(tmp_path / "s.h5", engine="h5netcdf") as data:
        assert data.coords["name"].values.tolist() == [leg.name for leg in legs]
        np.testing.assert_equal(data.dv_km_s.values, saved.table.dv_km_s)


def test_top_and_info_read_it(legs, cli):
    solve_and_save(made_up, legs, settings={"command": "optimize"}, output="s.h5")
    rows = json.loads(cli("top s.h5 --format json").stdout)
    longest_first = sorted((leg for leg in legs if leg.name != "Birch"), key=lambda x: -x.tof_days)
    assert [row["name"] for row in rows] == [leg.name for leg in longest_first]
    (facts,) = json.loads(cli("info s.h5 --format json").stdout)
    assert (facts["kind"], facts["legs_ok"], facts["legs_not_converged"]) == ("solutions", 4, 1)


def test_ctrl_c_keeps_finished_legs(legs, tmp_path):
    def press(done, total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt, match="2 of 5 legs are saved"):
        solve_and_save(made_up, legs, settings={}, output=tmp_path / "s.h5", progress=press)
    with pytest.warns(gpushape.GpushapeWarning, match="2 of 5"):
        assert len(gpushape.open_solutions(tmp_path / "s.h5")) == 2


def test_a_scan_is_never_replaced_and_nothing_is_solved_first(legs, small_scan):
    with pytest.raises(InputError, match="would be lost"):
        solve_and_save(pytest.fail, legs, settings={}, output=small_scan.path, force=True)


def test_a_leg_that_empties_the_tanks_has_no_cost(small_scan):
    legs = read_legs(small_scan, Changes(Spacecraft(dry_mass_kg=901)), top=1).legs
    table = solve_and_save(made_up, [replace(legs[0], name="x")], settings={}).table
    assert table.status.tolist() == [Status.TOO_LITTLE_PROPELLANT]
    assert np.isnan(table.propellant_kg).all()


def test_a_lone_leg_gets_one_blas_thread_and_the_caller_keeps_its_own():
    def blas_threads(_=None):
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        assert map_legs(blas_threads, [0]) == [{1}]
        assert blas_threads() == {2}
