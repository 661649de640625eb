"""`plot_trajectory`: a flight in space, with its thrust and mass over time."""

import math
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from gpushape.astro.constants import DAY_S
from gpushape.astro.epochs import iso_date
from gpushape.errors import GpushapeError, InputError
from gpushape.mission.leg import Leg
from gpushape.mission.link import Meeting
from gpushape.mission.values import path_text
from gpushape.output.figures import add_heading, label, new_figure, save
from gpushape.output.flights import NamedPath, choose_flight, shape_flight
from gpushape.output.space_views import BURN, MARKS, OVERLAYS, draw_space
from gpushape.output.timeline import Timeline, timeline_of
from gpushape.solve.sources import Source
from gpushape.solve.summary import MOST_NAMED
from gpushape.store.files import check_new_output

# A shape's thrust may peak far over the engine's, and would flatten the curve that matters.
_MOST_HEADROOM = 3.0
_LONGEST_TITLE = 80
_STAY = "0.85"


def plot_trajectory(
    source: Source,
    output: str | os.PathLike[str] | None = None,
    *,
    rank: int | None = None,
    target: str | None = None,
    origin: str | None = None,
    leg: int | None = None,
    rows: Any = None,
    vary: Any = None,
    compare: Source | Iterable[Source] = (),
    force: bool = False,
) -> Figure:
    """Draw a trajectory, chosen as in `export`, and save it to `output` if that is given.

    The same choice from each source in `compare` is overlaid, and so is the plain shape.
    """
    if output is not None:
        check_new_output(Path(path_text(output, "--output")), source, force)
    others = list(compare) if isinstance(compare, list | tuple) else [compare]
    if len(others) >= len(OVERLAYS):
        raise InputError(f"{len(others)} files to compare are too many; give {len(OVERLAYS) - 1}.")
    choice: dict[str, Any] = {"rank": rank, "target": target, "origin": origin, "leg": leg}
    flights = [choose_flight(source, **choice, rows=rows, vary=vary)]
    flights += [choose_flight(other, **choice) for other in others]  # type: ignore[arg-type]
    if len({flight.legs[0].mu_km3_s2 for flight in flights}) > 1:
        raise InputError("These trajectories are about different centres; drop --compare.")
    with suppress(GpushapeError):  # no shape need fit where an optimum does
        if _suits_shape(flights):
            flights.append(shape_flight(flights[0]))
    lines = [timeline_of(flight) for flight in flights]

    powered = any(line.burning.any() for line in lines)  # a Lambert arc has no history to show
    figure = new_figure((14 if powered else 8, 9))
    figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.06)
    halves = figure.add_gridspec(1, 2, width_ratios=(1, 1.1))
    space = figure.add_subfigure(halves[0] if powered else halves[:])
    handles = draw_space(space, flights[0], lines)
    if powered:
        time = figure.add_subfigure(halves[1])
        panels = time.subplots(5, sharex=True, height_ratios=(1.4, 1, 1, 1, 1.6))
        _draw_histories(list(panels), flights, lines)
        if (lines[0].leg == 0).any():
            handles.append(Patch(color=_STAY, label="Stay"))
    figure.legend(handles=handles, loc="outside lower center", ncols=9, frameon=False, fontsize=9)
    details = filter(None, [flights[0].summary, _spacecraft_text(flights[0])])
    add_heading(figure, label(flights[0].title, _LONGEST_TITLE), *details)
    if output is not None:
        save(figure, output, force=force)
    return figure


def _suits_shape(flights: list[NamedPath]) -> bool:
    """Whether the plain shape flies the same mission, adds something, and swamps nothing."""
    legs, methods = flights[0].legs, {flight.method for flight in flights}
    return (
        len(legs) < MOST_NAMED
        and not any(leg.spacecraft.beyond("keplerian") or leg.link.passes for leg in legs)
        and not methods & {"rapid shape", "lambert model", "keplerian shape"}
    )


def _draw_histories(panels: list[Axes], flights: list[NamedPath], lines: list[Timeline]) -> None:
    """Thrust and mass or, with no spacecraft, acceleration and ΔV."""
    from scipy.integrate import cumulative_trapezoid

    has_mass = not any(math.isnan(flight.propellant_kg) for flight in flights)
    first, peaks = flights[0].legs[0], []
    for order, (flight, line) in enumerate(zip(flights, lines, strict=True)):
        vectors = line.rotating(line.thrust_n if has_mass else line.accel_mm_s2)
        size = np.linalg.norm(vectors, axis=1)
        spent = cumulative_trapezoid(1e-6 * size, line.t_days * DAY_S, initial=0)
        last = line.mass_kg if has_mass else spent
        t = line.t_days + np.nan_to_num(flight.legs[0].depart_mjd - first.depart_mjd)
        style = OVERLAYS[order - 1] if order else {"color": BURN, "linewidth": 1.5, "zorder": 3}
        for axes, curve in zip(panels, (size, *vectors.T, last), strict=True):
            axes.plot(t, curve, **style)
        panels[-1].lines[-1].set_label(f"{label(flight.method)}: {flight.cost_text}")
        peaks.append(size.max())
        if not order:
            panels[0].fill_between(t, size, color=BURN, alpha=0.12, linewidth=0)
    limit = first.thrust_n if has_mass else math.nan
    top = 1.08 * (np.nanmax([min(max(peaks), _MOST_HEADROOM * peaks[0]), limit]) or 1.0)
    if not math.isnan(limit):
        panels[0].axhline(limit, color="0.2", linewidth=0.8, linestyle=":")
    unit = "N" if has_mass else "mm/s²"
    names = ("Thrust" if has_mass else "Acceleration", "Radial", "Transverse", "Normal")
    for axes, name in zip(panels, names, strict=False):
        axes.set(ylabel=f"{name} ({unit})", ylim=(-top * (0.03 if name == names[0] else 1), top))
    panels[-1].set_ylabel("Mass (kg)" if has_mass else "ΔV spent (km/s)")
    panels[-1].ticklabel_format(axis="y", useOffset=False)
    panels[-1].legend(fontsize=9, frameon=False)
    since = "departure" if math.isnan(first.depart_mjd) else iso_date(first.depart_mjd) + " TDB"
    panels[-1].set_xlabel(f"Days from {since}")
    starts = flights[0].starts_days
    for axes in panels:
        axes.grid(alpha=0.25)
        axes.margins(x=0)
        for start, leg, onward in zip(starts, flights[0].legs, starts[1:], strict=False):
            if leg.link.passes:
                axes.axvline(onward, color=MARKS[leg.link.meeting][2], linewidth=0.9, zorder=1)
            else:
                axes.axvspan(start + leg.tof_days, onward, color=_STAY, zorder=0)
    for leg, onward in zip(flights[0].legs, starts[1:], strict=False):
        if leg.link.meeting is Meeting.ASSIST:
            _caption_assist(panels[1], leg, onward)
    panels[0].figure.align_ylabels(panels)


def _caption_assist(axes: Axes, leg: Leg, day: float) -> None:
    link, date = leg.link, iso_date(leg.arrive_mjd).partition("T")[0]
    text = (
        f"{label(leg.target)}, {date}\n{np.linalg.norm(link.arriving_km_s):.2f} km/s, "
        f"{link.turn_deg:.0f}°\n{link.altitude_km:,.0f} km up"
    )
    box = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.8}
    style: dict[str, Any] = {"fontsize": 8, "color": "0.15", "va": "top", "bbox": box, "zorder": 5}
    axes.annotate(text, (day, 1), (3, -3), ("data", "axes fraction"), "offset points", **style)


def _spacecraft_text(flight: NamedPath) -> str:
    first, last = flight.legs[0], flight.legs[-1]
    craft = first.spacecraft.changed(arrival_vinf_km_s=last.spacecraft.arrival_vinf_km_s)
    return label((craft if flight.holds_thrust else craft.changed(thrust_n=None)).caption, 200)
