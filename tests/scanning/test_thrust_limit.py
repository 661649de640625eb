"""The fuel model's outputs, on their way through scans and transfers files."""

import numpy as np
import pytest

import gpushape
from gpushape import InputError, Status


def test_a_thrust_chooses_fuel_and_the_least_thrust_outlives_a_failure(tmp_path, small_mission):
    mission = small_mission | {"depart_step_days": 200, "tof_step_days": 300, "min_thrust": True}
    scan = gpushape.scan(**mission, thrust_n=0.4, output=tmp_path / "a.h5")
    cells = scan.read()
    weak = cells.status == Status.TOO_LITTLE_THRUST
    assert scan.settings["model"] == "fuel"
    assert cells.ok.any()
    assert np.nanmedian(cells.min_thrust_n[weak]) > 0.4
    assert np.isnan(cells.propellant_kg[weak]).all()
    assert (cells.thrust_share[cells.ok] <= 1).all()


def test_a_target_out_of_reach_keeps_the_cell_that_needs_least_thrust(tmp_path, small_mission):
    mission = small_mission | {"depart_step_days": 200, "tof_step_days": 300, "min_thrust": True}
    cells = gpushape.scan(**mission, thrust_n=0.01, output=tmp_path / "a.h5").read()
    best = gpushape.scan(**mission, thrust_n=0.01, keep="target", output=tmp_path / "b.h5").read()
    assert (best.status == Status.TOO_LITTLE_THRUST).all()
    np.testing.assert_array_equal(best.min_thrust_n, np.nanmin(cells.min_thrust_n, axis=(1, 2)))
    assert np.isfinite(best.depart_mjd).all()


def test_fuel_asks_for_the_whole_spacecraft(tmp_path, small_mission):
    with pytest.raises(InputError, match=r"fuel model needs .* isp_s"):
        gpushape.scan(**small_mission | {"isp_s": None}, thrust_n=0.3, output=tmp_path / "a.h5")
    (tmp_path / "t.csv").write_text(
        "x0_km,y0_km,z0_km,vx0_km_s,vy0_km_s,vz0_km_s,xf_km,yf_km,zf_km,vxf_km_s,vyf_km_s,vzf_km_s,"
        "tof_days,thrust_n\n1.5e8,1e6,2e5,-0.2,29.7,0.1,-2e8,1e8,5e6,-10,-21,0.3,250,0.5\n"
        "1.5e8,1e6,2e5,-0.2,29.7,0.1,-2e8,1e8,5e6,-10,-21,0.3,260,\n"
    )
    with pytest.raises(InputError, match=r"line 3 .*thrust_n is blank"):
        gpushape.evaluate_file(tmp_path / "t.csv", mass_kg=1000, isp_s=3000)
