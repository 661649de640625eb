"""Satellites of the Earth: retrograde orbits, and options that need the Sun."""

import numpy as np
import pytest

import gpushape
from gpushape import GpushapeWarning, InputError

MU = 398600.4418
CRAFT = {"mass_kg": 200, "thrust_n": 0.1, "isp_s": 1500}


def satellites(path, turned=False):
    rows = ["name,epoch_mjd,a_km,e,i,om,w,ma"]
    for name, a, i, om, w in [("Low", 7100, 177, 10, 25), ("High", 7200, 178, 30, 70)]:
        i, om, w = (180 - i, 180 - om, w + 180) if turned else (i, om, w)
        rows.append(f"{name},60000,{a},0.01,{i},{om},{w},40")
    path.write_text("\n".join(rows))
    return {"bodies": path, "mu_km3_s2": MU}


def scan(tmp_path, turned, **options):
    bodies = satellites(tmp_path / "bodies.csv", turned)
    mission = {"origin": "Low", "to": "High", "depart": 60000, "tof_days": 0.2}
    return gpushape.scan(**mission, **bodies, **options, output=tmp_path / "s.h5", force=True)


def test_the_remedy_for_a_retrograde_scan_keeps_the_geometry(tmp_path):
    with pytest.warns(GpushapeWarning, match="180 − i, 180 − om and w . 180"):
        steep = scan(tmp_path, turned=False).targets.states(0, 60000.1)
    turned = scan(tmp_path, turned=True).targets.states(0, 60000.1)
    np.testing.assert_allclose(turned, steep * [1, -1, -1, 1, -1, -1], rtol=1e-9)


@pytest.mark.filterwarnings("error::gpushape.GpushapeWarning")
def test_lambert_needs_no_remedy(tmp_path):
    steep, turned = (
        scan(tmp_path, turned, model="lambert").top(1).dv_km_s for turned in (False, True)
    )
    np.testing.assert_allclose(steep, turned, rtol=1e-9)


def test_solar_power_is_refused_about_a_planet(tmp_path, repository):
    sunlit, state = {**CRAFT, "full_power_au": 1.0}, [7000, 0, 0, 0, 7.5, 0.3]
    visits = {"visits": ["Low@60000", "High@60001"], **satellites(tmp_path / "b.csv", True)}
    for run in (
        lambda: scan(tmp_path, turned=True, **sunlit),
        lambda: gpushape.search(**visits, **sunlit),
        lambda: gpushape.evaluate(state, state, 1, mu_km3_s2=MU, **sunlit),
        lambda: gpushape.trajectory(state, state, 1, mu_km3_s2=MU, **sunlit),
        lambda: gpushape.optimize(repository / "data/reference/literature.csv", **sunlit),
    ):
        with pytest.raises(InputError, match="needs the Sun as the centre"):
            run()
