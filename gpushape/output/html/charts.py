"""The numbers behind a report's charts, as the page's script reads them."""

import base64
import itertools
import math
from typing import Any

import numpy as np

from gpushape.mission.link import Meeting
from gpushape.mission.objective import Objective
from gpushape.output.captions import caption_of, cost_column
from gpushape.output.colours import WORSE, blank_of, scale_of
from gpushape.output.contours import LINES, line_levels
from gpushape.output.flights import NamedPath
from gpushape.output.space_views import MARKS
from gpushape.output.surface import C3, LINED, read_surface, usual_quantity
from gpushape.output.timeline import length_unit, orbits_of, timeline_of
from gpushape.status import Status
from gpushape.store.scans import Scan

# In full detail, enough for a chart on a screen at about 0.7 MB; and otherwise at about 60 kB.
_MOST_TILES = {True: 200, False: 44}
_MOST_ROWS = {True: 2500, False: 200}
_RING_STEP = {True: 1, False: 5}
_ROWS_A_REVOLUTION = 60
_SYMBOLS = {Meeting.RENDEZVOUS: "diamond", Meeting.FLYBY: "triangle-up", Meeting.ASSIST: "star"}


def porkchop_chart(scan: Scan, index: int, goal: Objective, in_full: bool) -> dict[str, Any]:
    """One target's grid. Where it is thinned, a tile is its best cell, with that cell's epochs."""
    surface = read_surface(scan, index, goal.column, goal)
    height, width = (math.ceil(size / _MOST_TILES[in_full]) for size in surface.values.shape)
    padding = [(0, -n % side) for n, side in zip(surface.cells.shape, (height, width), strict=True)]

    def tiles(array: np.ndarray) -> np.ndarray:
        padded = np.pad(array, padding, mode="edge")
        boxes = padded.reshape(-1, height, padded.shape[1] // width, width).swapaxes(1, 2)
        return boxes.reshape(*boxes.shape[:2], -1)

    choice = tiles(np.nan_to_num(goal.cost(surface.values), nan=np.inf)).argmin(axis=-1)
    cells = np.take_along_axis(tiles(surface.cells), choice[..., None], axis=-1)[..., 0].T
    found, quantity = scan.cells(cells.ravel()), usual_quantity(scan, goal)
    scale = scale_of(quantity, found[quantity])
    levels, colours = scale.edges.tolist(), scale.colours
    is_classic = quantity == C3 and LINED in found.columns
    told = [quantity, *[LINED] * is_classic, cost_column(goal, found.columns), goal.column]
    told += ["propellant_kg", C3] * goal.wants_most * in_full
    second = "arrive_mjd" if "arrive_mjd" in scan.axes else "tof_days"
    x, y = surface.depart_mjd[::height, 0], surface.tof_days[0, ::width]
    y = y + x[0] * (second == "arrive_mjd")
    blanks = set(found.status[~found.ok & (found.tof_days > 0)].tolist())
    chart = {
        "x": x.tolist(),
        "y": y.tolist(),
        "by_arrival": second == "arrive_mjd",
        "caption": str(caption_of(quantity)),
        "levels": levels[::-1] if scale.more_is_better else levels,  # from the best
        "colours": [*(colours[::-1] if scale.more_is_better else colours), WORSE],
        "blanks": {status: blank_of(Status(status)) for status in sorted(blanks)},
        "revs": _packed(found.revs, "<i2"),
        "status": _packed(found.status, "i1"),
        "fields": [_field(n, found[n]) for n in dict.fromkeys(told) if n in found.columns],
    }
    if is_classic:
        speeds = line_levels(found[LINED][found[C3] <= levels[-1]]).tolist()
        chart["lines"] = {"levels": speeds, "caption": str(caption_of(LINED)), "colour": LINES}
    if cells.size < len(scan.axes["depart_mjd"]) * len(scan.axes[second]):
        chart["shift_x"] = _packed(found.depart_mjd - np.tile(x, len(y)))
        chart["shift_y"] = _packed(found[second] - np.repeat(y, len(x)))
    return chart


def flight_chart(flight: NamedPath, in_full: bool) -> dict[str, Any]:
    """A flight on fewer rows, which keep both sides of each switch."""
    line, (unit, unit_km) = timeline_of(flight), length_unit(flight)
    turns = sum(path.revs + 1 for path in flight.paths)
    most, part = max(_MOST_ROWS[in_full], _ROWS_A_REVOLUTION * turns), line.throttled
    (switches,) = np.nonzero(np.diff(line.burning) | np.diff(part))
    evenly = np.linspace(0, len(line.t_days) - 1, most).astype(int)
    rows = np.unique(np.concatenate([evenly, switches, switches + 1]))
    has_mass = not math.isnan(flight.propellant_kg)
    push = np.linalg.norm(line.thrust_n if has_mass else line.accel_mm_s2, axis=1)

    def xyz(points_km: Any) -> list[dict[str, str]]:
        return [_packed(axis / unit_km) for axis in np.asarray(points_km)[:, :3].T]

    on_the_way: dict[Meeting, list[np.ndarray]] = {}
    for leg, onward in itertools.pairwise(flight.legs):
        on_the_way.setdefault(leg.link.meeting, []).extend([leg.end, onward.start])
    kinds = {"coast": ~line.burning, "part": part, "burn": line.burning & ~part}
    return {
        "unit": unit,
        "t_days": _packed(line.t_days[rows]),
        **{kind: xyz(line.only(own)[rows]) for kind, own in kinds.items() if own.any()},
        "orbits": [xyz(ring[:: _RING_STEP[in_full]]) for ring in orbits_of(flight)],
        "ends": xyz([flight.legs[0].start, flight.legs[-1].end]),
        "meetings": [
            {
                "name": MARKS[kind][0],
                "colour": MARKS[kind][2],
                "symbol": _SYMBOLS[kind],
                "at": xyz(at),
            }
            for kind, at in on_the_way.items()
        ],
        "push": _packed(push[rows]),
        "mass_kg": _packed(line.mass_kg[rows]) if has_mass else None,
    }


def _field(name: str, values: np.ndarray) -> dict[str, Any]:
    caption = caption_of(name)
    decimals = int(caption.form[1])
    return {
        "name": caption.name,
        "unit": caption.unit,
        "decimals": decimals,
        "values": _packed(values),
    }


def _packed(array: np.ndarray, dtype: str = "<f4") -> dict[str, str]:
    """A quarter of the size of JSON's numbers, and it can hold NaN."""
    data = base64.b64encode(np.asarray(array, dtype).tobytes()).decode()
    return {"packed": dtype.lstrip("<"), "data": data}
