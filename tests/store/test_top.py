import itertools
import pickle
import shutil

import h5py
import numpy as np
import pytest

import gpushape
from gpushape import InputError, Status
from gpushape.store import ranking


@pytest.fixture(autouse=True, params=[37, 1 << 20])
def read_size(request, monkeypatch):
    monkeypatch.setattr(ranking, "_READ_CELLS", request.param)


def with_costs(scan, path, costs):
    shutil.copy(scan.path, path)
    with h5py.File(path, "r+") as file:
        file["dv_km_s"][...], file["status"][...] = costs, Status.OK
        del file["progress/checksums"]
    return gpushape.open_scan(path)


def test_opportunities_are_those_of_a_search_of_every_window(small_scan):
    costs = np.nan_to_num(small_scan.read().dv_km_s, nan=np.inf)
    expected = sorted(
        costs[t, i, j]
        for t, i, j in np.ndindex(costs.shape)
        if costs[t, i, j] == costs[t, max(i - 3, 0) : i + 4, max(j - 2, 0) : j + 3].min() < np.inf
    )
    assert len(expected) > 8
    assert small_scan.top(None, separation_days=120).dv_km_s.tolist() == expected
    assert small_scan.top(4, separation_days=120).dv_km_s.tolist() == expected[:4]


def test_rows_carry_their_own_epochs_and_are_never_neighbours(small_scan):
    rows, cells = small_scan.top(None).rows(), small_scan.read()
    for row in rows:
        here = (cells.target == row["target"]) & (cells.depart_mjd == row["depart_mjd"])
        here &= cells.arrive_mjd == row["depart_mjd"] + row["tof_days"]
        assert cells.propellant_kg[here].tolist() == [row["propellant_kg"]]
    for a, b in itertools.combinations(rows, 2):
        near = (
            abs(a["depart_mjd"] - b["depart_mjd"]) <= 40
            and abs(a["tof_days"] - b["tof_days"]) <= 60
        )
        assert not (near and a["target"] == b["target"])


def test_no_separation_ranks_every_cell_and_per_target_one_each(small_scan):
    cells = small_scan.read()
    assert not cells.ok.all()
    ranked = np.sort(cells.dv_km_s[cells.ok]).tolist()
    assert small_scan.top(50, separation_days=0).dv_km_s.tolist() == ranked[:50]
    assert small_scan.top(10**6, separation_days=0).dv_km_s.tolist() == ranked
    bests = np.nanmin(cells.dv_km_s, axis=(1, 2))
    assert small_scan.top(per_target=True).dv_km_s.tolist() == sorted(bests)
    assert small_scan.top(1, target="dogwood").dv_km_s.tolist() == [bests[3]]


def test_a_plateau_is_one_opportunity_a_target(small_scan, tmp_path):
    flat = with_costs(small_scan, tmp_path / "flat.h5", 0.0)
    assert flat.top().target.tolist() == ["Ash", "Birch", "Cedar", "Dogwood", "Elm"]


def test_a_grid_searched_in_tiles_still_gives_exact_minima(small_scan, tmp_path, monkeypatch):
    monkeypatch.setattr(ranking, "_MOST_TILES", 6)
    i, j = np.indices((21, 16))
    bowls = np.minimum(1 + np.hypot(i - 2, j - 13), 2 + np.hypot(i - 20, j - 4))
    scan = with_costs(
        small_scan, tmp_path / "bowls.h5", bowls + 10 * np.arange(5)[::-1, None, None]
    )
    best = scan.top(3)
    assert best.dv_km_s.tolist() == [1, 2, 11]
    assert best.target.tolist() == ["Elm", "Elm", "Dogwood"]
    assert best.tof_days.tolist() == [810, 270, 810]
    assert best.depart_mjd.tolist() == [61851, 62571, 61851]


def test_results_pickle_and_name_what_they_lack(small_scan):
    best = pickle.loads(pickle.dumps(small_scan.top(2)))
    assert best.rows() == small_scan.top(2).rows()
    with pytest.raises(AttributeError, match=r"no min_thrust_n.*dv_km_s"):
        _ = best.min_thrust_n
    with pytest.raises(InputError, match="Birch"):
        small_scan.top(target="Brich")
