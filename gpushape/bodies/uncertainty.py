"""Clones of an orbit, from its covariance or from the sigmas of its elements."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.constants import AU_KM, DAY_S
from gpushape.astro.kepler import mean_motion
from gpushape.errors import GpushapeWarning, InputError

COMETARY_FIELDS = ("e", "q_au", "tp_mjd", "node_deg", "peri_deg", "i_deg")
# The covariance's own epoch and elements, then its 6 x 6 matrix row by row.
COVARIANCE_FIELDS = (
    "epoch_mjd",
    *COMETARY_FIELDS,
    *(f"c{row}{column}" for row in range(6) for column in range(6)),
)
_CLASSICAL_SIGMAS = ("sigma_a", "sigma_e", "sigma_i", "sigma_om", "sigma_w", "sigma_ma")
_COMETARY_SIGMAS = ("sigma_e", "sigma_q", "sigma_tp", "sigma_om", "sigma_w", "sigma_i")


def from_covariance(row: NDArray, normals: NDArray) -> NDArray[np.float64]:
    """Orbits scattered about the elements in a row of `COVARIANCE_FIELDS`."""
    centre, matrix = row[1:7], row[7:].reshape(6, 6)
    # The variances span many decades and the matrix is nearly singular, which defeats Cholesky.
    # The symmetric root of the correlations is unique, so a seed gives the same clones anywhere.
    sigma = np.sqrt(np.diag(matrix))
    scale = np.where(sigma > 0, sigma, 1)
    values, vectors = np.linalg.eigh(matrix / np.outer(scale, scale))
    root = sigma[:, None] * (vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T)
    # Not a matrix product, whose rounding would depend on the number of clones.
    offsets = sum(normals[:, [j]] * root[:, j] for j in range(6))
    return _cometary_orbits(centre + offsets)


def from_sigmas(
    name: str, orbit: NDArray, columns: Mapping[str, Any], normals: NDArray, mu_km3_s2: float
) -> NDArray[np.float64]:
    """Orbits scattered about `orbit`, each element on its own, by SBDB's `sigma_*` columns."""
    numbers = {key.lower(): value for key, value in columns.items() if isinstance(value, float)}
    classical, cometary = (
        np.array([numbers.get(key, np.nan) for key in keys])
        for keys in (_CLASSICAL_SIGMAS, _COMETARY_SIGMAS)
    )
    if not ((classical >= 0).all() or (cometary >= 0).all()):
        raise InputError(
            f"{name!r} has no orbit uncertainty to draw clones from; use its SBDB JSON with the "
            f"covariance (cov=mat), or a catalog with the columns {', '.join(_CLASSICAL_SIGMAS)}"
        )
    warnings.warn(
        "clones are drawn from sigma_* columns, so correlations between the elements are ignored "
        "and the spread can be far from the true one; SBDB's JSON with cov=mat has them",
        GpushapeWarning,
        stacklevel=3,
    )
    if (classical >= 0).all():
        orbits = np.tile(orbit, (len(normals), 1))
        orbits[:, 1:] += normals * classical * [AU_KM, 1, 1, 1, 1, 1]
        return _closed(orbits)
    epoch, a_km, e, i, node, periapsis, mean = orbit
    passage = epoch - np.radians((mean + 180) % 360 - 180) / mean_motion(a_km, mu_km3_s2) / DAY_S
    centre = np.array([e, a_km * (1 - e) / AU_KM, passage, node, periapsis, i])
    return _cometary_orbits(centre + normals * cometary)


def _cometary_orbits(elements: NDArray) -> NDArray[np.float64]:
    e, q_au, passage, node, periapsis, i = elements.T
    a_km = q_au * AU_KM / np.where(e < 1, 1 - e, np.nan)
    return _closed(np.column_stack([passage, a_km, e, i, node, periapsis, np.zeros(len(e))]))


def _closed(orbits: NDArray) -> NDArray[np.float64]:
    """A negative e is the same ellipse turned half way round; an open orbit becomes NaN."""
    turned = orbits[:, 2] < 0
    orbits[turned, 2] *= -1
    orbits[turned, 5:] += 180
    orbits[~((orbits[:, 1] > 0) & (orbits[:, 2] < 1)), 1:] = np.nan
    return orbits
