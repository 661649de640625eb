"""What a query asks of a cell, checked against a scan."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpushape.bodies import Bodies
from gpushape.errors import InputError
from gpushape.scanning import values
from gpushape.store.scans import Scan

# An end of a range that a sum of steps misses by this much (9 ms) is still inside.
SLACK_DAYS = 1e-7

_Bounds = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Filters:
    """`bodies` has a mask for each axis of bodies, and `bounds` a closed range for some columns."""

    bodies: Mapping[str, np.ndarray]
    bounds: Mapping[str, _Bounds]
    having: tuple[str, ...]

    def on_axis(self, name: str, axis: np.ndarray) -> np.ndarray:
        """Which values of an axis can match."""
        if name in self.bodies:
            return self.bodies[name]
        low, high = self.bounds.get(name, (-math.inf, math.inf))
        return (axis >= low) & (axis <= high)


def parse_filters(scan: Scan, options: Mapping[str, Any]) -> Filters:
    """Check the arguments of `query`, of which those that are absent or None ask nothing."""
    bounds = {}
    for name, column, flag, read, slack in (
        ("depart", "depart_mjd", "--depart", values.epoch, SLACK_DAYS),
        ("arrive", "arrive_mjd", "--arrive", values.epoch, SLACK_DAYS),
        ("tof_days", "tof_days", "--tof", values.number, SLACK_DAYS),
        ("revs", "revs", "--revs", values.whole, 0),
    ):
        if options.get(name) is not None:
            low, high = _open_span(options[name], flag, read)
            bounds[column] = (low - slack, high + slack)
    for column, flag in (("dv_km_s", "--max-dv"), ("propellant_kg", "--max-propellant")):
        if (most := options.get("max_" + column)) is not None:
            if column not in scan.variables:
                raise InputError(
                    f"{scan.path} has no propellant, as it was scanned without --mass and --isp; "
                    "use --max-dv."
                )
            bounds[column] = (-math.inf, values.positive(most, flag))

    def texts(name: str) -> tuple[str, ...]:
        return () if options.get(name) is None else values.texts(options[name], "--" + name)

    bodies = {"target": _chosen(scan.axes["target"], texts("target"), lambda: scan.targets)}
    for condition in texts("where"):
        bodies["target"] &= scan.targets.meets(condition)
    if "origin" in scan.axes:
        bodies["origin"] = _chosen(scan.axes["origin"], texts("origin"), lambda: scan.origin)
    elif texts("origin"):  # which can only be checked
        _chosen(scan.origin.names, texts("origin"), lambda: scan.origin)
    return Filters(bodies, bounds, texts("having"))


def _chosen(axis: np.ndarray, names: tuple[str, ...], load: Callable[[], Bodies]) -> np.ndarray:
    """A catalog is loaded only for a name that is not spelt as on the axis."""
    mask = np.full(len(axis), not names)
    for name in names:
        if (exact := axis == name).any():
            mask |= exact
            continue
        try:
            mask[load().find(name)] = True
        except InputError:
            parts = tuple(filter(None, map(str.strip, name.split(","))))
            if len(parts) < 2:
                raise
            mask |= _chosen(axis, parts, load)
    return mask


def _open_span(value: Any, flag: str, read: Callable[[Any, str], Any]) -> _Bounds:
    """As `values.span`, but "A.." and "..B" leave an end open, and so does None in a pair."""
    ends = [end.strip() or None for end in value.split("..")] if isinstance(value, str) else value
    if isinstance(ends, list | tuple) and len(ends) == 2 and (ends[0] is None) != (ends[1] is None):
        first, last = ends
        return (-math.inf, read(last, flag)) if first is None else (read(first, flag), math.inf)
    return values.span(value, flag, read)
