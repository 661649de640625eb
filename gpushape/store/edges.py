"""Telling when a scan's best transfer may only be the best because the grid ends there."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from gpushape.mission.objective import Objective
from gpushape.store.layout import pair_axes
from gpushape.store.ranking import read_costs
from gpushape.store.reader import open_file
from gpushape.store.variants import place_of, varied_axes

if TYPE_CHECKING:
    from gpushape.store.scans import Scan

# The cost is falling if it is higher by this share, this share of the way along the axis.
_FALL, _INWARDS = 5e-4, 0.02
_AXES = {
    "depart_mjd": ("depart", "--depart", "first departure", "last departure"),
    "tof_days": ("tof_days", "--tof", "shortest flight", "longest flight"),
    "arrive_mjd": ("arrive", "--arrive", "first arrival", "last arrival"),
}


def edge_note(scan: "Scan", row: Mapping[str, Any], objective: Objective) -> str | None:
    """Advice, if the row lies on an edge and gets better towards it.

    A file of each target's best has no neighbours to compare, so there the edge is enough.
    """
    if "target" not in scan.axes:
        return None
    whole = "depart_mjd" in scan.axes
    edges = [
        (name, end)
        for name, end, inwards in _edges(scan, row)
        if not whole or _falls(scan, row, objective, name, inwards)
    ]
    if not edges:
        return None
    where = " and ".join(_AXES[name][2 + end] for name, end in edges)
    trend = "the mass is still rising" if objective.wants_most else "the cost is still falling"
    return (
        f"The best transfer lies on the grid's edge, at its {where}, and "
        f"{f'{trend} there' if whole else 'a better one may lie beyond'}; "
        f"widen {' and '.join(_AXES[name][1] for name, _ in edges)}."
    )


def _edges(scan: "Scan", row: Mapping[str, Any]) -> Iterator[tuple[str, int, int]]:
    """The axis, which end of it, and some steps from there into the grid."""
    for name, (setting, *_) in _AXES.items():
        if not (ends := scan.settings.get(setting)):
            continue
        step = scan.settings["depart_step_days" if setting == "depart" else "tof_step_days"]
        steps = math.floor((ends[1] - ends[0]) / step + 1e-6)
        place, inwards = round((row[name] - ends[0]) / step), max(1, round(_INWARDS * steps))
        # Where coasting is free, a shorter flight is never better.
        if steps and place == 0 and not (name == "tof_days" and "first_burn_mjd" in row):
            yield name, 0, inwards
        elif steps and place == steps:
            yield name, 1, -inwards


def _falls(scan: "Scan", row: Mapping[str, Any], goal: Objective, axis: str, steps: int) -> bool:
    values = tuple(place_of(scan, name, row[name]) for name in varied_axes(scan))
    bodies = scan.box(row["target"], row.get("origin"))[len(values) :]
    times = list(scan.axes)[len(pair_axes(scan.axes)) :][:2]
    inside = (np.abs(scan.axes[n] - row[n]).argmin() + steps * (n == axis) for n in times)
    with open_file(scan.path) as file:
        beside = read_costs(file, (*values, *bodies, *inside), goal).min()
    own = goal.cost(row[goal.column])
    return bool(beside > own + _FALL * abs(own))
