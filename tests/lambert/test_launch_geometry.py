"""C3 and the direction of the launch asymptote."""

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import BarycentricMeanEcliptic, SkyCoord
from lamberthub import izzo2015

import gpushape
from gpushape.astro.constants import MU_SUN_KM3_S2


@pytest.mark.parametrize("backend", ["cpu", "numpy"])
@pytest.mark.parametrize(("depart", "days"), [(59060, 203), (61350, 310), (62100, 250)])
def test_it_agrees_with_another_solver_and_astropy(depart, days, backend):
    start, end = gpushape.states("earth", depart), gpushape.states("mars", depart + days)
    found = gpushape.evaluate(start, end, days, model="lambert", revs=0, backend=backend)
    excess = izzo2015(MU_SUN_KM3_S2, start[:3], end[:3], days * 86400.0)[0] - start[3:]
    place = SkyCoord(
        *excess * units.pc, frame=BarycentricMeanEcliptic, representation_type="cartesian"
    ).icrs
    assert found.c3_km2_s2 == pytest.approx(excess @ excess, rel=1e-6)
    angles = float(found.declination_deg), float(found.right_ascension_deg)
    assert angles == pytest.approx((place.dec.deg, place.ra.deg), abs=1e-3)


def test_mars_2020_and_a_filter_on_the_declination(tmp_path):
    window = {"depart": "2020-07-10..2020-08-19", "arrive": "2021-01-29..2021-03-10"}
    scan = gpushape.scan(
        origin="earth", to="mars", **window, step_days=10, model="lambert", output=tmp_path / "a.h5"
    )
    flown = gpushape.query(scan, depart="2020-07-30", arrive="2021-02-18").top()
    assert flown.c3_km2_s2 == pytest.approx([14.39], abs=0.005)
    low = gpushape.query(scan, having="declination_deg < 20").top(100).declination_deg
    assert 0 < len(low) == np.count_nonzero(scan.read().declination_deg < 20) < 25
