"""What a query asks of a cell, checked against a scan."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpushape.bodies import Bodies
from gpushape.costing.asymptotes import LAUNCH_GEOMETRY
from gpushape.errors import InputError
from gpushape.mission.objective import Objective
from gpushape.mission.options import OPTIONS
from gpushape.store.scans import Scan
from gpushape.store.variants import boxes_of, chosen_values

# An end of a range that a sum of steps misses by this much (9 ms) is still inside.
SLACK_DAYS = 1e-7
# A launch that uses all of a scan's C3 has it to within the rounding of float32.
_SLACK_SHARE = 1e-6

_Bounds = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Filters:
    """`pairs` has a mask for each leading axis, and `bounds` a closed range for some columns.

    A range of angles that starts above its end passes through zero.
    """

    pairs: Mapping[str, np.ndarray]
    bounds: Mapping[str, _Bounds]
    having: tuple[str, ...]
    objective: Objective

    def on_axis(self, name: str, axis: np.ndarray) -> np.ndarray:
        """Which values of an axis can match."""
        if name in self.pairs:
            return self.pairs[name]
        low, high = self.bounds.get(name, (-math.inf, math.inf))
        return (axis >= low) & (axis <= high)

    def for_each(self, varied: tuple[str, ...]) -> Iterator["Filters"]:
        """The same for each spacecraft in turn, given the axes that a scan varied."""
        for box in boxes_of({name: self.pairs[name] for name in varied}):
            masks = {name: np.zeros_like(self.pairs[name]) for name in varied}
            for mask, place in zip(masks.values(), box, strict=True):
                mask[place] = True
            yield replace(self, pairs={**self.pairs, **masks})


def filters_for(
    scan: Scan,
    target: tuple[str, ...] = (),
    origin: tuple[str, ...] = (),
    where: tuple[str, ...] = (),
    depart: _Bounds | None = None,
    arrive: _Bounds | None = None,
    tof_days: _Bounds | None = None,
    revs: _Bounds | None = None,
    max_dv_km_s: float | None = None,
    max_propellant_kg: float | None = None,
    c3_km2_s2: _Bounds | None = None,
    declination_deg: _Bounds | None = None,
    right_ascension_deg: _Bounds | None = None,
    vary: Any = None,
    having: tuple[str, ...] = (),
    objective: str | None = None,
) -> Filters:
    """The options of `query`, held against a scan."""
    times = {"depart_mjd": depart, "arrive_mjd": arrive, "tof_days": tof_days}
    bounds = {n: (t[0] - SLACK_DAYS, t[1] + SLACK_DAYS) for n, t in times.items() if t is not None}
    bounds |= {"revs": revs} if revs else {}
    for column, most in (("dv_km_s", max_dv_km_s), ("propellant_kg", max_propellant_kg)):
        if most is not None:
            if column not in scan.variables:
                raise InputError(
                    f"{scan.path} has no propellant, as it was scanned without --mass and --isp; "
                    "use --max-dv."
                )
            bounds[column] = (-math.inf, most)
    launch = (c3_km2_s2, declination_deg, right_ascension_deg)
    for column, ends in zip(LAUNCH_GEOMETRY, launch, strict=True):
        if ends is not None and column not in scan.variables:
            raise InputError(
                f"{scan.path} has no launch asymptotes for {OPTIONS[column].flag} to test; they "
                "come with a launcher, a launch energy or the lambert model."
            )
        if ends is not None:
            bounds[column] = (ends[0], ends[1] + _SLACK_SHARE * abs(ends[1]))

    names = scan.targets.names if "draw" in scan.axes else scan.axes["target"]
    bodies = {"target": _chosen(names, target, lambda: scan.targets)}
    for condition in where:
        bodies["target"] &= scan.targets.meets(condition)
    if "origin" in scan.axes:
        bodies["origin"] = _chosen(scan.axes["origin"], origin, lambda: scan.origin)
    elif origin:  # which can only be checked
        _chosen(scan.origin.names, origin, lambda: scan.origin)
    return Filters(chosen_values(scan, vary) | bodies, bounds, having, scan.objective(objective))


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
