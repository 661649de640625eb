"""Drawing a surface as bands of colour."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from gpushape.errors import InputError
from gpushape.output.figures import date_numbers, use_dates
from gpushape.output.surface import Surface

_NO_TRANSFER, _PENDING, OVER = "#e4e4e4", "#f6dfc8", "#33204a"
# Bands are narrowest at the cheap end, where a planner looks. These three were chosen by eye.
_BANDS = 16
_WIDENING = (2, 25)  # the last band over the first; least where all costs are alike
_COLOURED_PERCENT = 85


def colour_levels(values: np.ndarray, limit: float | None) -> np.ndarray:
    """Round numbers from the least value up to `limit`, or to a default that leaves out peaks."""
    finite = values[np.isfinite(values)]
    low = float(finite.min())
    if limit is not None and not low < limit < np.inf:
        raise InputError(f"A limit of {limit:g} leaves nothing to colour; give more than {low:g}.")
    high = limit or float(np.percentile(finite, _COLOURED_PERCENT))
    span = max(high - low, 1e-4 * abs(low), 1e-9)
    widening = np.clip((1 + span / max(low, 1e-3 * span)) ** 3, *_WIDENING)
    edges = low + span * (np.geomspace(1, widening, _BANDS + 1) - 1) / (widening - 1)
    # Each edge moves to a multiple of the greatest 1 or 5 times a power of ten in its band.
    widths = np.gradient(edges)
    units = 10 ** np.floor(np.log10(widths))
    units *= np.where(widths >= 5 * units, 5, 1)
    levels = np.round(edges / units) * units
    levels[0] = np.floor(low / units[0]) * units[0]
    if limit is not None:
        levels = np.append(levels[:-1][levels[:-1] < limit], limit)
    return np.unique(levels.round(14))


def band_colours(count: int) -> np.ndarray:
    """RGBA rows, brightest where it is cheapest."""
    return colormaps["viridis_r"](np.linspace(0, 0.87, count))


def draw_map(
    axes: Axes, surface: Surface, caption: str, levels: np.ndarray | None, *, by_arrival: bool
) -> list[Artist]:
    """Draw the bands, or with no `levels` a colour for each whole number. Returns legend items."""
    x = date_numbers(surface.depart_mjd)
    y = date_numbers(surface.depart_mjd + surface.tof_days) if by_arrival else surface.tof_days
    values = np.ma.masked_invalid(surface.values)
    edges = np.arange(values.min() - 0.5, values.max() + 1) if levels is None else levels
    bands = ListedColormap(band_colours(len(edges) - 1))
    colours: dict[str, Any] = {
        "cmap": bands.with_extremes(over=OVER),
        "norm": BoundaryNorm(edges, bands.N),
    }
    cells: dict[str, Any] = {"shading": "nearest", "rasterized": True}
    items: list[Artist] = []
    for mask, colour, text in (
        (np.isnan(surface.values) & ~surface.pending, _NO_TRANSFER, "No transfer"),
        (surface.pending, _PENDING, "Not computed yet"),
    ):
        if (shown := mask & (surface.tof_days > 0)).any():
            patch = np.ma.array(shown, mask=~shown)
            axes.pcolormesh(x, y, patch, cmap=ListedColormap([colour]), **cells)
            items.append(Patch(color=colour, label=text))
    # Cells first, so that one with no usable neighbour still shows; smooth bands go over them.
    mesh = axes.pcolormesh(x, y, values, **colours, **cells)
    if levels is not None:
        axes.contourf(x, y, values, levels, extend="max", **colours)
        axes.contour(x, y, values, levels, colors="black", linewidths=0.3, alpha=0.35)
    axes.figure.colorbar(
        mesh,
        label=caption,
        extend="max" if values.max() > edges[-1] else "neither",
        ticks=MaxNLocator(integer=True, min_n_ticks=1) if levels is None else levels,
        format="{x:g}",
        pad=0.02,
        aspect=30,
    ).minorticks_off()
    if by_arrival:
        _draw_flight_times(axes, x, y, surface.tof_days)
        use_dates(axes.yaxis)
    use_dates(axes.xaxis)
    axes.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()), xlabel="Departure (TDB)")
    axes.set_ylabel("Arrival (TDB)" if by_arrival else "Flight time (days)")
    return items


def _draw_flight_times(axes: Axes, x: np.ndarray, y: np.ndarray, tof_days: np.ndarray) -> None:
    shortest, longest = max(tof_days.min(), 0), tof_days.max()
    for days in MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]).tick_values(shortest, longest):
        ends = np.array([max(x.min(), y.min() - days), min(x.max(), y.max() - days)])
        if not shortest < days < longest or np.ptp(ends) < 0.2 * min(np.ptp(x), np.ptp(y)):
            continue  # outside the grid, or across a corner with no room for the label
        axes.plot(ends, ends + days, color="white", linestyle=(0, (4, 3)), linewidth=0.7)
        at = ends[1] - 0.07 * min(np.ptp(x), np.ptp(y))
        axes.text(
            at,
            at + days,
            f"{days:g} d",
            rotation=45,
            transform_rotates_text=True,
            ha="center",
            va="center",
            fontsize=8,
            bbox={"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.85},
        )
