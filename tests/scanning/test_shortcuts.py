"""`fuel` scans that lean on neighbouring cells, against those that cost each cell on its own."""

import numpy as np
import pytest

import gpushape
from gpushape import Status
from gpushape.scanning import tiles
from gpushape.scanning.routes import Routes

ORBITS = """name,epoch_mjd,a,e,i,om,w,ma
Near,61000,1.21,0.17,4.1,31,208,77
Long,60600,3.04,0.64,20.9,11.5,284.6,7.3
"""
CASES = {
    "plain": {},
    "arrivals": {"tof_days": None, "arrive": (62700, 63700), "depart_step_days": 15},
    "launch": {"c3_km2_s2": 9, "full_power_au": 1.5},
    "both ends": {"c3_km2_s2": 4, "arrival_vinf_km_s": 1},
    "dry": {"dry_mass_kg": 820},
}


@pytest.fixture(scope="module")
def mission(tmp_path_factory):
    (catalog := tmp_path_factory.mktemp("two") / "two.csv").write_text(ORBITS)
    grid = {"depart": (62400, 62600), "tof_days": (500, 1400), "step_days": 10}
    craft = {"mass_kg": 1000, "thrust_n": 0.25, "isp_s": 3000}
    return {"origin": "earth", "catalog": catalog, **grid, **craft, "backend": "cpu"}


@pytest.fixture(scope="module")
def quick(mission, tmp_path_factory):
    return gpushape.scan(**mission, output=tmp_path_factory.mktemp("quick") / "a.h5")


@pytest.fixture
def solved(monkeypatch):
    """The size of each batch that the shortcuts ask for."""
    sizes, solve = [], Routes.solve
    monkeypatch.setattr(Routes, "solve", lambda s, p, *r: sizes.append(len(p)) or solve(s, p, *r))
    return sizes


@pytest.mark.parametrize("case", CASES)
def test_cells_agree_with_those_costed_alone(mission, tmp_path, solved, case):
    mission = mission | CASES[case]
    found = gpushape.scan(**mission, output=tmp_path / "a.h5").read()
    alone = gpushape.scan(**mission, every_cell=True, output=tmp_path / "b.h5").read()
    assert 0 < sum(solved) < len(found) * (0.9 if case == "both ends" else 0.6)
    excess = (found.propellant_kg / alone.propellant_kg - 1)[alone.ok]
    assert len(excess) > 500
    assert np.mean(~(excess < 0.01)) < 0.005
    assert abs(np.nanmedian(excess)) < 0.002
    both = found.ok & alone.ok
    assert np.mean(found.revs[both] == alone.revs[both]) > 0.95
    ok = found[found.ok]
    assert (ok.depart_mjd - 1e-4 <= ok.first_burn_mjd).all()
    assert (ok.last_burn_mjd <= ok.arrive_mjd + 1e-4).all()
    assert (
        ok.thrust_share * ok.tof_days <= ok.last_burn_mjd - ok.first_burn_mjd + 0.05 * ok.tof_days
    ).all()
    np.testing.assert_allclose(ok.propellant_kg, -1000 * np.expm1(-ok.dv_km_s / 29.41995))


def test_no_cell_is_given_a_transfer_that_does_not_fit_it(mission, quick, tmp_path):
    """Where neighbours gained the most, the exact optimum at that count must be as cheap."""
    found = quick.read()
    alone = gpushape.scan(**mission, every_cell=True, output=tmp_path / "a.h5").read()
    gain = np.where(found.revs == alone.revs, alone.propellant_kg / found.propellant_kg, 0)
    most = np.argsort(np.nan_to_num(gain).ravel())[-4:]
    rows = found[np.unravel_index(most, found.shape)]
    exact = gpushape.optimize(rows, threads=1).propellant_kg
    assert (rows.propellant_kg > 0.99 * exact).all()


def test_no_cell_is_blank_or_dearer_than_a_window_inside_it(quick):
    cost = np.nan_to_num(quick.read().dv_km_s, nan=np.inf)
    assert (cost[..., 1:] <= cost[..., :-1]).all()
    assert (cost[:, :-1, 1:] <= cost[:, 1:, :-1]).all()


def test_a_plateau_is_ranked_by_its_shortest_flight(mission, tmp_path):
    scan = gpushape.scan(**mission | {"depart": 62400, "to": "Near"}, output=tmp_path / "a.h5")
    cells = scan.read()
    for cost in np.unique(cells.dv_km_s[cells.ok])[:20]:
        level = cells[cells.dv_km_s == cost]
        first = gpushape.query(scan, having=f"dv_km_s >= {float(cost)!r}").top(1)
        assert first.tof_days == level.tof_days.min()
    assert len(np.unique(cells.dv_km_s[cells.ok])) < 0.8 * cells.ok.sum()


@pytest.mark.parametrize("case", ["plain", "launch", "arrivals"])
def test_pruning_finds_each_targets_best(small_mission, tmp_path, solved, case):
    times = {"depart": (62000, 63000), "tof_days": (500, 1300), "tof_step_days": 100}
    mission = small_mission | times | {"thrust_n": 0.3, "keep": "target"} | CASES[case]
    found = gpushape.scan(**mission, output=tmp_path / "a.h5")
    alone = gpushape.scan(**mission, every_cell=True, output=tmp_path / "b.h5").read()
    assert sum(solved) < 0.2 * found.total
    rows = found.read()
    np.testing.assert_allclose(rows.propellant_kg, alone.propellant_kg, rtol=0.01)
    assert (rows.last_burn_mjd <= rows.arrive_mjd + 1e-4).all()


def test_a_dry_mass_saves_work(mission, tmp_path, solved):
    gpushape.scan(**mission, to="Long", output=tmp_path / "a.h5")
    plain = sum(solved)
    heavy = gpushape.scan(**mission, to="Long", dry_mass_kg=900, output=tmp_path / "b.h5")
    assert Status.OK not in heavy.count_statuses()
    assert sum(solved) - plain < plain / 2


@pytest.mark.parametrize(
    "extra", [{}, {"keep": "target"}, {"keep": "target", "arrival_vinf_km_s": 1}]
)
def test_blocks_threads_and_a_stop_change_no_bit(
    mission, tmp_path, monkeypatch, interrupted_scan, extra
):
    monkeypatch.setattr(tiles, "_MOST_ROWS", 4)
    mission = mission | {"step_days": 20} | extra
    whole = gpushape.scan(**mission, threads=1, output=tmp_path / "a.h5")
    path = interrupted_scan(mission | {"threads": 2}, after=150, size=1)
    assert not gpushape.open_scan(path).complete
    assert gpushape.scan(output=path, resume=True, threads=3).read().rows() == whole.read().rows()


@pytest.mark.parametrize("keep", ["cell", "target"])
def test_with_a_launcher_the_best_cell_delivers_most(mission, tmp_path, keep):
    parts = {"launcher": "Falcon-9-ASDS", "thruster": "NEXT-C", "vary": "power=3,10", "to": "Near"}
    mission = mission | dict.fromkeys(("mass_kg", "thrust_n", "isp_s")) | parts | {"step_days": 50}
    best = gpushape.scan(**mission, keep=keep, output=tmp_path / "a.h5").top()
    cells = gpushape.scan(**mission, every_cell=True, output=tmp_path / "b.h5").read()
    most = np.nanmax(cells.final_mass_kg, axis=(1, 2, 3))
    np.testing.assert_allclose(best.final_mass_kg, most, rtol=0.002)
    np.testing.assert_allclose(best.final_mass_kg + best.propellant_kg, best.launch_mass_kg)
    assert best.final_mass_kg[1] > best.final_mass_kg[0]
    assert (np.nanmin(cells.dv_km_s, axis=(1, 2, 3)) < best.dv_km_s).any()


def test_a_file_needs_none_of_the_tables_that_it_was_made_from(mission, tmp_path, interrupted_scan):
    (table := tmp_path / "engine.csv").write_text(
        "power_kw,thrust_mn,isp_s\n1,50,2500\n7,260,3400\n"
    )
    mission = mission | {"thrust_n": None, "isp_s": None, "thruster": table, "power_kw": 9}
    mission |= {"step_days": 100}
    whole = gpushape.scan(**mission, output=tmp_path / "a.h5")
    path = interrupted_scan(mission, after=1, size=1)
    table.unlink()
    resumed = gpushape.scan(output=path, resume=True)
    assert resumed.read().rows() == whole.read().rows()
    exact = gpushape.optimize(resumed, top=1)
    assert exact.propellant_kg == pytest.approx(resumed.top(1).propellant_kg, rel=0.03)
