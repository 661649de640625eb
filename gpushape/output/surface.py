"""One target's values over departure and flight time, at a size that a picture can show."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpushape.mission.objective import Objective
from gpushape.output.captions import cost_column
from gpushape.store import ranking
from gpushape.store.layout import pair_axes
from gpushape.store.reader import open_file
from gpushape.store.scans import Scan
from gpushape.store.variables import read_variable
from gpushape.store.variants import place_of

C3, LINED = "c3_km2_s2", "arrive_vinf_km_s"  # the two quantities of the classic porkchop


@dataclass(frozen=True)
class Surface:
    """Arrays over (departure, flight time or arrival). `values` is NaN where there is none."""

    depart_mjd: np.ndarray
    tof_days: np.ndarray
    values: np.ndarray
    status: np.ndarray
    cells: np.ndarray  # their numbers in the file


def has_grid(scan: Scan) -> bool:
    """Whether the file keeps more than each target's best cell."""
    return "depart_mjd" in scan.axes


def usual_quantity(scan: Scan, goal: Objective) -> str:
    """What a porkchop shows if nothing is asked."""
    is_classic = scan.settings["model"] == "lambert" and C3 in scan.quantities
    return C3 if is_classic and not goal.wants_most else cost_column(goal, scan.quantities)


def surface_index(scan: Scan, row: Mapping[str, Any]) -> int:
    """The number of a row's grid, among those of all spacecraft, origins and targets."""
    places = [place_of(scan, name, row[name]) for name in scan.varied]
    places += [scan.origin.find(row["origin"])] if "origin" in scan.axes else []
    places.append(scan.target_index(row["target"]))
    return int(np.ravel_multi_index(places, scan.shape[: len(places)]))


def read_surface(scan: Scan, index: int, quantity: str, goal: Objective) -> Surface:
    """The `quantity` at each cell's best revolution count, or at each tile's best cell."""
    bodies = [len(scan.axes[name]) for name in pair_axes(scan.axes)]
    with open_file(scan.path) as file:

        def at_cells(name: str) -> np.ndarray:
            if cells.size * math.prod(bodies) == len(scan):  # all of them: read in one piece
                return read_variable(file, name, np.unravel_index(index, bodies)).reshape(
                    cells.shape
                )
            return read_variable(file, name, cells)

        cells, costs = ranking.tiled_costs(file, goal, index)
        height, width = ranking.tile_shape(file)
        status = at_cells("status")
        if quantity in scan.quantities:
            values = at_cells(quantity).astype(float)
        else:
            place = np.unravel_index(cells, scan.shape)[list(scan.axes).index(quantity)]
            values = scan.axes[quantity][place].astype(float)
    if quantity != "min_thrust_n":  # which a transfer with too little thrust has too
        values[costs == np.inf] = np.nan
    departures, seconds, *_ = list(scan.axes.values())[len(bodies) :]
    depart, second = np.meshgrid(departures[::height], seconds[::width], indexing="ij")
    return Surface(depart, second - depart * ("arrive_mjd" in scan.axes), values, status, cells)
