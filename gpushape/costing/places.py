"""Where bodies are at given epochs, as a batch's rows of ends, by the backend's own formulas."""

from typing import TYPE_CHECKING

import numpy as np

from gpushape.astro.elements import Array
from gpushape.backends.batch import to_host
from gpushape.backends.sources import Source
from gpushape.bodies import Bodies
from gpushape.kernels.columns import END_COLUMNS
from gpushape.kernels.formulas import ON_DRIFTING_ELLIPSE, ON_ELLIPSE
from gpushape.mission.legs import end_rows

if TYPE_CHECKING:
    from gpushape.backends.base import Backend


def end_rows_of(backend: "Backend", bodies: Bodies, index: np.ndarray, mjd: np.ndarray) -> Array:
    """`end_rows` of `bodies.elements(index, mjd)`, for flat arrays. One of length 1 serves all.

    The table may be on the backend's device. A row never depends on the others.
    """
    if len(bodies) == len(bodies.span) == 1:
        return _perturbed(backend, bodies, 0, np.broadcast_to(mjd, np.broadcast(index, mjd).shape))
    rows = on_ellipses(backend, Source(bodies.orbits, index), bodies.mu_km3_s2, mjd)
    if len(bodies.span):
        rows, (index, mjd) = to_host(rows), np.broadcast_arrays(index, mjd)
        for body in bodies.span.body[np.isin(bodies.span.body, index)].tolist():
            own = np.flatnonzero(index == body)
            rows[own] = to_host(_perturbed(backend, bodies, body, mjd[own]))
    return rows


def on_ellipses(backend: "Backend", orbits: Source, mu_km3_s2: float, mjd: np.ndarray) -> Array:
    """The same for rows of `ORBIT_FIELDS`."""
    return backend.tabulate(ON_ELLIPSE, orbits, Source(mu_km3_s2), Source(mjd))[0]


def _perturbed(backend: "Backend", bodies: Bodies, body: int, mjd: np.ndarray) -> Array:
    """A planet within the years of its table has a formula. All else is left to `Bodies`."""
    drift = bodies.drift.values[slice(*bodies.drift.bounds(body))]
    first, last = bodies.span.values[bodies.span.bounds(body)[0]]
    if not len(mjd):
        return np.empty((0, END_COLUMNS))
    if not len(drift):
        return end_rows(bodies.elements(body, mjd), mjd)
    sources = (Source(bodies.orbits[body]), Source(drift), Source(mjd))
    (rows,) = backend.tabulate(ON_DRIFTING_ELLIPSE, *sources)
    if not first <= mjd.min() <= mjd.max() <= last:
        rows, beyond = to_host(rows), ~((first <= mjd) & (mjd <= last))
        rows[beyond] = end_rows(bodies.elements(body, mjd[beyond]), mjd[beyond])
    return rows
