"""The cost between a scan's cells, where its neighbours belong to one family of transfers."""

import math

import h5py
import numpy as np

from gpushape.astro.epochs import iso_date
from gpushape.errors import InputError
from gpushape.querying.filters import SLACK_DAYS, Filters
from gpushape.status import Status
from gpushape.store.layout import pair_axes
from gpushape.store.reader import open_file
from gpushape.store.scans import Scan
from gpushape.store.variables import read_variable

_CELLS_AT_ONCE = 1 << 18


def interpolate(
    scan: Scan, filters: Filters, depart_mjd: np.ndarray, arrive_mjd: np.ndarray
) -> dict[str, np.ndarray]:
    """Columns with a row for each chosen pair of bodies and, within it, each pair of epochs."""
    second = "arrive_mjd" if "arrive_mjd" in scan.axes else "tof_days"
    tof_days = arrive_mjd - depart_mjd
    down, down_weights = _bracket(scan, "depart_mjd", depart_mjd)
    across, across_weights = _bracket(
        scan, second, tof_days if second == "tof_days" else arrive_mjd
    )
    corners = {"depart_mjd": np.repeat(down, 2, axis=1), second: np.tile(across, 2)}
    weights = np.repeat(down_weights, 2, axis=1) * np.tile(across_weights, 2)

    names = pair_axes(scan.axes)
    chosen = [np.flatnonzero(filters.pairs[name]) for name in names]
    shape = (*map(len, chosen), len(depart_mjd))
    layers = math.prod(scan.shape[len(names) + 2 :])
    step, parts = max(1, _CELLS_AT_ONCE // (4 * layers)), []
    with open_file(scan.path) as file:
        for first in range(0, max(math.prod(shape), 1), step):
            rows = np.arange(first, min(first + step, math.prod(shape)))
            *picks, point = np.unravel_index(rows, [max(size, 1) for size in shape])
            bodies = {n: c[pick] for n, c, pick in zip(names, chosen, picks, strict=True)}
            place = {n: i[:, None] for n, i in bodies.items()}
            place |= {name: index[point] for name, index in corners.items()}
            epochs = {"depart_mjd": depart_mjd[point], "arrive_mjd": arrive_mjd[point]}
            parts.append(
                {name: scan.axes[name][index] for name, index in bodies.items()}
                | {**epochs, "tof_days": tof_days[point]}
                | _blend(scan, file, filters, place, weights[point], _sweep(scan, bodies, **epochs))
            )
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _bracket(scan: Scan, name: str, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Two indices and weights for each value. On a grid line both indices are that line's."""
    axis = scan.axes[name]
    outside = ~((wanted >= axis[0] - SLACK_DAYS) & (wanted <= axis[-1] + SLACK_DAYS))
    if outside.any():
        show = "{:g} days".format if name == "tof_days" else iso_date
        what = {"depart_mjd": "departure", "arrive_mjd": "arrival", "tof_days": "flight time"}[name]
        raise InputError(
            f"The {what} {show(wanted[outside][0])} is outside the scan, which runs from "
            f"{show(axis[0])} to {show(axis[-1])}; choose one inside, or scan a wider range."
        )
    low = np.searchsorted(axis, wanted + SLACK_DAYS, side="right").clip(1) - 1
    high = np.minimum(low + (wanted > axis[low] + SLACK_DAYS), len(axis) - 1)
    share = (wanted - axis[low]) / np.where(high > low, axis[high] - axis[low], np.inf)
    return np.column_stack([low, high]), np.column_stack([1 - share, share])


def _sweep(
    scan: Scan, bodies: dict[str, np.ndarray], depart_mjd: np.ndarray, arrive_mjd: np.ndarray
) -> np.ndarray:
    """The angle flown on top of the whole revolutions."""
    start = scan.origin.elements(bodies.get("origin", 0), depart_mjd)
    return (scan.targets.elements(bodies["target"], arrive_mjd)[..., 5] - start[..., 5]) % math.tau


def _blend(
    scan: Scan,
    file: h5py.File,
    filters: Filters,
    place: dict[str, np.ndarray],
    weights: np.ndarray,
    sweep: np.ndarray,
) -> dict[str, np.ndarray]:
    """Arrays here are over (row, corner, layer), the layers being any axes after the two times."""
    further = {name: axis for name, axis in scan.axes.items() if name not in place}
    grids = np.meshgrid(*further.values(), indexing="ij")
    layers = {name: grid.ravel() for name, grid in zip(further, grids, strict=True)}
    depth = math.prod(map(len, further.values()))
    cells = np.ravel_multi_index(
        [place[n] for n in scan.axes if n in place], scan.shape[: len(place)]
    )
    cells = cells[..., None] * depth + np.arange(depth)

    def column(name: str) -> np.ndarray:
        if name in layers:
            return np.broadcast_to(layers[name], cells.shape)
        return read_variable(file, name, cells)

    status, revs = column("status"), column("revs")
    low, high = filters.bounds.get("revs", (0, math.inf))
    feasible = ((status == Status.OK) & (revs >= low) & (revs <= high)).all(axis=1)
    # Where the target passes the origin's longitude, the same count means a whole turn more.
    at = {name: scan.axes[name][index] for name, index in list(place.items())[-2:]}
    arrive = at["arrive_mjd"] if "arrive_mjd" in at else at["depart_mjd"] + at["tof_days"]
    same_turn = np.abs(_sweep(scan, place, at["depart_mjd"], arrive) - sweep[:, None]) < math.pi
    usable = feasible & (revs == revs[:, :1]).all(axis=1) & same_turn.all(axis=1)[:, None]

    floats = [name for name in scan.quantities if name not in file or file[name].dtype.kind == "f"]
    blended = {name: (weights[..., None] * column(name)).sum(axis=1) for name in floats}
    costs = filters.objective.cost(blended[filters.objective.column])
    best = (np.arange(len(cells)), np.where(usable, costs, np.inf).argmin(axis=1))
    ok = usable[best]
    result = {name: np.where(ok, values[best], np.nan) for name, values in blended.items()}
    # Where all neighbours failed alike, as on a failed cell itself, that is the better answer.
    alike = (status == status[:, :1, :1]).all(axis=(1, 2)) & (status[:, 0, 0] != Status.OK)
    refusal = np.where(feasible.any(axis=1), Status.ACROSS_REVOLUTIONS, Status.BESIDE_INFEASIBLE)
    result["status"] = np.where(ok, Status.OK, np.where(alike, status[:, 0, 0], refusal)).astype(
        "i1"
    )
    result["revs"] = np.where(ok, revs[:, 0][best], -1)
    return result
