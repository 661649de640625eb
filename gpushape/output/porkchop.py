"""The porkchop plot: one target's cost over departure and arrival."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from gpushape.errors import InputError
from gpushape.output.figures import date_numbers, label, new_figure, save, use_dates
from gpushape.status import Status
from gpushape.store import ranking
from gpushape.store.reader import open_file, read_cells
from gpushape.store.scans import Scan, open_scan

_CAPTIONS = {
    "propellant_kg": "Propellant (kg)",
    "dv_km_s": "ΔV (km/s)",
    "peak_accel_mm_s2": "Peak acceleration (mm/s²)",
    "thrust_share": "Share of the flight spent thrusting",
    "min_thrust_n": "Least thrust (N)",
    "revs": "Revolutions",
}
_NO_TRANSFER, _PENDING, _OVER = "#e4e4e4", "#f6dfc8", "#2a0a3a"
# The colours go to the cheap end, where a planner looks: this share of the cells. Chosen by eye.
_COLOURED_PERCENT = 70
# Arrival dates shear a grid of flight times. Past this much blank paper, flight times are drawn.
_LEAST_FILL = 0.4


@dataclass(frozen=True)
class _Surface:
    depart_mjd: np.ndarray
    tof_days: np.ndarray
    values: np.ndarray
    pending: np.ndarray


def plot_porkchop(
    scan: Scan | str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    target: str | None = None,
    quantity: str | None = None,
    y_axis: str = "auto",
    limit: float | None = None,
    force: bool = False,
) -> Figure:
    """Draw one target of a scan, by default the best, and save it to `output` if that is given.

    `quantity` is a stored variable: propellant by default, or ΔV if there is none. `y_axis` is
    "arrive", "tof" or "auto". `limit` is the top of the colour scale.
    """
    scan = scan if isinstance(scan, Scan) else open_scan(scan)
    quantity = _choose_quantity(scan, quantity)
    if y_axis not in ("auto", "arrive", "tof"):
        raise InputError(f"There is no y axis {y_axis!r}; use auto, arrive or tof.")
    with open_file(scan.path) as file:
        chosen = None if target is None else np.array([scan.target_index(target)])
        cells, costs = ranking.best_of_targets(file, chosen)
        index = int(costs.argmin() if chosen is None else chosen[0])
        surface = _read_surface(scan, file, index, quantity)
    scan.warn_if_unfinished()
    name = scan.axes["target"][index]
    if not np.isfinite(surface.values).any():
        raise InputError(f"{scan.path} has no transfer to {name} to draw: {scan.why_none(index)}.")

    figure = new_figure()
    axes = figure.add_subplot()
    best = scan.cells(cells[index : index + 1]).rows()[0] if costs[index] < np.inf else None
    caption = _CAPTIONS.get(quantity, quantity)
    if min(surface.values.shape) > 1:
        by_arrival = y_axis == "arrive" or (y_axis == "auto" and _suits_arrivals(scan))
        handles = _draw_map(axes, surface, by_arrival, caption, _levels(surface.values, limit))
        point = best and (
            date_numbers(best["depart_mjd"]),
            date_numbers(best["arrive_mjd"]) if by_arrival else best["tof_days"],
        )
    else:
        handles, along = [], _draw_curve(axes, surface, caption)
        point = best and (along(best["depart_mjd"], best["tof_days"]), best[quantity])
    if best and point:
        star = {"markersize": 17, "color": "#e8112d", "markeredgecolor": "white", "clip_on": False}
        handles = [*axes.plot(*point, "*", label=_best_text(best), zorder=5, **star), *handles]
    figure.legend(handles=handles, loc="outside lower left", ncols=3, frameon=False, fontsize=9)
    axes.set_title(f"{label(scan.origin.names[0])} to {label(name)}", loc="left", weight="bold")
    axes.set_title(_settings_text(scan), loc="right", fontsize=9, color="0.3")
    if output is not None:
        save(figure, output, force=force)
    return figure


def _choose_quantity(scan: Scan, quantity: str | None) -> str:
    if len(scan.shape) < 3:
        raise InputError(
            f"{scan.path} keeps only each target's best cell, so it has no porkchop; "
            "scan the target again with --to NAME and without --keep target."
        )
    known = [name for name in dict.fromkeys([*scan.variables, "revs"]) if name != "status"]
    if quantity is None:
        return "propellant_kg" if "propellant_kg" in known else "dv_km_s"
    if quantity not in known:
        raise InputError(f"{scan.path} has no {quantity!r}; draw one of {', '.join(known)}.")
    return quantity


def _read_surface(scan: Scan, file: Any, index: int, quantity: str) -> _Surface:
    cells, costs = ranking.tiled_costs(file, index)
    if quantity in scan.variables:
        values = read_cells(file[quantity], cells.ravel()).reshape(cells.shape).astype(float)
    else:
        values = scan.axes["revs"][cells % scan.shape[-1]].astype(float)
    if quantity != "min_thrust_n":  # which a transfer with too little thrust has too
        values[costs == np.inf] = np.nan
    pending = np.zeros(cells.shape, bool)
    if not scan.complete:
        pending = read_cells(file["status"], cells.ravel()).reshape(cells.shape) == Status.PENDING
    height, width = ranking.tile_shape(file)
    _, departures, seconds, *_ = scan.axes.values()
    depart, second = np.meshgrid(departures[::height], seconds[::width], indexing="ij")
    return _Surface(depart, second - depart * ("arrive_mjd" in scan.axes), values, pending)


def _suits_arrivals(scan: Scan) -> bool:
    if "arrive_mjd" in scan.axes:
        return True
    flights, departures = np.ptp(scan.axes["tof_days"]), np.ptp(scan.axes["depart_mjd"])
    return bool(flights / (flights + departures) >= _LEAST_FILL)


def _levels(values: np.ndarray, limit: float | None) -> np.ndarray:
    finite = values[np.isfinite(values)]
    low = float(finite.min())
    if limit is not None and not low < limit < np.inf:
        raise InputError(f"A limit of {limit:g} leaves nothing to colour; give more than {low:g}.")
    if limit is None and (finite == finite.round()).all() and np.ptp(finite) < 40:
        return np.arange(low - 0.5, finite.max() + 1)  # counts: a colour each
    high = limit or float(np.percentile(finite, _COLOURED_PERCENT))
    high = max(high, low + 1e-6 * (abs(low) + 1e-6))
    return np.asarray(MaxNLocator(16, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))


def _draw_map(
    axes: Axes, surface: _Surface, by_arrival: bool, caption: str, levels: np.ndarray
) -> list[Any]:
    x = date_numbers(surface.depart_mjd)
    y = x + surface.tof_days if by_arrival else surface.tof_days
    values = np.ma.masked_invalid(surface.values)
    colours = ListedColormap(colormaps["viridis_r"](np.linspace(0, 0.9, len(levels) - 1)))
    colours = colours.with_extremes(over=_OVER)
    norm = BoundaryNorm(levels, colours.N)
    cells = {"shading": "nearest", "rasterized": True}
    flown = surface.tof_days > 0
    handles = []
    for mask, colour, text in (
        (values.mask & ~surface.pending & flown, _NO_TRANSFER, "No transfer"),
        (surface.pending & flown, _PENDING, "Not computed yet"),
    ):
        if mask.any():
            axes.pcolormesh(
                x, y, np.ma.array(mask, mask=~mask), cmap=ListedColormap([colour]), **cells
            )
            handles.append(Patch(color=colour, label=text))
    # Cells first, so that one with no usable neighbour still shows; smooth bands go over them.
    mesh = axes.pcolormesh(x, y, values, cmap=colours, norm=norm, **cells)
    counts = levels[0] % 1 == 0.5 and levels[1] - levels[0] == 1
    if not counts:
        axes.contourf(x, y, values, levels, cmap=colours, norm=norm, extend="max")
        axes.contour(x, y, values, levels, colors="black", linewidths=0.3, alpha=0.35)
    extend = "max" if values.max() > levels[-1] else "neither"
    ticks = MaxNLocator(integer=True) if counts else None
    axes.figure.colorbar(mesh, label=caption, extend=extend, ticks=ticks, pad=0.02, aspect=30)
    if by_arrival:
        _draw_flight_times(axes, x, y, surface.tof_days)
        use_dates(axes.yaxis)
    use_dates(axes.xaxis)
    axes.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()), xlabel="Departure (TDB)")
    axes.set_ylabel("Arrival (TDB)" if by_arrival else "Flight time (days)")
    return handles


def _draw_flight_times(axes: Axes, x: np.ndarray, y: np.ndarray, tof_days: np.ndarray) -> None:
    shortest, longest = max(tof_days.min(), 0), tof_days.max()
    for days in MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]).tick_values(shortest, longest):
        if shortest < days < longest:
            ends = np.array([max(x.min(), y.min() - days), min(x.max(), y.max() - days)])
            axes.plot(ends, ends + days, color="white", linestyle=(0, (4, 3)), linewidth=0.7)
            at = ends[0] + 0.94 * (ends[1] - ends[0])
            axes.text(
                at,
                at + days,
                f"{days:g} d",
                rotation=45,
                transform_rotates_text=True,
                ha="center",
                va="center",
                fontsize=8,
                clip_on=True,
                bbox={"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.85},
            )


def _draw_curve(axes: Axes, surface: _Surface, caption: str) -> Any:
    """For a grid of one row or column. Returns the function that gives a transfer's x."""
    by_departure = len(surface.values) > 1

    def along(depart_mjd: Any, tof_days: Any) -> Any:
        return date_numbers(depart_mjd) if by_departure else tof_days

    axes.plot(along(surface.depart_mjd, surface.tof_days).ravel(), surface.values.ravel(), ".-")
    axes.set(xlabel="Departure (TDB)" if by_departure else "Flight time (days)", ylabel=caption)
    axes.grid(alpha=0.3)
    if by_departure:
        use_dates(axes.xaxis)
    return along


def _best_text(best: dict[str, Any]) -> str:
    burnt = f"{best['propellant_kg']:.4g} kg, " if "propellant_kg" in best else ""
    return (
        f"Best: {burnt}{best['dv_km_s']:.4g} km/s, {best['depart_date']} to {best['arrive_date']} "
        f"({best['tof_days']:g} days, {best['revs']} rev.)"
    )


def _settings_text(scan: Scan) -> str:
    forms = {"mass_kg": "{:g} kg", "thrust_n": "{:g} N", "isp_s": "Isp {:g} s"}
    craft = [form.format(value) for key, form in forms.items() if (value := scan.settings[key])]
    unfinished = [] if scan.complete else [f"unfinished ({scan.percent_done} %)"]
    return ", ".join([f"{scan.settings['model']} model", *craft, *unfinished])
