import gzip
import sys

import numpy as np
import pytest

import orbit_samples as sample
from gpushape.bodies import read_catalog, resolve
from gpushape.errors import InputError

spice = pytest.importorskip("spiceypy")
FIRST, LAST = 61000.25, 64000.25


def seconds(mjd):
    return (np.asarray(mjd) - 51544.5) * 86400


def wobbling(mjd):
    """The sample orbit with a monthly circle of 5,000 km on it, as the Moon gives the Earth."""
    rate = 2 * np.pi / 27.3
    cos, sin = 5000 * np.cos(rate * mjd), 5000 * np.sin(rate * mjd)
    return sample.state(mjd) + np.array([cos, sin, 0, -sin * rate / 86400, cos * rate / 86400, 0])


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    """Mars and the Sun, each about the solar-system barycentre."""
    path = tmp_path_factory.mktemp("spk") / "made_up"
    epochs = np.linspace(FIRST, LAST, 1001)
    sun = np.tile([7e5, -3e5, 1e4, 0, 0, 0], (len(epochs), 1))
    handle = spice.spkopn(str(path), "made up", 0)
    for body, states in ((10, sun), (4, sun + [wobbling(mjd) for mjd in epochs])):
        times = seconds(epochs)
        ends = times[[0, -1]]
        spice.spkw13(handle, body, 0, "ECLIPJ2000", *ends, "id", 7, len(times), states, times)
    spice.spkcls(handle)
    return path


def test_a_kernel_takes_a_planets_place_and_is_followed_closely(kernel):
    mars = resolve(["mars", "earth"], bodies_file=kernel)
    assert mars.names.tolist() == ["Mars Barycenter", "Earth"]
    epochs = [FIRST, *np.random.default_rng(1).uniform(FIRST, LAST, 100), LAST]
    error = mars.states(0, epochs) - [wobbling(mjd) for mjd in epochs]
    assert np.abs(error[:, :3]).max() < 1.5
    assert np.abs(error[:, 3:]).max() < 5e-5
    with pytest.raises(InputError, match="outside the ephemeris"):
        mars.check_span(FIRST, LAST + 1)


def test_the_span_asked_for_does_not_change_the_states(kernel):
    part, whole = read_catalog(kernel, span_mjd=(61100, 61200)), read_catalog(kernel)
    assert len(part.ephemeris) < len(whole.ephemeris) / 2
    assert np.array_equal(part.states(0, 61155.5), whole.states(0, 61155.5))
    with pytest.raises(InputError, match="outside the kernel's span, 2025-11-21T06:00:00 to"):
        read_catalog(kernel, span_mjd=(50000, 50100))


def test_gzipped_cut_and_foreign_kernels(kernel, tmp_path):
    path = tmp_path / "other"
    path.write_bytes(gzip.compress(kernel.read_bytes()))
    assert len(read_catalog(path)) == 1
    for size in (500, 2000, 30_000):
        path.write_bytes(kernel.read_bytes()[:size])
        with pytest.raises(InputError, match="fetch it again"):
            read_catalog(path)
    with pytest.raises(InputError, match="does not link that to the Earth"):
        read_catalog(kernel, mu_km3_s2=398600)


def test_without_spiceypy_the_extra_is_named(kernel, monkeypatch):
    monkeypatch.setitem(sys.modules, "spiceypy", None)
    with pytest.raises(InputError, match=r"gpushape\[spice\]"):
        read_catalog(kernel)


def test_a_type_21_kernel_from_horizons(catalogs):
    path = catalogs / "spk/20000042.bsp"
    isis = read_catalog(path)
    assert [isis.find(text) for text in ("isis", "42", "20000042")] == [0, 0, 0]
    epochs = np.random.default_rng(1).uniform(15020, 62502, 300)
    with spice.KernelPool([str(path)]):
        exact = np.array([spice.spkgeo(20000042, t, "ECLIPJ2000", 10)[0] for t in seconds(epochs)])
    assert np.abs(isis.states(0, epochs) - exact)[:, :3].max() < 0.1
