"""Drawing a surface as bands of colour, or as lines over another."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from gpushape.output.colours import WORSE, Scale, blank_of
from gpushape.output.figures import date_numbers, use_dates
from gpushape.output.surface import Surface
from gpushape.status import Status

LINES = "#d81b7a"
_ROUNDING = 1e-5  # of a band
_LINED_PERCENT = (1, 92)


def draw_map(
    axes: Axes, surface: Surface, caption: str, scale: Scale, *, by_arrival: bool
) -> list[Artist]:
    """Draw the bands, and blank cells in the colours of their reasons. Returns legend items."""
    x, y = _places(surface, by_arrival)
    edges = scale.edges
    # Many cells may sit on a limit, such as a launcher's greatest C3, to within their rounding.
    on_top = np.abs(surface.values - edges[-1]) < _ROUNDING * (edges[-1] - edges[-2])
    values = np.ma.masked_invalid(np.where(on_top, edges[-1], surface.values))
    bands = ListedColormap(scale.colours).with_extremes(over=WORSE, under=WORSE)
    # The band that ends at the greatest value must hold it.
    bounds = np.append(edges[:-1], np.nextafter(float(edges[-1]), np.inf))
    colours: dict[str, Any] = {"cmap": bands, "norm": BoundaryNorm(bounds, bands.N)}
    cells: dict[str, Any] = {"shading": "nearest", "rasterized": True}
    items: dict[str, Artist] = {}
    blank = np.isnan(surface.values) & (surface.tof_days > 0)
    for status in np.unique(surface.status[blank]).tolist():
        (text, colour), shown = blank_of(Status(status)), blank & (surface.status == status)
        patch = np.ma.array(shown, mask=~shown)
        axes.pcolormesh(x, y, patch, cmap=ListedColormap([colour]), **cells)
        items[text] = Patch(color=colour, label=text)
    # Cells first, so that one with no usable neighbour still shows; smooth bands go over them.
    mesh = axes.pcolormesh(x, y, values, **colours, **cells)
    if scale.smooth:
        inside = np.ma.where(on_top, edges[-1] - _ROUNDING * (edges[-1] - edges[-2]), values)
        axes.contourf(x, y, inside, edges, extend="both", corner_mask=False, **colours)
        axes.contour(
            x, y, inside, edges, colors="black", linewidths=0.3, linestyles="-", alpha=0.35
        )
    passed = int(values.min() < edges[0]) + 2 * int(values.max() > edges[-1])
    is_count = not scale.smooth and edges[0] % 1
    axes.figure.colorbar(
        mesh,
        label=caption,
        extend=("neither", "min", "max", "both")[passed],
        ticks=MaxNLocator(integer=True, min_n_ticks=1)
        if is_count
        else edges[:: 1 + len(edges) // 22],
        format=lambda value, _: f"{value:.7g}".replace("-", "−"),
        pad=0.02,
        aspect=30,
    ).minorticks_off()
    if by_arrival:
        _draw_flight_times(axes, x, y, surface.tof_days)
        use_dates(axes.yaxis)
    use_dates(axes.xaxis)
    axes.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()), xlabel="Departure (TDB)")
    axes.set_ylabel("Arrival (TDB)" if by_arrival else "Flight time (days)")
    return list(items.values())


def draw_lines(
    axes: Axes, surface: Surface, caption: str, where: np.ndarray, *, by_arrival: bool
) -> list[Artist]:
    """Labelled contours of a second quantity, at levels that suit the cells `where`."""
    levels = line_levels(surface.values[where])
    if not len(levels):
        return []
    values = np.ma.array(surface.values, mask=~where | np.isnan(surface.values))
    lines = axes.contour(
        *_places(surface, by_arrival), values, levels, colors=LINES, linewidths=1, linestyles="-"
    )
    for text in axes.clabel(lines, fmt="%g", fontsize=8, inline_spacing=2):
        text.set_path_effects([withStroke(linewidth=2.5, foreground="white")])
    return [Line2D([], [], color=LINES, linewidth=1, label=caption)]


def line_levels(values: np.ndarray) -> np.ndarray:
    """A few round values among these."""
    values = values[np.isfinite(values)]
    if not len(values) or not np.ptp(ends := np.percentile(values, _LINED_PERCENT)):
        return np.empty(0)
    levels = np.asarray(MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(*ends))
    return levels[(levels > values.min()) & (levels < values.max())]


def _places(surface: Surface, by_arrival: bool) -> tuple[np.ndarray, np.ndarray]:
    y = date_numbers(surface.depart_mjd + surface.tof_days) if by_arrival else surface.tof_days
    return date_numbers(surface.depart_mjd), y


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
