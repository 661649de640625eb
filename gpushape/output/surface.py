"""One target's values over departure and flight time, at a size that a picture can show."""

import math
from dataclasses import dataclass

import numpy as np

from gpushape.status import Status
from gpushape.store import ranking
from gpushape.store.layout import BODY_AXES
from gpushape.store.reader import open_file
from gpushape.store.scans import Scan
from gpushape.store.variables import read_variable


@dataclass(frozen=True)
class Surface:
    """Arrays over (departure, flight time or arrival). `values` is NaN where there is none."""

    depart_mjd: np.ndarray
    tof_days: np.ndarray
    values: np.ndarray
    pending: np.ndarray
    cells: np.ndarray  # their numbers in the file


def has_grid(scan: Scan) -> bool:
    """Whether the file keeps more than each target's best cell."""
    return "depart_mjd" in scan.axes


def surface_index(scan: Scan, target: str, origin: str | None = None) -> int:
    """The number of a target or, with many origins, of a pair of bodies."""
    before = 0 if origin is None else scan.origin.find(origin) * len(scan.axes["target"])
    return before + scan.target_index(target)


def read_surface(scan: Scan, index: int, quantity: str) -> Surface:
    """The `quantity` at each cell's best revolution count, or at each tile's best cell."""
    bodies = [len(axis) for name, axis in scan.axes.items() if name in BODY_AXES]
    with open_file(scan.path) as file:

        def at_cells(name: str) -> np.ndarray:
            if cells.size * math.prod(bodies) == len(scan):  # all of them: read in one piece
                return read_variable(file, name, np.unravel_index(index, bodies)).reshape(
                    cells.shape
                )
            return read_variable(file, name, cells)

        cells, costs = ranking.tiled_costs(file, scan.objective(), index)
        height, width = ranking.tile_shape(file)
        pending = at_cells("status") == Status.PENDING
        if quantity in scan.quantities:
            values = at_cells(quantity).astype(float)
        else:
            place = np.unravel_index(cells, scan.shape)[list(scan.axes).index(quantity)]
            values = scan.axes[quantity][place].astype(float)
    if quantity != "min_thrust_n":  # which a transfer with too little thrust has too
        values[costs == np.inf] = np.nan
    departures, seconds, *_ = list(scan.axes.values())[len(bodies) :]
    depart, second = np.meshgrid(departures[::height], seconds[::width], indexing="ij")
    return Surface(depart, second - depart * ("arrive_mjd" in scan.axes), values, pending, cells)
