"""Plots of a whole scan: its trade study, and the share of its targets in reach."""

import os
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gpushape.errors import InputError
from gpushape.output.captions import caption_of, route_text, settings_text
from gpushape.output.figures import add_heading, label, new_figure, save
from gpushape.output.panels import Panel, coverage_panel, trade_panels
from gpushape.querying.coverage import Coverage
from gpushape.querying.filters import filters_for
from gpushape.querying.selection import Query
from gpushape.sampling.result import Budgets
from gpushape.store.scans import Scan, open_scan

Asked = Query | Scan | str | os.PathLike[str]

_PANEL_INCHES = (5.2, 6.2)
_HALF_A_PANEL = 28  # letters of a legend


def plot_trade(
    scan: Asked, output: str | os.PathLike[str] | None = None, *, force: bool = False
) -> Figure:
    """Draw a scan that varied the spacecraft, or the cells of one that a `query` leaves.

    The panels are the delivered mass or the cost against the varied number, its Pareto fronts
    against flight time and, of many targets, the share in reach.
    """
    asked = _query(scan)
    if not asked.scan.varied:
        raise InputError(f"{asked.scan.path} varied nothing; make a scan with --vary.")
    _check_found(asked, asked.coverage())
    panels = trade_panels(asked)
    figure = new_figure((_PANEL_INCHES[0] * len(panels), _PANEL_INCHES[1]))
    for axes, panel in zip(figure.subplots(1, len(panels)), panels, strict=True):
        _draw(axes, panel)
    return _finish(figure, asked, output, force)


def plot_coverage(
    scan: Asked,
    output: str | os.PathLike[str] | None = None,
    *,
    budget_kg: Budgets = None,
    budget_km_s: Budgets = None,
    force: bool = False,
) -> Figure:
    """Draw the share of targets in reach against the budget, of a scan or of a `query` of one.

    Budgets, of propellant or of ΔV, are marked with the number of targets within them.
    """
    asked = _query(scan)
    found = asked.coverage(budget_kg=budget_kg, budget_km_s=budget_km_s)
    _check_found(asked, found)
    figure = new_figure((9, 6))
    _draw(axes := figure.add_subplot(), coverage_panel(found))
    if budget_kg is not None or budget_km_s is not None:
        _mark_budgets(axes, found)
    return _finish(figure, asked, output, force)


def _query(source: Asked) -> Query:
    if isinstance(source, Query):
        return source
    scan = open_scan(source.path if isinstance(source, Scan) else source)
    return Query(scan, filters_for(scan))


def _check_found(asked: Query, found: Coverage) -> None:
    if not any(map(len, found.bests)):
        why = asked.scan.why_none()
        raise InputError(f"{asked.scan.path} has no such transfer to draw. Its cells are {why}.")


def _draw(axes: Axes, panel: Panel) -> None:
    style: dict[str, Any] = {"marker": "o" * panel.marked, "ms": 3.5 if panel.steps else 5}
    style["drawstyle"] = "steps-post" if panel.steps else "default"
    lines = [
        axes.plot(curve.x, np.array(curve.y, float), color=curve.colour, **style)[0]
        for curve in panel.curves
    ]
    axes.set(xlabel=panel.across, ylabel=panel.up)
    axes.set_title(panel.title, fontsize=11)
    axes.grid(alpha=0.3)
    if panel.ticks:
        axes.set_xticks(panel.ticks, [f"{tick:.4g}" for tick in panel.ticks])
    if any(names := [label(curve.name) for curve in panel.curves]):
        under: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.13)}
        columns = 2 if max(map(len, names)) <= _HALF_A_PANEL else 1
        axes.legend(lines, names, ncols=columns, frameon=False, fontsize=9, **under)


def _mark_budgets(axes: Axes, found: Coverage) -> None:
    caption = caption_of(found.objective.column)
    for row in found.rows():
        if (budget := row[found.limit_name]) is not None:
            place = budget, 100 * row["share_of_targets"]
            text = f"{row['count']:,} within {budget:g} {caption.unit}"
            axes.plot(*place, "o", color="black", ms=5)
            axes.annotate(text, place, (7, -11), textcoords="offset points", fontsize=9)


def _finish(
    figure: Figure, asked: Query, output: str | os.PathLike[str] | None, force: bool
) -> Figure:
    add_heading(figure, label(route_text(asked), 90), label(settings_text(asked.scan), 300))
    if output is not None:
        save(figure, output, force=force)
    return figure
