"""Check a backend against another on this machine, and measure how fast it is."""

import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.backends import PRECISIONS, host_backend, open_backend
from gpushape.backends.batch import Batch, Rows, setup_rows
from gpushape.bodies import planets
from gpushape.kernels.models import MODEL_NAMES, Model
from gpushape.scanning.costs import choose_backend

if TYPE_CHECKING:
    from gpushape.backends.base import Backend

# Rounding can tip a decision, such as the revolution count of a tie or a pass of `fuel`.
LEAST_AGREEING = 0.99
TOLERANCE = {"float64": 1e-6, "float32": 5e-3}
CHECKED_SIDE, FLIGHT_TIMES = 16, 256  # departures and flight times checked; flight times timed
TIMED_S = 0.5


def check_backend(name: str | None, threads: Any) -> Iterator[dict[str, Any]]:
    """A row for each model and precision, as soon as it is known."""
    backends = [choose_backend(name, precision, threads) for precision in PRECISIONS]
    other = open_backend("numpy") if backends[0].name == "cpu" else host_backend(None)
    for model in map(Model, MODEL_NAMES):
        grid = mars_grid(CHECKED_SIDE, CHECKED_SIDE)
        expected = other.run(model, grid)["dv_km_s"]
        for backend in backends:
            found = backend.run(model, grid)["dv_km_s"]
            close = np.isclose(found, expected, TOLERANCE[backend.precision], 0, equal_nan=True)
            yield {
                "model": model.name,
                "precision": backend.precision,
                "backend": backend.name,
                "against": other.name,
                "agreeing": float(close.mean()),
                "passed": bool(close.mean() >= LEAST_AGREEING),
                "candidates_per_s": int(float(f"{_rate(backend, model):.3g}")),
            }


def mars_grid(departures: int, times: int) -> Batch:
    """From the Earth to Mars for two or three years of departures, in 400 to 1,400 days."""
    bodies, every = planets(), max(1, departures // times)
    step = 1000.0 / (times * every)
    depart = 62000.0 + step * np.arange(departures)
    arrive = 62400.0 + step * np.arange(departures + times * every)
    start, end = (
        np.column_stack([bodies.elements(bodies.find(body), mjd), mjd])
        for body, mjd in (("earth", depart), ("mars", arrive))
    )
    setup = setup_rows(mu_km3_s2=MU_SUN_KM3_S2, mass_kg=1500.0, thrust_n=0.4, isp_s=3000.0)
    return Batch((departures, times), Rows(start, (1, 0)), Rows(end, (1, every)), Rows(setup))


def _rate(backend: "Backend", model: Model) -> float:
    """Blocks of a scan, results on the host included, with the revolution count left open."""
    size = backend.block_size(model)
    times = min(FLIGHT_TIMES, int(size**0.5))
    grid, done, begun = mars_grid(size // times, times), 0, time.perf_counter()
    while (seconds := time.perf_counter() - begun) < TIMED_S:
        backend.run(model, grid)
        done += grid.size
    return done / seconds
