"""Single legs that only have to pass their targets."""

import numpy as np
import pytest

import gpushape
from gpushape import InputError
from truth import AU, fly

ENGINE = {"mass_kg": 1500, "thrust_n": 0.3, "isp_s": 3000}


def test_a_flyby_end_in_scan_evaluate_and_optimize(probe, place, tmp_path):
    grid = {"origin": "R0", "to": "R3", "catalog": probe["catalog"], "depart": 62000, **ENGINE}
    scan = gpushape.scan(**grid, tof_days=700, encounter="flyby", output=tmp_path / "a.h5")
    row, ends = scan.top(), (place("R0", 62000), place("R3", 62700), 700)
    exact = gpushape.optimize(scan)
    path = exact.trajectory()
    gap = fly(ends[0], path.t_days, path.accel_mm_s2) - ends[1]
    speed = np.linalg.norm(gap[3:])
    assert np.linalg.norm(gap[:3]) < 1e-5 * AU
    assert exact.arrive_vinf_km_s[0] == pytest.approx(speed, abs=1e-4)
    assert row.arrive_vinf_km_s[0] == pytest.approx(speed, rel=0.02)
    assert row.propellant_kg[0] == pytest.approx(exact.propellant_kg[0], rel=0.02)

    free = gpushape.evaluate(*ends, **ENGINE, encounter="flyby")
    slow = gpushape.evaluate(*ends, **ENGINE, encounter="flyby", flyby_speed_km_s=speed / 2)
    stop = gpushape.optimize(scan, encounter="rendezvous")
    assert free.propellant_kg == pytest.approx(row.propellant_kg[0], rel=1e-3)
    assert slow.arrive_vinf_km_s == pytest.approx(speed / 2, rel=0.01)
    assert free.propellant_kg < slow.propellant_kg < stop.propellant_kg[0]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--flyby-speed 3", "--flyby-speed is for flybys"),
        ("--encounter flyby --arrival-vinf 2", "in place of --arrival-vinf"),
        ("--encounter flyby --vary arrival-vinf=1,2", "in place of --arrival-vinf"),
        ("--encounter flyby --return", "A round trip stops"),
        ("--encounter flyby", "keplerian model cannot honour --encounter"),
    ],
)
def test_what_cannot_be_a_flyby_is_refused(cli, flags, message):
    line = f"scan --from earth --to mars --depart 62000 --tof 300 -o a.h5 {flags}"
    assert message in cli(line, status=2).stderr


def test_a_tour_keeps_its_own_encounters(probe):
    tour = gpushape.tour(**probe, to="R3")
    with pytest.raises(InputError, match="encounters are settled"):
        gpushape.optimize(tour, encounter="flyby")
