"""Refinement: the paper's Table 3, gradients, and flights with SciPy."""

import json
from dataclasses import replace

import nlopt
import numpy as np
import pytest
from click.testing import CliRunner

import gpushape
from gpushape import InputError, Status
from gpushape.solve.refine.problem import NodeProblem
from gpushape.solve.refine.starts import starting_shapes
from gpushape.solve.sources import read_legs
from gpushape_cli import main
from truth import AU, REFERENCE, fly, miss, reference

TABLE3 = REFERENCE / "table3.csv"


@pytest.fixture(scope="module")
def mars(tmp_path_factory):
    return gpushape.scan(
        origin="earth",
        to="mars",
        depart="62400..62700",
        tof_days="500..800",
        step_days=100,
        mass_kg=1500,
        thrust_n=0.45,
        isp_s=3000,
        output=tmp_path_factory.mktemp("refine") / "mars.h5",
    )


def assert_flies(path, end):
    assert np.less(
        miss(fly(path.states[0], path.t_days, path.accel_mm_s2), end), (1e-3, 0.02)
    ).all()


@pytest.mark.parametrize(("segments", "most_km_s"), [(10, 21.2), (15, 17.0), (20, 15.0)])
def test_table_3(segments, most_km_s, tmp_path):
    flags = f"--segments {segments} --points 10 --format json -q -o".split()
    result = CliRunner().invoke(main, ["refine", str(TABLE3), *flags, str(tmp_path / "out.h5")])
    (row,) = json.loads(result.stdout)
    assert (row["status"], row["revs"]) == ("ok", 6)
    assert row["dv_km_s"] <= most_km_s
    assert 0.599 < row["peak_thrust_n"] <= 0.6
    path, case = gpushape.open_solutions(tmp_path / "out.h5").trajectory(0), reference("table3")
    assert path.propellant_kg == row["propellant_kg"]
    assert np.linalg.norm(path.thrust_n, axis=1).max() <= 0.6
    if segments == 10:
        np.testing.assert_allclose(path.states[0], case.start[0], rtol=1e-9)
        assert_flies(path, case.end[0])


def test_without_the_dense_grid_the_thrust_overshoots_as_in_the_paper():
    table = gpushape.refine(TABLE3, segments=10, points=5, dense=False).table
    assert table.peak_thrust_n[0] > 0.606
    assert table.dv_km_s[0] == pytest.approx(20.72, rel=0.01)


def test_it_comes_near_a_true_optimum_and_never_under_it():
    found, optima = gpushape.refine(REFERENCE / "optima.csv", top=2, threads=1), reference("optima")
    share = found.table.dv_km_s / optima.ref_dv_km_s[:2]
    assert ((share > 1) & (share < 1.25)).all()


def test_gradients_match_finite_differences(mars):
    source, segments = read_legs(mars, top=1), (5, 4, 3, 2, 1, 4)
    leg = source.legs[0].flown_with(
        launch_vinf_km_s=1.0, arrival_vinf_km_s=0.5, duty_cycle=0.9, full_power_au=1.2
    )
    window = replace(source.windows[0], leg=leg)
    shape = starting_shapes(leg, window, -1, segments, only_rapid=False)[0]
    problem = NodeProblem(shape.ends, segments, np.linspace(0, 1, 17))
    problem.smoothing_km_s = 0.3
    x = np.append(shape.offsets, np.zeros(8))
    x += np.random.default_rng(0).normal(0, 0.002, len(x))
    exact = problem.gradients(problem.local(x), problem.local_gradients(x))
    for index, step in enumerate(2e-6 * np.eye(len(x))):
        high, low = (problem.figures(problem.local(x + sign * step)) for sign in (1, -1))
        for gradient, a, b in zip(exact, high, low, strict=True):
            scale = np.abs(gradient).max()
            np.testing.assert_allclose(gradient[..., index], (a - b) / 4e-6, atol=1e-5 * scale)


def test_free_epochs_gain_and_stay_in_the_windows(mars):
    fixed, free = (gpushape.refine(mars, top=1, segments=6, free_epochs=f) for f in (False, True))
    (row,) = free.table.rows()
    assert row["dv_km_s"] < fixed.table.dv_km_s[0] - 0.005
    assert 62400 <= row["depart_mjd"] <= 62700
    assert 500 <= row["tof_days"] <= 800 + 1e-9
    path = free.trajectory(0)
    np.testing.assert_allclose(path.states[0], mars.origin.states(0, row["depart_mjd"]), atol=1e-3)
    assert_flies(path, mars.targets.states(0, row["arrive_mjd"]))


def test_operations_are_honoured(mars):
    options = {"c3_km2_s2": 4, "arrival_vinf_km_s": 0.5, "duty_cycle": 0.6, "full_power_au": 1.1}
    found = gpushape.refine(mars, top=1, segments=6, **options)
    path, leg = found.trajectory(0), found.items[0].leg
    assert miss(path.states[0], leg.start) == pytest.approx((0, 2.0), abs=1e-4)
    assert miss(path.states[-1], leg.end) == pytest.approx((0, 0.5), abs=1e-4)
    most = 0.45 * 0.6 * np.minimum((1.1 * AU / np.linalg.norm(path.states[:, :3], axis=1)) ** 2, 1)
    assert 0.99 < (np.linalg.norm(path.thrust_n, axis=1) / most).max() <= 1
    assert_flies(path, path.states[-1])


def test_cobyla_ends_near_slsqp(mars):
    options = {"top": 1, "segments": "3,2,2,1,1,3", "thrust_n": 0.6}
    ours, paper = (gpushape.refine(mars, algorithm=a, **options).table for a in ("slsqp", "cobyla"))
    assert ours.dv_km_s[0] <= 1.001 * paper.dv_km_s[0] < 1.1 * ours.dv_km_s[0]


def test_cobyla_keeps_its_progress_when_rounding_stops_it(mars, monkeypatch):
    options = {"top": 1, "segments": "3,2,2,1,1,3", "thrust_n": 0.6, "algorithm": "cobyla"}
    monkeypatch.setattr("gpushape.solve.refine.cobyla.MOST_EVALUATIONS", 15)
    whole, optimize = gpushape.refine(mars, **options).table, nlopt.opt.optimize
    assert whole.ok.all()

    def stopped(solver, start):
        optimize(solver, start)
        raise nlopt.RoundoffLimited

    monkeypatch.setattr(nlopt.opt, "optimize", stopped)
    assert gpushape.refine(mars, **options).table.dv_km_s == pytest.approx(whole.dv_km_s, rel=1e-3)


def test_a_hopeless_leg_says_so_and_stops_no_other(tmp_path):
    head, row = TABLE3.read_text().splitlines()
    rows = [row.replace(",0.6,", f",{thrust},") for thrust in (0.1, 3)]
    (tmp_path / "two.csv").write_text("\n".join([head, *rows, row.replace("5844.0", "20")]))
    table = gpushape.refine(tmp_path / "two.csv", segments=4, threads=2).table
    assert table.status.tolist() == [Status.TOO_LITTLE_THRUST, Status.OK, Status.NO_SHAPE]
    assert 0.1 < table.peak_thrust_n[0] < table.peak_thrust_n[1]
    assert np.isnan(table.dv_km_s[0])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"segments": 1}, "too few"),
        ({"points": 0}, "points is 0"),
        ({"algorithm": "slsqb"}, "Did you mean slsqp"),
        ({"tolerance": 5}, "small share"),
        ({"free_epochs": True}, "windows of a one-way scan"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        gpushape.refine(TABLE3, **options)


def test_the_scan_is_never_written_over(mars):
    before = mars.path.read_bytes()
    with pytest.raises(InputError, match="input of this command"):
        gpushape.refine(mars, output=mars.path, force=True)
    assert mars.path.read_bytes() == before
