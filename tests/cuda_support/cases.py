"""Seeded batches, and the comparison of two backends' results."""

import numpy as np

from gpushape.astro.constants import AU_KM, MU_SUN_KM3_S2
from gpushape.backends import open_backend
from gpushape.backends.batch import Batch, Rows, setup_rows, to_host
from gpushape.kernels.excess import ARRIVE_VECTOR, DEPART_VECTOR

# Rounding alone: the backends fuse different multiplications and additions.
TOLERANCE = {"float64": 1e-8, "float32": 2e-3}


def orbits(rng, count, days):
    """Rows of `Batch.start` or `Batch.end`, at epochs that float32 could not subtract."""
    low = (0.8 * AU_KM, -0.15, -0.15, -0.04, -0.04, 0.0, 2.46e6 + days[0])
    high = (1.5 * AU_KM, 0.15, 0.15, 0.04, 0.04, 2 * np.pi, 2.46e6 + days[1])
    return rng.uniform(low, high, (count, 7))


def spacecraft(rng, count, **columns):
    mass, thrust, isp = rng.uniform((800, 0.3, 2500), (1500, 0.8, 3500), (count, 3)).T
    return setup_rows(mu_km3_s2=MU_SUN_KM3_S2, mass_kg=mass, thrust_n=thrust, isp_s=isp, **columns)


def grid(targets=3, departures=5, times=7, **craft):
    """Four axes, with ends that are shared along a diagonal, and a setup for each count."""
    rng, arrivals = np.random.default_rng(1), departures + times - 1
    setup = spacecraft(rng, 3, revs_min=[0, 1, 1], revs_max=[-1, 1, 3], **craft)
    return Batch(
        (targets, departures, times, 3),
        Rows(orbits(rng, departures, (0, 200)), (0, 1)),
        Rows(orbits(rng, targets * arrivals, (600, 1500)), (arrivals, 1, 1)),
        Rows(setup, (0, 0, 0, 1)),
    )


def transfer_list(count=301):
    """A row for each candidate. The first few cannot be flown."""
    rng = np.random.default_rng(2)
    start, end = orbits(rng, count, (0, 200)), orbits(rng, count, (600, 1500))
    end[0, 6], end[1, 1], end[2, 3], end[3, 6] = start[0, 6], 1.2, np.nan, start[3, 6] + 2
    return Batch((count,), *(Rows(t, (1,)) for t in (start, end, spacecraft(rng, count))))


def on_device(cupy, batch):
    return Batch(batch.shape, *(Rows(cupy.asarray(t.values), t.strides) for t in batch.tables))


def on_cpu(kernel, batch, precision="float64"):
    return open_backend("cpu", precision, threads=1).run_kernel(kernel, batch)


def assert_agree(found, expected, tolerance=TOLERANCE["float64"]):
    assert list(found) == list(expected)
    for name, wanted in expected.items():
        result = to_host(found[name])
        assert (result.shape, result.dtype) == (wanted.shape, wanted.dtype)
        vector = next((names for names in (DEPART_VECTOR, ARRIVE_VECTOR) if name in names), ())
        if vector:  # a component may be near zero, so its error is a share of the vector's length
            length = np.sqrt(sum(expected[part] ** 2 for part in vector)) + 1e-30
            np.testing.assert_allclose(result / length, wanted / length, 0, tolerance, err_msg=name)
        else:
            np.testing.assert_allclose(result, wanted, rtol=tolerance, err_msg=name)
