import json

import numpy as np
import pytest

import orbit_samples as sample
from gpushape.astro.kepler import equinoctial_to_classical, true_to_mean
from gpushape.bodies import Bodies
from gpushape.errors import GpushapeWarning, InputError

NORMALS = np.random.default_rng(1).standard_normal((20_000, 6))
# The sampling error of a correlation among this many clones is 0.007.
TOLERANCE = 0.03


def cometary(clones, mjd):
    """(e, q, tp, node, peri, i) from the clones' own motion."""
    a, e, i, node, peri, true = equinoctial_to_classical(clones.elements(range(len(clones)), mjd))
    passage = mjd - true_to_mean(true, e) * np.sqrt(a**3 / sample.MU) / sample.DAY
    return np.column_stack([e, a * (1 - e) / sample.AU, passage, *np.degrees([node, peri, i])])


def assert_cloud(values, centre, covariance):
    sigma = np.sqrt(np.diag(covariance))
    scaled = (values - centre) / sigma
    assert scaled.mean(axis=0) == pytest.approx(np.zeros(6), abs=TOLERANCE)
    assert np.cov(scaled.T) == pytest.approx(covariance / np.outer(sigma, sigma), abs=TOLERANCE)


def test_clones_reproduce_a_covariance_about_its_own_elements(read):
    root = np.random.default_rng(2).normal(size=(7, 7)) * np.logspace(-8, -2, 7)[:, None]
    centre = {"e": 0.37, "q": 1.05, "tp": 2459000.5, "om": 100.0, "w": 235.0, "i": 12.0}
    covariance = {
        "epoch": "2459010.5",
        "labels": ["e", "q", "tp", "node", "peri", "i", "A2"],
        "data": (root @ root.T).astype(str).tolist(),
        "elements": [{"name": name, "value": str(value)} for name, value in centre.items()],
    }
    bodies = Bodies.from_arrays(read(sample.sbdb_object(covariance)).to_arrays())
    clones = bodies.clones(0, NORMALS)
    expected = [0.37, 1.05, 59000, 100, 235, 12]
    assert_cloud(cometary(clones, 59010), expected, (root @ root.T)[:6, :6])
    assert np.array_equal(bodies.clones(0, NORMALS[5:8]).orbits, clones.orbits[5:8])


@pytest.mark.parametrize("name", ["433", "99942", "2024YR4", "67P"])
def test_clones_reproduce_sbdbs_covariances(real, catalogs, name):
    orbit = json.loads((catalogs / f"sbdb_json/{name}_phys.json").read_text())["orbit"]
    elements = orbit["covariance"].get("elements", orbit["elements"])
    values = {element["name"]: float(element["value"]) for element in elements}
    centre = np.array([values[key] for key in ("e", "q", "tp", "om", "w", "i")])
    centre[2] -= sample.JD
    clones = real(f"sbdb_json/{name}_phys.json").clones(0, NORMALS)
    matrix = np.array(orbit["covariance"]["data"], dtype=float)[:6, :6]
    assert_cloud(cometary(clones, centre[2] + 10), centre, matrix)


def test_sigma_columns_are_drawn_independently_with_a_warning(read):
    header = "epoch,a,e,i,om,w,ma,sigma_a,sigma_e,sigma_i,sigma_om,sigma_w,sigma_ma\n"
    bodies = read(header + "61000,1.5,0.3,10,40,50,60,1e-4,2e-4,3e-3,4e-3,5e-3,6e-3")
    with pytest.warns(GpushapeWarning, match="correlations"):
        orbits = bodies.clones(0, NORMALS).orbits[:, 1:] / [sample.AU, 1, 1, 1, 1, 1]
    variances = np.square([1e-4, 2e-4, 3e-3, 4e-3, 5e-3, 6e-3])
    assert_cloud(orbits, [1.5, 0.3, 10, 40, 50, 60], np.diag(variances))


@pytest.mark.filterwarnings("ignore:clones are drawn")
def test_clones_past_the_ends_of_e(read):
    header = "epoch,a,e,i,om,w,ma,sigma_q,sigma_e,sigma_i,sigma_om,sigma_w,sigma_tp\n"
    bodies = read(header + "61000,1,0,10,40,50,60,0,1,0,0,0,0")
    draws = np.outer([0, -1e-9, 2], [1, 0, 0, 0, 0, 0])
    same, turned, opened = bodies.clones(0, draws).states(range(3), 61100)
    assert same == pytest.approx(bodies.states(0, 61100), rel=1e-9)
    assert turned == pytest.approx(same, rel=1e-6)
    assert np.isnan(opened).all()


def test_a_matrix_that_is_no_covariance_is_ignored_with_a_warning(read):
    labels, data = ["e", "q", "tp", "node", "peri", "i"], (2 - np.eye(6)).tolist()
    with pytest.warns(GpushapeWarning, match="covariance of '9876 Rock.*ignored"):
        bodies = read(sample.sbdb_object({"epoch": "2461000.5", "labels": labels, "data": data}))
    assert not len(bodies.covariance)


def test_a_body_without_uncertainty_says_where_to_get_it(read):
    with pytest.raises(InputError, match=r"'Rock' has no orbit uncertainty.*cov=mat"):
        read(sample.SAMPLES["plain"]).clones(0, NORMALS[:2])
