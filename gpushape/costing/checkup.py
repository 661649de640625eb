"""Check a backend against another on this machine, and measure how fast it is."""

import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.backends import PRECISIONS, host_backend, open_backend
from gpushape.backends.batch import Batch, Rows
from gpushape.bodies import planets
from gpushape.costing.choice import choose_backend
from gpushape.kernels.models import MODEL_NAMES, Model
from gpushape.mission.legs import Legs, end_rows
from gpushape.mission.spacecraft import Spacecraft

if TYPE_CHECKING:
    from gpushape.backends.base import Backend

# Rounding can tip a decision, such as the revolution count of a tie or a pass of `fuel`.
LEAST_AGREEING = 0.99
TOLERANCE = {"float64": 1e-6, "float32": 5e-3}
CHECKED_SIDE, FLIGHT_TIMES = 16, 256  # departures and flight times checked; flight times timed
TIMED_S = 0.5


def check_backend(backend: str = "auto", threads: int | None = None) -> Iterator[dict[str, Any]]:
    """A row for each model and precision, as soon as it is known."""
    backends = [choose_backend(backend, precision, threads) for precision in PRECISIONS]
    other = open_backend("numpy") if backends[0].name == "cpu" else host_backend(None)
    for model in map(Model, MODEL_NAMES):
        grid = mars_grid(CHECKED_SIDE, CHECKED_SIDE)
        expected = other.run(model, grid)["dv_km_s"]
        for one in backends:
            found = one.run(model, grid)["dv_km_s"]
            close = np.isclose(found, expected, TOLERANCE[one.precision], 0, equal_nan=True)
            yield {
                "model": model.name,
                "precision": one.precision,
                "backend": one.name,
                "against": other.name,
                "agreeing": float(close.mean()),
                "passed": bool(close.mean() >= LEAST_AGREEING),
                "candidates_per_s": int(float(f"{_rate(one, model):.3g}")),
            }


def mars_grid(departures: int, times: int) -> Batch:
    """From the Earth to Mars for two or three years of departures, in 400 to 1,400 days."""
    bodies, every = planets(), max(1, departures // times)
    step = 1000.0 / (times * every)
    depart = 62000.0 + step * np.arange(departures)
    arrive = 62400.0 + step * np.arange(departures + times * every)
    start, end = (
        end_rows(bodies.elements(bodies.find(body), mjd), mjd)
        for body, mjd in (("earth", depart), ("mars", arrive))
    )
    ends, craft = (Rows(start, (1, 0)), Rows(end, (1, every))), Spacecraft(1500.0, 0.4, 3000.0)
    return Legs(*ends, craft, MU_SUN_KM3_S2, axes=(departures, times)).batch()


def _rate(backend: "Backend", model: Model) -> float:
    """Blocks of a scan, results on the host included, with the revolution count left open."""
    size = backend.block_size(model)
    times = min(FLIGHT_TIMES, int(size**0.5))
    grid, done, begun = mars_grid(size // times, times), 0, time.perf_counter()
    while (seconds := time.perf_counter() - begun) < TIMED_S:
        backend.run(model, grid)
        done += grid.size
    return done / seconds
