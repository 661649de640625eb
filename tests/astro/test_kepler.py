from fractions import Fraction
from math import factorial

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from gpushape.astro import kepler
from gpushape.astro.constants import MU_SUN_KM3_S2 as MU
from gpushape.astro.elements import equinoctial_to_state, state_to_equinoctial
from gpushape.astro.frames import ecliptic_to_equatorial, equatorial_to_ecliptic


def test_vallados_example_2_1():
    eccentric = kepler.eccentric_anomaly(np.radians(235.4), 0.4)
    assert np.degrees(eccentric) % 360 == pytest.approx(220.512074767522, abs=1e-11)


def test_the_equation_holds_for_every_closed_orbit():
    random = np.random.default_rng(1)
    e = np.concatenate([random.random(200), 1 - np.logspace(-16, -1, 100), [0]])[:, None]
    mean = np.concatenate([random.uniform(-np.pi, np.pi, 300), np.logspace(-30, 0, 60), [0, np.pi]])
    eccentric = kepler.eccentric_anomaly(mean, e)
    assert np.abs(eccentric - e * np.sin(eccentric) - mean).max() < 2e-15


@pytest.mark.parametrize("gap", [1e-3, 1e-8, 1e-15])
@pytest.mark.parametrize("eccentric", [1e-9, 1e-5, 1e-2, 0.09, 0.11, 1.0])
def test_no_digits_are_lost_near_a_parabola(gap, eccentric):
    x = Fraction(eccentric)
    sine = sum((-1) ** n * x ** (2 * n + 1) / factorial(2 * n + 1) for n in range(15))
    mean = float(x - Fraction(1 - gap) * sine)
    assert kepler.eccentric_anomaly(mean, 1 - gap) == pytest.approx(eccentric, rel=1e-13, abs=0)


def test_a_result_does_not_depend_on_its_neighbours():
    random = np.random.default_rng(2)
    mean, e = random.uniform(-500, 500, 20_000), random.random(20_000)
    whole = kepler.mean_to_true(mean, e)
    for part in (slice(3, 10), slice(None, None, 7), slice(None, None, -1), 8191, 19_999):
        assert np.array_equal(kepler.mean_to_true(mean[part], e[part]), whole[part])


def test_true_and_mean_anomaly_are_inverses():
    random = np.random.default_rng(3)
    true, e = random.uniform(-3.1, 3.1, 1000), random.uniform(0, 0.9999, 1000)
    assert kepler.mean_to_true(kepler.true_to_mean(true, e), e) == pytest.approx(true, abs=1e-11)


def test_wrapping_never_gives_a_whole_turn():
    angles = kepler.wrap_angle([-1e-20, 2 * np.pi, -2 * np.pi, 7.0, -1.0])
    assert angles == pytest.approx([0, 0, 0, 7 - 2 * np.pi, 2 * np.pi - 1])


@pytest.mark.parametrize("e", [0, 1e-12, 0.3, 0.99], ids="e={}".format)
@pytest.mark.parametrize("i_deg", [0, 1e-9, 40, 90, 150, 179.99], ids="i={}".format)
def test_elements_give_the_textbook_state_and_come_back(e, i_deg):
    random = np.random.default_rng(4)
    a, i = random.uniform(5e7, 9e8, 50), np.radians(np.full(50, i_deg))
    node, periapsis, true = random.uniform(0, 2 * np.pi, (3, 50))
    p, cos, sin = a * (1 - e * e), np.cos(true), np.sin(true)
    turn = Rotation.from_euler("ZXZ", np.column_stack([node, i, periapsis]))
    position = turn.apply((p / (1 + e * cos) * np.array([cos, sin, 0 * p])).T)
    velocity = turn.apply((np.sqrt(MU / p) * np.array([-sin, e + cos, 0 * p])).T)

    elements = kepler.classical_to_equinoctial(a, e, i, node, periapsis, true)
    states = equinoctial_to_state(elements, MU)
    assert states[:, :3] == pytest.approx(position, abs=1e-3)
    assert states[:, 3:] == pytest.approx(velocity, abs=1e-9)

    classical = kepler.equinoctial_to_classical(state_to_equinoctial(states, MU))
    assert classical[0] == pytest.approx(a, rel=1e-9)
    again = equinoctial_to_state(kepler.classical_to_equinoctial(*classical), MU)
    assert again[:, :3] == pytest.approx(position, abs=1e-2)


def test_the_ecliptic_pole_is_at_its_known_right_ascension_and_declination():
    pole = np.array([0, 0, 1.0, 0, 0, 2.0])
    x, y, z, *velocity = ecliptic_to_equatorial(pole)
    assert np.degrees([np.arctan2(y, x), np.arcsin(z)]) == pytest.approx([-90, 66.560709], abs=1e-6)
    assert equatorial_to_ecliptic(np.array([x, y, z, *velocity])) == pytest.approx(pole)
