"""The node-set axis of a scan."""

import numpy as np
import pytest

import gpushape
from gpushape.backends.cpu import CpuBackend
from gpushape.solve.paths.estimates import stored_trajectory
from gpushape.solve.sources import read_legs
from truth import fly, miss

pytestmark = pytest.mark.filterwarnings("ignore:The spline model does not hold")
MARS = {
    "origin": "earth",
    "to": "mars",
    "depart": "62000..62300",
    "tof_days": "600..900",
    "step_days": 100,
    "mass_kg": 1500,
    "thrust_n": 0.4,
    "isp_s": 3000,
    "segments": 6,
    "node_sets": 12,
}


@pytest.fixture(scope="module")
def best(tmp_path_factory):
    return gpushape.scan(**MARS, output=tmp_path_factory.mktemp("sets") / "best.h5")


def test_cells_depend_on_neither_blocks_nor_threads(best, tmp_path, monkeypatch):
    monkeypatch.setattr(CpuBackend, "block_size", lambda *_: 3)
    kept = gpushape.scan(**MARS, keep="sets", threads=1, output=tmp_path / "sets.h5")
    assert list(kept.axes)[-1] == "node_set"
    costs = kept.read().dv_km_s
    np.testing.assert_array_equal(np.nanmin(costs, axis=-1), best.read().dv_km_s)
    np.testing.assert_array_equal(np.nanargmin(costs, axis=-1), best.read().node_set)
    assert kept.top(1).rows() == best.top(1).rows()


def test_counts_and_sets_are_kept_through_a_stop(tmp_path, monkeypatch):
    whole = gpushape.scan(**MARS, keep="all", revs="0..2", output=tmp_path / "whole.h5")
    assert whole.shape == (1, 4, 4, 3, 12)
    monkeypatch.setattr(CpuBackend, "block_size", lambda *_: 2)

    def stop(done, total):
        if done > total / 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        gpushape.scan(**MARS, keep="all", revs="0..2", output=tmp_path / "cut.h5", progress=stop)
    resumed = gpushape.scan(output=tmp_path / "cut.h5", resume=True)
    np.testing.assert_array_equal(resumed.read().dv_km_s, whole.read().dv_km_s)


def test_the_best_set_is_rebuilt_from_the_file(best):
    (leg,), (row,) = read_legs(best, top=1).legs, best.top(1).rows()
    path = stored_trajectory(leg, row["revs"], best.settings)
    assert path.dv_km_s == pytest.approx(row["dv_km_s"], rel=3e-3)
    assert np.less(miss(fly(leg.start, path.t_days, path.accel_mm_s2), leg.end), 1e-3).all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model": "rapid"}, "no interior nodes"),
        ({"segments": None, "node_sets": None, "keep": "sets"}, "no node sets to keep"),
        ({"duty_cycle": 0.9}, "cannot honour"),
    ],
)
def test_options_that_do_not_go_together(tmp_path, changes, message):
    with pytest.raises(gpushape.InputError, match=message):
        gpushape.scan(**MARS | changes, output=tmp_path / "x.h5")
