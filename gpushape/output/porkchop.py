"""The porkchop plot: one target's cost over departure and arrival."""

import math
import os
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gpushape.errors import InputError
from gpushape.mission.spacecraft import Spacecraft
from gpushape.output.contours import colour_levels, draw_map
from gpushape.output.figures import date_numbers, label, new_figure, save, use_dates
from gpushape.output.surface import Surface, has_grid, read_surface
from gpushape.store import ranking
from gpushape.store.reader import open_file
from gpushape.store.scans import Scan, open_scan

_CAPTIONS = {
    "propellant_kg": "Propellant (kg)",
    "final_mass_kg": "Final mass (kg)",
    "dv_km_s": "ΔV (km/s)",
    "peak_accel_mm_s2": "Peak acceleration (mm/s²)",
    "thrust_share": "Share of the flight spent thrusting",
    "min_thrust_n": "Least thrust (N)",
    "revs": "Revolutions",
}
# Arrival dates shear a grid of flight times. If it would fill less of the frame, it is drawn as is.
_LEAST_FILL = 0.4


def plot_porkchop(
    scan: Scan | str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    target: str | None = None,
    origin: str | None = None,
    quantity: str | None = None,
    y_axis: str = "auto",
    limit: float | None = None,
    force: bool = False,
) -> Figure:
    """Draw one target of a scan, by default the best, and save it to `output` if that is given.

    Of several origins it takes the best for that target, or `origin`.
    `quantity` is a stored variable: propellant by default, or ΔV if there is none. `y_axis` is
    "arrive", "tof" or "auto". `limit` is the top of the colour scale.
    """
    scan = open_scan(scan.path if isinstance(scan, Scan) else scan)
    quantity = _choose_quantity(scan, quantity)
    if y_axis not in ("auto", "arrive", "tof"):
        raise InputError(f"There is no y axis {y_axis!r}; use auto, arrive or tof.")
    box = scan.box(target, origin)
    with open_file(scan.path) as file:
        cells, _ = ranking.best_cells(ranking.read_parts(file, scan.objective(), box), 1)
    best = scan.cells(cells).rows()[0] if len(cells) else None
    # With no cost anywhere there may still be a least thrust to draw.
    first = np.ravel_multi_index([part.start or 0 for part in box], scan.shape[: len(box)])
    index = int(cells[0] // math.prod(scan.shape[len(box) :]) if best else first)
    leaves, reaches = divmod(index, len(scan.axes["target"]))
    start, name = str(scan.origin.names[leaves]), scan.axes["target"][reaches]
    surface = read_surface(scan, index, quantity)
    if not np.isfinite(surface.values).any():
        why = scan.why_none(name, start)
        raise InputError(f"{scan.path} has no transfer to {name} to draw: {why}.")
    scan.warn_if_unfinished()

    figure = new_figure()
    axes = figure.add_subplot()
    if min(surface.values.shape) > 1:
        by_arrival = y_axis == "arrive" or (y_axis == "auto" and _suits_arrivals(scan))
        levels = None if quantity == "revs" else colour_levels(surface.values, limit)
        items = draw_map(axes, surface, _caption(quantity), levels, by_arrival=by_arrival)
        if best:
            y = date_numbers(best["arrive_mjd"]) if by_arrival else best["tof_days"]
            items.insert(0, _mark(axes, date_numbers(best["depart_mjd"]), y, best))
    else:
        items = _draw_curve(axes, surface, quantity, best)
    if items:
        figure.legend(handles=items, loc="outside lower left", ncols=3, frameon=False, fontsize=9)
    title = f"{label(start)} to {label(name)}"
    axes.set_title(title, loc="left", weight="bold", pad=12)
    axes.set_title(_settings_text(scan), loc="right", fontsize=9, color="0.3", pad=12)
    if output is not None:
        save(figure, output, force=force)
    return figure


def _choose_quantity(scan: Scan, quantity: str | None) -> str:
    if not has_grid(scan):
        raise InputError(
            f"{scan.path} keeps only each target's best cell, so it has no porkchop; "
            "scan the target again with --to NAME and without --keep target."
        )
    known = [name for name in dict.fromkeys([*scan.quantities, "revs"]) if name != "status"]
    if quantity is None:
        return "propellant_kg" if "propellant_kg" in known else "dv_km_s"
    if quantity not in known:
        raise InputError(f"{scan.path} has no {quantity!r}; draw one of {', '.join(known)}.")
    return quantity


def _caption(quantity: str) -> str:
    return _CAPTIONS.get(quantity, label(quantity))


def _suits_arrivals(scan: Scan) -> bool:
    if "arrive_mjd" in scan.axes:
        return True
    flights, departures = np.ptp(scan.axes["tof_days"]), np.ptp(scan.axes["depart_mjd"])
    return bool(flights / (flights + departures) >= _LEAST_FILL)


def _draw_curve(
    axes: Axes, surface: Surface, quantity: str, best: dict[str, Any] | None
) -> list[Artist]:
    """For a grid of one row or one column."""
    by_departure = len(surface.values) > 1
    x = date_numbers(surface.depart_mjd) if by_departure else surface.tof_days
    axes.plot(x.ravel(), surface.values.ravel(), ".-")
    axes.set_xlabel("Departure (TDB)" if by_departure else "Flight time (days)")
    axes.set_ylabel(_caption(quantity))
    axes.grid(alpha=0.3)
    if by_departure:
        use_dates(axes.xaxis)
    if best is None:
        return []
    best_x = date_numbers(best["depart_mjd"]) if by_departure else best["tof_days"]
    return [_mark(axes, best_x, best[quantity], best)]


def _mark(axes: Axes, x: Any, y: Any, best: dict[str, Any]) -> Artist:
    burnt = f"{best['propellant_kg']:.5g} kg, " if "propellant_kg" in best else ""
    text = (
        f"Best: {burnt}{best['dv_km_s']:.4g} km/s, {best['depart_date']} to {best['arrive_date']} "
        f"({best['tof_days']:g} days, {best['revs']} rev.)"
    )
    (star,) = axes.plot(
        x, y, "*", ms=17, color="#e8112d", mec="white", clip_on=False, zorder=5, label=text
    )
    return star


def _settings_text(scan: Scan) -> str:
    craft = filter(None, [Spacecraft.of_settings(scan.settings).caption])
    unfinished = [] if scan.complete else [f"unfinished ({scan.percent_done} %)"]
    return ", ".join([f"{label(scan.settings['model'])} model", *craft, *unfinished])
