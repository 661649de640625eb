"""The numbers behind a report's charts, as the page's script reads them."""

import base64
import math
from typing import Any

import numpy as np
from matplotlib.colors import to_hex

from gpushape.output.contours import OVER, band_colours, colour_levels
from gpushape.output.flights import NamedPath
from gpushape.output.surface import read_surface
from gpushape.output.timeline import length_unit, orbits_of, timeline_of
from gpushape.store.scans import Scan

# Enough for a chart on a screen, and about 0.5 MB for each target.
_MOST_TILES = 200
_MOST_ROWS = 2500
_ROWS_A_REVOLUTION = 60


def porkchop_chart(scan: Scan, index: int) -> dict[str, Any]:
    """One target's grid. Where it is thinned, a tile is its best cell, with that cell's epochs."""
    surface = read_surface(scan, index, "dv_km_s")
    height, width = (math.ceil(size / _MOST_TILES) for size in surface.values.shape)
    padding = [(0, -n % side) for n, side in zip(surface.cells.shape, (height, width), strict=True)]

    def tiles(array: np.ndarray) -> np.ndarray:
        padded = np.pad(array, padding, mode="edge")
        boxes = padded.reshape(-1, height, padded.shape[1] // width, width).swapaxes(1, 2)
        return boxes.reshape(*boxes.shape[:2], -1)

    choice = tiles(np.nan_to_num(surface.values, nan=np.inf)).argmin(axis=-1)
    cells = np.take_along_axis(tiles(surface.cells), choice[..., None], axis=-1)[..., 0].T
    found = scan.cells(cells.ravel())
    quantity = "propellant_kg" if "propellant_kg" in found.columns else "dv_km_s"
    levels = colour_levels(found.columns[quantity], None)
    second = "arrive_mjd" if "arrive_mjd" in scan.axes else "tof_days"
    depart, across = surface.depart_mjd[::height, 0], surface.tof_days[0, ::width]
    chart = {
        "x": depart.tolist(),
        "y": (across + depart[0] * (second == "arrive_mjd")).tolist(),
        "by_arrival": second == "arrive_mjd",
        "quantity": quantity,
        "levels": levels.tolist(),
        "colours": [*map(to_hex, band_colours(len(levels) - 1)), OVER],
        "revs": _packed(found.revs, "<i2"),
        "status": _packed(found.status, "i1"),
        **{name: _packed(found.columns[name]) for name in ("dv_km_s", quantity)},
    }
    if cells.size < len(scan.axes["depart_mjd"]) * len(scan.axes[second]):
        chart |= {"own_x": _packed(found.depart_mjd, "<f8")}
        chart |= {"own_y": _packed(found.columns[second], "<f8")}
    return chart


def flight_chart(flight: NamedPath) -> dict[str, Any]:
    """A flight on fewer rows, which keep both sides of each switch."""
    line, (unit, unit_km) = timeline_of(flight), length_unit(flight)
    most = max(_MOST_ROWS, _ROWS_A_REVOLUTION * sum(path.revs for path in flight.paths))
    (switches,) = np.nonzero(np.diff(line.burning))
    evenly = np.linspace(0, len(line.t_days) - 1, most).astype(int)
    rows = np.unique(np.concatenate([evenly, switches, switches + 1]))
    has_mass = not math.isnan(flight.propellant_kg)
    push = np.linalg.norm(line.thrust_n if has_mass else line.accel_mm_s2, axis=1)
    ends = np.array([state[:3] for leg in flight.legs for state in (leg.start, leg.end)])

    def xyz(points_km: np.ndarray) -> list[dict[str, str]]:
        return [_packed(axis / unit_km) for axis in points_km.T]

    return {
        "unit": unit,
        "t_days": _packed(line.t_days[rows]),
        "burn": xyz(line.only(line.burning)[rows]),
        "coast": xyz(line.only(~line.burning)[rows]),
        "orbits": [xyz(ring) for ring in orbits_of(flight)],
        "ends": xyz(ends),
        "push": _packed(push[rows]),
        "mass_kg": _packed(line.mass_kg[rows]) if has_mass else None,
    }


def _packed(array: np.ndarray, dtype: str = "<f4") -> dict[str, str]:
    """A quarter of the size of JSON's numbers, and it can hold NaN."""
    data = base64.b64encode(np.asarray(array, dtype).tobytes()).decode()
    return {"packed": dtype.lstrip("<"), "data": data}
