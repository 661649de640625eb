import pickle

import numpy as np
import pytest

import gpushape
from gpushape import Status
from gpushape.api.scan import stored_plan
from gpushape.backends import open_backend
from gpushape.scanning.grid import Grid, Steps
from gpushape.store.blocks import cut_blocks

BY_ARRIVAL = {"tof_days": None, "arrive": "2029-01-01..2031-06-01"}


@pytest.mark.parametrize(
    "change", [{}, {"tof_step_days": 50 * np.sqrt(2)}, {"depart_step_days": 397}, BY_ARRIVAL]
)
def test_every_cell_is_the_transfer_between_its_own_states(
    tmp_path, small_mission, block_size, change
):
    block_size(100)
    scan = gpushape.scan(**small_mission | change, output=tmp_path / "a.h5")
    cells = scan.read()
    flown = cells.tof_days > 0
    target = np.indices(scan.shape)[0]
    expected = gpushape.evaluate(
        scan.origin.states(0, cells.depart_mjd[flown]),
        scan.targets.states(target[flown], cells.arrive_mjd[flown]),
        cells.tof_days[flown],
        mass_kg=1200,
        isp_s=2800,
    )
    assert expected.ok.mean() > 0.8
    np.testing.assert_array_equal(cells.revs[flown], expected.revs)
    np.testing.assert_allclose(cells.propellant_kg[flown], expected.propellant_kg, rtol=1e-7)
    assert (cells.status[~flown] == Status.NO_FLIGHT_TIME).all()


def test_the_papers_transfer_to_dionysus(tmp_path):
    """Wu and others: the orbits of Table 4, and the rapid shape's row of Table 5."""
    (tmp_path / "bodies.csv").write_text(
        "name,epoch_mjd,a,e,i,om,w,true_anomaly\n"
        "Earth,56000,0.999584,0.016375,0.002666,134.23919,329.982886,69.425162\n"
        "Dionysus,56000,2.199238,0.541127,13.526692,82.074057,204.296334,180.509774\n"
    )
    scan = gpushape.scan(
        origin="earth",
        to="dionysus",
        bodies=tmp_path / "bodies.csv",
        depart=56329.586,
        arrive=59872.983,
        model="rapid",
        mass_kg=4000,
        isp_s=3000,
        output=tmp_path / "a.h5",
    )
    (best,) = scan.top().rows()
    assert (round(best["propellant_kg"], 2), best["revs"]) == (2006.62, 5)


@pytest.mark.parametrize("size", [11, 700])
@pytest.mark.parametrize("keep", ["all", "target"])
def test_what_is_kept_agrees_with_the_best_of_each_cell(
    tmp_path, small_mission, small_scan, block_size, keep, size
):
    block_size(size * (4 if keep == "all" else 1))
    scan = gpushape.scan(**small_mission, keep=keep, output=tmp_path / "a.h5")
    if keep == "all":
        assert scan.axes["revs"][0] == 0
        best = np.fmin.reduce(scan.read().dv_km_s, axis=-1)
        np.testing.assert_array_equal(best, small_scan.read().dv_km_s)
        assert scan.top(None).rows() == small_scan.top(None).rows()
    else:
        assert scan.shape == (5,)
        assert scan.top().rows() == small_scan.top(per_target=True).rows()


def test_the_tanks_limit_marks_cells_and_takes_their_costs(tmp_path, small_mission, small_scan):
    limited = small_mission | {"dry_mass_kg": 800}
    cells, free = gpushape.scan(**limited, output=tmp_path / "a.h5").read(), small_scan.read()
    short = free.propellant_kg > 400
    assert 0.05 < short.mean() < 0.95
    np.testing.assert_array_equal(cells.status == Status.TOO_LITTLE_PROPELLANT, short)
    np.testing.assert_array_equal(cells.dv_km_s, np.where(short, np.nan, free.dv_km_s))
    np.testing.assert_array_equal(cells.revs, np.where(short, -1, free.revs))

    limited |= {"dry_mass_kg": 1199, "keep": "target"}
    rows = gpushape.scan(**limited, output=tmp_path / "b.h5").read().rows()
    assert {(row["status"], row["depart_mjd"]) for row in rows} == {("too_little_propellant", None)}


def test_targets_are_chosen_by_name_and_by_condition(tmp_path, small_mission):
    def chosen(**choice):
        scan = gpushape.scan(**small_mission, **choice, output=tmp_path / "a.h5", force=True)
        return scan.axes["target"].tolist()

    catalog = gpushape.read_catalog(small_mission["catalog"])
    bright = catalog.names[catalog.columns["H"] < 20].tolist()
    assert 0 < len(bright) < 5
    assert chosen(where="H < 20") == bright
    assert chosen(to=["elm, MARS", "Ash", "ELM"]) == ["Elm", "Mars", "Ash"]


def test_a_pickled_plan_computes_any_block(small_scan):
    plan = pickle.loads(pickle.dumps(stored_plan(small_scan)))
    block = next(cut_blocks(plan.shape, 60, 1024))
    results = plan.compute(open_backend("cpu"), block)
    np.testing.assert_array_equal(results["dv_km_s"], small_scan.read().dv_km_s[block.slices])


def test_arrivals_form_a_short_lattice_when_steps_are_commensurate():
    grid = Grid(Steps(61000.5, 0.3, 50), Steps(200, 0.2, 50), by_arrival=False)
    epochs, (down, across) = grid.arrivals(slice(10, 50), slice(0, 50))
    assert len(epochs) == 3 * 39 + 2 * 49 + 1
    assert epochs[7 * down + 9 * across] == pytest.approx(61200.5 + 17 * 0.3 + 9 * 0.2, abs=1e-9)


@pytest.mark.parametrize(
    ("ends", "step", "count"),
    [((0.1, 0.7), 0.1, 7), ((62000.1, 62000.7), 0.1, 7), ((300, 1500), 7, 172), ((5, 5), 3, 1)],
)
def test_a_range_includes_its_ends_and_never_passes_them(ends, step, count):
    assert Steps.across(ends, step, "--tof").count == count
