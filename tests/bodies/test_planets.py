import numpy as np
import pytest

import orbit_samples as sample
from gpushape.bodies import Bodies, planets, resolve

# JPL's DE440 on 2100-01-01, in 1,000 km, and the worst error that the manual states for 2051-2200.
DE440 = {
    "Mercury": (35715, -53340, -7633, 6),
    "Venus": (102853, 34083, -5453, 21),
    "Earth": (-23552, 145213, -33, 29),
    "Mars": (91203, 206558, 2113, 189),
    "Jupiter": (-803903, -135907, 18533, 2218),
    "Saturn": (-1369282, -460611, 62568, 6932),
    "Uranus": (2822174, 979703, -32860, 11880),
    "Neptune": (-4347199, 1231964, 74828, 7329),
    "Pluto": (5935341, 3725700, -2115792, 5012),
}


@pytest.mark.parametrize("name", DE440)
def test_planets_after_2050_are_within_their_stated_error(name):
    *position, worst = DE440[name]
    ours = resolve([name]).states(0, "2100-01-01")[:3] / 1000
    assert np.linalg.norm(ours - position) < worst + 1


def test_no_planet_jumps_where_the_tables_meet():
    mjd = np.concatenate([np.arange(70100, 78000.0, 7), np.arange(-29000, -21400.0, 7)])
    everyone = np.arange(9)[:, None]
    before, now, after = (planets().states(everyone, mjd + step) for step in (-0.01, 0, 0.01))
    assert np.linalg.norm((after - before)[..., :3] / 1728 - now[..., 3:], axis=-1).max() < 0.03
    for edge in (-21504, 70172):
        sides = planets().states(everyone, [edge - 1e-6, edge + 1e-6])
        assert np.abs(np.diff(sides, axis=1)).max() < 20


def test_stored_planets_go_on_too():
    stored = Bodies.from_arrays(resolve(["jupiter"]).to_arrays())
    assert (stored.states(0, "2056-01-01") == planets().states(4, "2056-01-01")).all()


def test_a_catalogs_own_pluto_comes_first(read):
    catalog = read(sample.SAMPLES["plain"].replace("Rock", "134340 Pluto"))
    assert resolve(["pluto"], catalog=catalog).names.tolist() == ["134340 Pluto"]
