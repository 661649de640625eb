"""A scan's round trips, against every pairing of two legs costed one by one."""

import numpy as np
import pytest

import gpushape
from gpushape import Status
from gpushape.scanning import tiles

ENGINE = {"thrust_n": 0.45, "isp_s": 2800}
CASES = {
    "plain": {},
    "masses": {"sample_mass_kg": 400, "drop_mass_kg": 150, "dry_mass_kg": 650},
    "excess": {"c3_km2_s2": 6, "arrival_vinf_km_s": 3},
    "shape": {"thrust_n": None, "sample_mass_kg": 300},
    "lambert": {"thrust_n": None, "model": "lambert", "c3_km2_s2": 9, "arrival_vinf_km_s": 4},
}


def brute_force(mission, target):
    """The least propellant of each way out, over all ways home on the same steps."""
    axes = [np.arange(62000, 62601, 150), np.arange(300, 901, 150)]
    depart, out, leave, home = np.ix_(*axes, np.arange(62340, 64400, 150), axes[1])
    shared = {name: mission.get(name) for name in ("thrust_n", "isp_s", "model")}
    first = gpushape.evaluate(
        gpushape.states("earth", depart),
        target.states(0, depart + out),
        out,
        **shared,
        mass_kg=1200,
        c3_km2_s2=mission.get("c3_km2_s2"),
    )
    change = mission.get("sample_mass_kg", 0) - mission.get("drop_mass_kg", 0)
    second = gpushape.evaluate(
        target.states(0, leave),
        gpushape.states("earth", leave + home),
        home,
        **shared,
        mass_kg=np.nan_to_num(first.final_mass_kg, nan=1200).clip(200) + change,
        arrival_vinf_km_s=mission.get("arrival_vinf_km_s"),
    )
    total = first.propellant_kg + second.propellant_kg
    fits = (leave >= depart + out + 40) & (leave + home <= depart + 1700)
    fits &= total <= 1200 - mission.get("dry_mass_kg", 0)
    return np.where(fits, total, np.inf).min(axis=(2, 3))


@pytest.mark.parametrize("case", CASES)
def test_each_way_out_gets_its_best_way_home(trip_mission, tmp_path, case):
    mission = trip_mission | CASES[case]
    scan = gpushape.scan(**mission, output=tmp_path / "a.h5")
    cells = scan.read()
    truth = np.array([brute_force(mission, scan.targets.take([i])) for i in range(3)])
    found = np.where(cells.ok, cells.propellant_kg, np.inf)
    assert np.isfinite(truth).sum() > 20
    np.testing.assert_allclose(found.min(axis=(1, 2)), truth.min(axis=(1, 2)), rtol=0.005)
    assert np.isclose(found, truth, rtol=0.01).mean() > 0.95


def test_every_trip_keeps_its_limits_and_its_books(trips):
    cells = trips.read()
    assert (cells.status[:, :, -1] != Status.PENDING).all()
    ok = cells[cells.ok]
    np.testing.assert_allclose(ok.leave_mjd - ok.arrive_mjd, ok.stay_days)
    np.testing.assert_allclose(ok.return_mjd - ok.depart_mjd, ok.trip_days)
    assert ok.stay_days.min() >= 40
    assert ok.trip_days.max() <= 1700
    assert set(ok.return_mjd - ok.leave_mjd) <= {300, 450, 600, 750, 900}
    exhaust = 2800 * 9.80665e-3
    leaving = 1200 * np.exp(-(ok.dv_km_s - ok.return_dv_km_s) / exhaust) + 250 - 100
    home = leaving * np.exp(-ok.return_dv_km_s / exhaust)
    np.testing.assert_allclose(ok.final_mass_kg, home)
    np.testing.assert_allclose(ok.return_propellant_kg, leaving - home)
    np.testing.assert_allclose(ok.propellant_kg, 1200 + 250 - 100 - home)


def test_a_way_out_that_leaves_no_time_says_so(trip_mission, tmp_path):
    mission = trip_mission | {"thrust_n": None, "max_tof_days": 1100}
    status = gpushape.scan(**mission, output=tmp_path / "a.h5").read().status
    assert (status[:, :, -1] == Status.NO_TIME_TO_RETURN).all()
    assert (status[:, :, :-1] == Status.OK).any(axis=(0, 1)).all()


@pytest.mark.parametrize(("keep", "rows"), [("cell", 2), ("target", 2), ("target", 100)])
def test_a_stopped_scan_resumes_to_the_same_bits(
    trip_mission, tmp_path, monkeypatch, interrupted_scan, keep, rows
):
    monkeypatch.setattr(tiles, "_MOST_ROWS", rows)
    mission = trip_mission | {"keep": keep}
    whole = gpushape.scan(**mission, threads=1, output=tmp_path / "a.h5")
    path = interrupted_scan(mission, after=30, size=1)
    assert not gpushape.open_scan(path).complete
    assert gpushape.scan(output=path, resume=True).read().rows() == whole.read().rows()


@pytest.mark.parametrize("case", ["plain", "masses", "excess", "shape"])
def test_keeping_targets_gives_each_ones_best(trip_mission, tmp_path, case):
    mission = trip_mission | CASES[case] | {"depart_step_days": 60, "tof_step_days": 50}
    every = gpushape.scan(**mission, output=tmp_path / "a.h5").top(per_target=True)
    bests = gpushape.scan(**mission, keep="target", output=tmp_path / "b.h5").top()
    assert bests.header == every.header
    assert bests.target.tolist() == every.target.tolist()
    np.testing.assert_allclose(bests.propellant_kg, every.propellant_kg, rtol=0.005)
    np.testing.assert_allclose(bests.leave_mjd - bests.arrive_mjd, bests.stay_days)
    assert (bests.stay_days >= 40).all()
    assert (bests.return_mjd - bests.depart_mjd <= 1700).all()


@pytest.mark.parametrize(
    ("limit", "status"),
    [({"thrust_n": 0.01}, "too_little_thrust"), ({"dry_mass_kg": 1150}, "too_little_propellant")],
)
def test_a_target_with_no_trip_says_why(trip_mission, tmp_path, limit, status):
    bests = gpushape.scan(**trip_mission | limit, keep="target", output=tmp_path / "a.h5").read()
    assert {(row["status"], row["return_mjd"]) for row in bests.rows()} == {(status, None)}


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--tof 300..500 --stay 30", "--stay is for a round trip; add --return"),
        ("--return --arrive 63000", "bounds each leg by --tof"),
        ("--return --tof 300..500 --stay 30 --max-tof 600", "take 630"),
        ("--return --tof 500 --sample-mass 5", "give --mass and --isp"),
        ("--return --tof 500 --mass 900 --isp 3000 --dry-mass 500 --drop-mass 600", "--dry-mass"),
        ("--return --tof 500 --keep all", "--keep all"),
        ("--return --tof 500 --node-sets 4", "spline"),
        ("--return --tof 500 --stay -1", "--stay is -1"),
    ],
)
def test_what_cannot_be_honoured_is_refused(cli, flags, complaint):
    line = f"scan --from earth --to mars --depart 62000 -o a.h5 {flags}"
    assert complaint in cli(line, status=2).stderr
