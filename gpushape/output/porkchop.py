"""The porkchop plot: one target's cost over departure and arrival."""

import os
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gpushape.errors import InputError
from gpushape.mission.objective import Objective
from gpushape.output.captions import and_back, caption_of, cost_text, settings_text
from gpushape.output.colours import scale_of
from gpushape.output.contours import draw_lines, draw_map
from gpushape.output.figures import add_heading, date_numbers, label, new_figure, save, use_dates
from gpushape.output.surface import (
    C3,
    LINED,
    Surface,
    has_grid,
    read_surface,
    surface_index,
    usual_quantity,
)
from gpushape.store import ranking, variants
from gpushape.store.passes import flagged
from gpushape.store.reader import open_file
from gpushape.store.scans import Scan, open_scan

Row = dict[str, Any]

_SHORT_NAMES = {
    "c3": C3,
    "declination": "declination_deg",
    "dla": "declination_deg",
    "right_ascension": "right_ascension_deg",
    "rla": "right_ascension_deg",
    "dv": "dv_km_s",
    "propellant": "propellant_kg",
    "mass": "final_mass_kg",
}
_ALWAYS_TOLD = ("dv_km_s", "propellant_kg", "final_mass_kg", "revs")
_LEGEND_LETTERS = 135
_STAR: dict[str, Any] = {"marker": "*", "ms": 17, "color": "#e8112d", "mec": "white"}
_RING: dict[str, Any] = {"marker": "o", "ms": 8, "color": "white", "mec": "black"}
# Arrival dates shear a grid of flight times. If it would fill less of the frame, it is drawn as is.
_LEAST_FILL = 0.4


def plot_porkchop(
    scan: Scan | str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    target: str | None = None,
    origin: str | None = None,
    quantity: str | None = None,
    objective: str | None = None,
    vary: Any = None,
    y_axis: str = "auto",
    limit: float | None = None,
    force: bool = False,
) -> Figure:
    """Draw one target of a scan, by default the best, and save it to `output` if that is given.

    Of several origins it takes the best for that target, or `origin`, and of several spacecraft
    the best of those that `vary` names. `quantity` is a column of the scan: by default what its
    `objective` ranks, or for `lambert` the C3, under contours of the arrival speed. `y_axis` is
    "arrive", "tof" or "auto". `limit` is the colour scale's worst value.
    """
    scan = open_scan(scan.path if isinstance(scan, Scan) else scan)
    goal = scan.objective(objective)
    quantity = _choose_quantity(scan, quantity, goal)
    if y_axis not in ("auto", "arrive", "tof"):
        raise InputError(f"There is no y axis {y_axis!r}; use auto, arrive or tof.")
    row, best = _best_cell(scan, goal, target, origin, vary)
    index = surface_index(scan, row)
    start, name = row.get("origin", str(scan.origin.names[0])), row["target"]
    surface = read_surface(scan, index, quantity, goal)
    if not np.isfinite(surface.values).any():
        why = scan.why_none(name, start)
        raise InputError(f"{scan.path} has no transfer to {name} to draw: {why}.")
    scan.warn_if_unfinished()

    figure = new_figure()
    axes = figure.add_subplot()
    marks = [] if best is None else [(best, f"Best: {cost_text(best, goal)}", _STAR)]
    if min(surface.values.shape) > 1:
        by_arrival = y_axis == "arrive" or (y_axis == "auto" and _suits_arrivals(scan))
        scale = scale_of(quantity, surface.values, limit)
        items = draw_map(axes, surface, _caption(quantity), scale, by_arrival=by_arrival)
        if scan.is_round_trip:
            axes.set_ylabel("Arrival at the target (TDB)" if by_arrival else "Flight out (days)")
        if quantity == C3 and scan.settings["model"] == "lambert":
            speeds, coloured = (
                read_surface(scan, index, LINED, goal),
                surface.values <= scale.edges[-1],
            )
            items += draw_lines(axes, speeds, _caption(LINED), coloured, by_arrival=by_arrival)
            (least,) = scan.cells(surface.cells.ravel()[[np.nanargmin(surface.values)]]).rows()
            marks.append((least, f"Least C3: {cost_text(least, goal)}", _RING))

        def place(row: Row) -> tuple[Any, Any]:
            y = date_numbers(row["arrive_mjd"]) if by_arrival else row["tof_days"]
            return date_numbers(row["depart_mjd"]), y
    else:
        items, by_departure = [], _draw_curve(axes, surface, quantity)

        def place(row: Row) -> tuple[Any, Any]:
            x = date_numbers(row["depart_mjd"]) if by_departure else row["tof_days"]
            return x, row[quantity]

    marked = [
        _mark(axes, place(one), _described(one, text, quantity), style)
        for one, text, style in marks
    ]
    _add_legend(axes, marked, items)
    details = [settings_text(scan, scan.spacecraft_of(row))]
    if passed := row.get("close_approach"):
        details.append(f"Close approach to {passed}: the target's path past it cannot be trusted.")
    add_heading(
        figure,
        f"{label(start)} to {label(name)}{and_back(scan)}",
        *(label(d, 300) for d in details),
    )
    if output is not None:
        save(figure, output, force=force)
    return figure


def _best_cell(
    scan: Scan, goal: Objective, target: str | None, origin: str | None, vary: Any
) -> tuple[Row, Row | None]:
    """A row of the grid that is to be drawn, and the same if it has a cost."""
    bodies = scan.box(target, origin)[len(scan.varied) :]
    boxes = [own + bodies for own in variants.boxes_of(variants.chosen_values(scan, vary))]
    with open_file(scan.path) as file:
        parts = (part for box in boxes for part in ranking.read_parts(file, goal, box))
        cells, _ = ranking.best_cells(parts, 1)
    if len(cells):
        (row,) = flagged(scan.cells(cells)).rows()
        return row, row
    # With no cost anywhere there may still be a least thrust to draw.
    first = [part.start or 0 for part in boxes[0]] + [0] * (len(scan.shape) - len(boxes[0]))
    return scan.cells(np.array([np.ravel_multi_index(first, scan.shape)])).rows()[0], None


def _choose_quantity(scan: Scan, quantity: str | None, goal: Objective) -> str:
    if not has_grid(scan):
        raise InputError(
            f"{scan.path} keeps only each target's best cell, so it has no porkchop; "
            "scan the target again with --to NAME and without --keep target."
        )
    if quantity is None:
        return usual_quantity(scan, goal)
    known = [name for name in dict.fromkeys([*scan.quantities, "revs"]) if name != "status"]
    name = _SHORT_NAMES.get(str(quantity).lower().replace("-", "_"), quantity)
    if name not in known:
        raise InputError(f"{scan.path} has no {quantity!r}; draw one of {', '.join(known)}.")
    return name


def _caption(quantity: str) -> str:
    return label(str(caption_of(quantity)), 60)


def _suits_arrivals(scan: Scan) -> bool:
    if "arrive_mjd" in scan.axes:
        return True
    flights, departures = np.ptp(scan.axes["tof_days"]), np.ptp(scan.axes["depart_mjd"])
    return bool(flights / (flights + departures) >= _LEAST_FILL)


def _draw_curve(axes: Axes, surface: Surface, quantity: str) -> bool:
    """For a grid of one row or one column. Returns whether it runs along the departures."""
    by_departure = len(surface.values) > 1
    x = date_numbers(surface.depart_mjd) if by_departure else surface.tof_days
    axes.plot(x.ravel(), surface.values.ravel(), ".-")
    axes.set_xlabel("Departure (TDB)" if by_departure else "Flight time (days)")
    axes.set_ylabel(_caption(quantity))
    axes.grid(alpha=0.3)
    if by_departure:
        use_dates(axes.xaxis)
    return by_departure


def _described(row: Row, what: str, quantity: str) -> str:
    parts = [what]
    for name in dict.fromkeys([C3, LINED, quantity]):
        if row.get(name) and name not in _ALWAYS_TOLD:
            parts.append(f"{caption_of(name).noun} {caption_of(name).amount(row[name])}")
    dates = " to ".join(row[name].partition("T")[0] for name in ("depart_date", "arrive_date"))
    parts.append(f"{dates} ({row['tof_days']:g} days, {row['revs']} rev.)")
    if home := row.get("return_date"):
        parts.append(f"home on {home.partition('T')[0]}")
    lines = [parts[0]]
    for part in parts[1:]:
        fits = len(lines[-1]) + len(part) < _LEGEND_LETTERS
        lines[-1:] = [f"{lines[-1]}, {part}"] if fits else [f"{lines[-1]},", part]
    return "\n".join(lines)


def _mark(axes: Axes, place: tuple[Any, Any], text: str, style: dict[str, Any]) -> Artist:
    return axes.plot(*place, ls="", clip_on=False, zorder=5, label=text, **style)[0]


def _add_legend(axes: Axes, marks: list[Artist], keys: list[Artist]) -> None:
    """The marks have long texts, and a line each under the plot. The keys share a line above it."""
    style: dict[str, Any] = {"frameon": False, "fontsize": 9}
    if marks:
        axes.figure.legend(handles=marks, loc="outside lower left", **style)
    if keys:
        where: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0}
        axes.legend(handles=keys, ncols=5, **where, **style)
