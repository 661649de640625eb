"""The rows of ends that the backends' formulas make, against `Bodies`, which Horizons checks."""

from dataclasses import replace

import numpy as np
import pytest

from gpushape.astro.elements import equinoctial_to_state
from gpushape.backends import open_backend
from gpushape.bodies import Bodies, planets
from gpushape.bodies.extras import Extras
from gpushape.costing.places import end_rows_of
from gpushape.errors import InputError


@pytest.fixture(scope="module")
def mixed():
    """Planets, a body on a fixed ellipse, and one with an ephemeris."""
    sun, mjd = planets(), np.linspace(6e4, 8e4, 500)
    rock = Bodies(np.array(["Rock"]), np.array([[6e4, 3e8, 0.4, 9, 20, 30, 40]]), sun.mu_km3_s2)
    tracked = replace(
        rock,
        span=Extras.of_one_body(mjd[None, [0, -1]]),
        ephemeris=Extras.of_one_body(np.column_stack([mjd, sun.states(3, mjd)])),
    )
    return Bodies.concatenate([sun, rock, tracked])


@pytest.mark.parametrize("name", ["cpu", "numpy"])
def test_every_kind_of_body_in_and_past_the_years_of_its_table(mixed, name):
    rng, backend = np.random.default_rng(3), open_backend(name, threads=1)
    index, mjd = rng.integers(len(mixed), size=300), rng.uniform(6e4, 8e4, 300)
    rows = end_rows_of(backend, mixed, index, mjd)
    found, wanted = equinoctial_to_state(rows[:, :6], mixed.mu_km3_s2), mixed.states(index, mjd)
    assert found[:, :3] == pytest.approx(wanted[:, :3], abs=0.01)
    assert np.array_equal(rows[:, 6], mjd)
    for row in range(40):
        alone = end_rows_of(backend, mixed.take([index[row]]), np.zeros(1, int), mjd[[row]])
        assert np.array_equal(alone[0], rows[row])


def test_an_epoch_outside_an_ephemeris_is_refused(mixed):
    with pytest.raises(InputError, match="outside the ephemeris"):
        end_rows_of(open_backend("numpy"), mixed, np.array([len(mixed) - 1]), np.array([5e4]))
