"""Gauss's equations and their gradient, against finite differences of the element conversion."""

import numpy as np
import pytest

from gpushape.astro.elements import equinoctial_to_state, state_to_equinoctial
from gpushape.kernels import gauss
from gpushape.kernels.fuel.clock import place_of
from gpushape.kernels.maths import angle
from gpushape.solve.paths.trajectory import from_rotating


def gain(x, longitude, costate, impulse):
    place = place_of(gauss.Orbit(*x), angle(longitude))
    change = gauss.change_by(gauss.influence(place), gauss.Vector(*impulse))
    return costate @ [*change, gauss.longitude_kick(place) * impulse[2]]


@pytest.mark.parametrize("seed", range(4))
def test_influence_and_gradient(seed):
    rng, step = np.random.default_rng(seed), 1e-6
    x = np.array([1.2, 0, 0, 0, 0]) + rng.uniform(-0.4, 0.4, 5)
    longitude, costate, impulse = rng.uniform(1, 5), rng.normal(size=6), rng.normal(size=3)
    state = equinoctial_to_state(np.array([x[0] ** 2, *x[1:], longitude]), 1.0)
    kick = np.append(np.zeros(3), from_rotating(impulse, x[3], x[4], longitude))
    after, before = (state_to_equinoctial(state + side * kick, 1.0) for side in (step, -step))
    after[0], before[0] = np.sqrt([after[0], before[0]])
    expected = costate @ (after - before) / (2 * step)
    assert gain(x, longitude, costate, impulse) == pytest.approx(expected, rel=1e-7)

    slopes = [
        (gain(x + d, longitude, costate, impulse) - gain(x - d, longitude, costate, impulse))
        / (2 * step)
        for d in step * np.eye(5)
    ]
    place = place_of(gauss.Orbit(*x), angle(longitude))
    found = gauss.gain_gradient(
        place, gauss.Orbit(*costate[:5]), costate[5], gauss.Vector(*impulse)
    )
    np.testing.assert_allclose(found, slopes, rtol=1e-6, atol=1e-8)


def test_the_polynomial_sine_and_cosine():
    x = np.linspace(-20, 20, 1001)
    np.testing.assert_allclose(angle(x), [np.cos(x), np.sin(x)], atol=1e-14)
