"""A flight and its bodies' orbits, from above and in three dimensions."""

import itertools
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from gpushape.mission.link import Meeting
from gpushape.output.figures import label
from gpushape.output.flights import NamedPath
from gpushape.output.timeline import Timeline, length_unit, orbits_of

BURN, PART, COAST = "#d1361f", "#f0a35e", "#27384d"
OVERLAYS: list[dict[str, Any]] = [
    {"color": colour, "linewidth": 0.9, "linestyle": dashes}
    for colour, dashes in (
        ("#2f7fc1", (0, (4, 2))),
        ("#2a9d6f", (0, (5, 1.5, 1, 1.5))),
        ("#9163b6", (0, (1, 1.5))),
        ("#b98a00", (0, (8, 2))),
    )
]
_ARROW = "#5c1208"
_ORBIT = {"color": "0.68", "linewidth": 0.9}
_NAME: dict[str, Any] = {
    "textcoords": "offset points",
    "fontsize": 9,
    "zorder": 7,
    "bbox": {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.85},
}
_DEPARTURE, _ARRIVAL = ("Departure", "o", "#2a9d6f", 8), ("Arrival", "s", "#5b3a9b", 8)
MARKS = {  # the caption, shape, colour and size of an encounter on the way
    Meeting.RENDEZVOUS: ("Visit", "D", "#f2b134", 8),
    Meeting.FLYBY: ("Flyby", "^", "#e377c2", 8),
    Meeting.ASSIST: ("Gravity assist", "*", "#0b9fc4", 15),
}
_MOST_LABELS = 15  # past this many encounters, only their numbers fit, and then only some
# All by eye. Most transfers are nearly flat, so z is stretched to at least this share of x.
_LEAST_HEIGHT = 0.42
_ARROWS = 70
_ARROW_SHARE = 0.11  # of the flight's greatest radius


def draw_space(figure: SubFigure, flight: NamedPath, lines: list[Timeline]) -> list[Artist]:
    """Draw the flight, whose timeline is the first, over the others. Returns legend items."""
    unit, unit_km = length_unit(flight)
    grid = figure.add_gridspec(2, height_ratios=(1.25, 1))
    above: Any = figure.add_subplot(grid[0])
    solid: Any = figure.add_subplot(grid[1], projection="3d", computed_zorder=False)

    def draw(points_km: np.ndarray, *form: str, **style: Any) -> Artist:
        points = np.atleast_2d(points_km)[:, :3].T / unit_km
        solid.plot(*points, *form, **style)
        return above.plot(*points[:2], *form, **style)[0]

    line, rings = lines[0], orbits_of(flight)
    crowded = len(flight.legs) > _MOST_LABELS
    faint = 0.35 if len(rings) > _MOST_LABELS else 1.0
    orbits = [draw(ring, label="Orbits of the bodies", alpha=faint, **_ORBIT) for ring in rings]
    for other, style in zip(lines[1:], OVERLAYS, strict=False):
        draw(other.states, alpha=0.75, **style)
    handles = orbits[:1]
    if not line.burning.all():
        handles.append(draw(line.only(~line.burning), color=COAST, lw=1.0, zorder=3, label="Coast"))
    if (part := line.throttled).any():
        handles.append(
            draw(line.only(part), color=PART, lw=1.6, zorder=3, label="Under half thrust")
        )
    if line.burning.any():
        handles += [
            draw(line.only(line.burning & ~part), color=BURN, lw=2.2, zorder=4, label="Burn"),
            Line2D(
                [], [], color=_ARROW, marker="$→$", ms=13, mew=0, ls="", label="Thrust direction"
            ),
        ]
    places = {_DEPARTURE: [flight.legs[0].start]}
    for leg, onward in itertools.pairwise(flight.legs):
        places.setdefault(MARKS[leg.link.meeting], []).extend([leg.end, onward.start])
    places[_ARRIVAL] = [flight.legs[-1].end]
    for (name, shape, colour, size), at in places.items():
        style = {"color": colour, "mec": "white", "mew": 0.7, "ms": size, "zorder": 6}
        handles.append(draw(np.array(at), shape, label=name, **style))
    draw(np.zeros(3), "o", color="#f5c518" if unit == "au" else "0.4", mec="0.3", mew=0.5, ms=8)
    _draw_arrows(above, line, unit_km)
    every = 1 if len(flight.legs) <= 2 * _MOST_LABELS else 5
    numbered = list(enumerate(flight.legs, 1))[every - 1 :: every]
    for number, leg in numbered if len(flight.legs) > 1 else ():
        text = str(number) if crowded else f"{number}. {label(leg.target or leg.name)}"
        above.annotate(text, leg.end[:2] / unit_km, (8, 4), **_NAME)

    above.set_aspect("equal", adjustable="datalim")
    above.set(xlabel=f"x ({unit})", ylabel=f"y ({unit})")
    above.set_title("From above", loc="left", fontsize=10)
    above.grid(alpha=0.2)
    everything = np.vstack([*rings, *(other.states[:, :3] for other in lines)]) / unit_km
    _frame_solid(solid, everything, unit)
    return handles


def _draw_arrows(axes: Any, line: Timeline, unit_km: float) -> None:
    """At equal distances along the burns."""
    points, size = line.states[:, :3] / unit_km, np.linalg.norm(line.accel_mm_s2, axis=1)
    along = np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1) * line.burning[1:])
    radius = np.linalg.norm(points, axis=1).max()
    if along[-1] == 0:
        return
    gap = max(along[-1] / _ARROWS, 1.2 * _ARROW_SHARE * radius)
    rows = 1 + np.searchsorted(along, np.arange(min(gap, along[-1]) / 2, along[-1], gap))
    arrows = line.accel_mm_s2[rows, :2] / size[rows, None] * (_ARROW_SHARE * radius)
    style = {"angles": "xy", "scale_units": "xy", "scale": 1, "width": 0.0022, "headwidth": 4.5}
    axes.quiver(*points[rows, :2].T, *arrows.T, color=_ARROW, zorder=5, **style)


def _frame_solid(axes: Any, points: np.ndarray, unit: str) -> None:
    middle, span = (points.max(axis=0) + points.min(axis=0)) / 2, np.ptp(points, axis=0)
    width = span.max()
    span = np.maximum(span, np.array([0.3, 0.3, 0.01]) * width)
    stretch = max(1, round(_LEAST_HEIGHT * width / span[2]))
    for name, centre, length in zip("xyz", middle, span, strict=True):
        axis = getattr(axes, name + "axis")
        axes.set(**{name + "lim": (centre - length / 2, centre + length / 2)})
        axis.set_label_text(f"{name} ({unit})", fontsize=9)
        axis.set_major_locator(MaxNLocator(4))
        axis.set_pane_color((0.975, 0.975, 0.975))
    axes.tick_params(labelsize=8, pad=1)
    axes.set_box_aspect(span * [1, 1, stretch], zoom=1.22)
    axes.view_init(elev=22, azim=-58)
    for artist in axes.lines:  # zooming takes the box past the square that clips them
        artist.set(clip_on=False, in_layout=False)
    note = f", with z stretched {stretch} times" if stretch > 1 else ""
    axes.set_title(f"In three dimensions{note}", fontsize=10)
