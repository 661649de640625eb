"""The legs that a command works on, from a scan, a transfers file or earlier solutions."""

import math
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from gpushape.bodies import Bodies
from gpushape.errors import InputError
from gpushape.kernels.operations import Operations
from gpushape.sampling.result import MonteCarlo, open_montecarlo
from gpushape.scanning import values
from gpushape.scanning.costs import SPACECRAFT
from gpushape.scanning.grid import Steps
from gpushape.scanning.mission import path_text
from gpushape.scanning.mission_file import FLAGS
from gpushape.scanning.operations import OPERATION_FLAGS, choose_operations
from gpushape.scanning.transfers_file import read_transfers
from gpushape.solve.leg import Leg
from gpushape.solve.results import Solutions, open_solutions
from gpushape.store.files import kind_of
from gpushape.store.scans import Scan, open_scan

Source = Scan | Solutions | str | os.PathLike[str]

_SCAN_TOP = 10
_OVERRIDES = {*SPACECRAFT, *OPERATION_FLAGS, "mu_km3_s2", "revs"}


@dataclass(frozen=True, eq=False)
class Window:
    """The epochs that a scan covers, as (first, last). One of `tof_days` and `arrive` is None."""

    depart: tuple[float, float]
    tof_days: tuple[float, float] | None
    arrive: tuple[float, float] | None
    origin: Bodies  # one body each
    target: Bodies
    leg: Leg

    def leg_at(self, depart_mjd: float, arrive_mjd: float) -> Leg:
        """The same spacecraft between the same bodies, at other epochs."""
        return replace(
            self.leg,
            start=self.origin.states(0, depart_mjd),
            end=self.target.states(0, arrive_mjd),
            tof_days=float(arrive_mjd - depart_mjd),
            depart_mjd=float(depart_mjd),
        )


@dataclass(frozen=True, eq=False)
class LegSource:
    """For each leg, the source's best revolution count (or -1) and its window (or None).

    `settings` says where they came from, for the settings of a solutions file.
    """

    legs: list[Leg]
    hints: list[int]
    windows: list[Window | None]
    settings: dict[str, Any] = field(default_factory=dict)


def open_source(source: Source) -> Scan | Solutions | str:
    """A result file opened, or else the path of what should be a transfers file."""
    if isinstance(source, Scan | Solutions):
        return source
    path = path_text(source, "The source")
    kind = kind_of(path)
    if kind == "montecarlo":
        return open_montecarlo(path)
    return (
        path if kind is None else open_solutions(path) if kind == "solutions" else open_scan(path)
    )


def open_results(source: Source) -> Scan | Solutions:
    """As `open_source`, for a command that cannot take a transfers file."""
    opened = open_source(source)
    if not isinstance(opened, str):
        return opened
    if not os.path.isfile(opened):
        return open_scan(opened)  # which says why it cannot be read
    raise InputError(
        f"{opened} is not a file of results; name a scan, or solve a list of transfers first, "
        "as in: gpushape optimize TRANSFERS.csv -o optima.h5"
    )


def read_legs(
    source: Source, *, top: int | str | None = None, per_target: bool = False, **overrides: Any
) -> LegSource:
    """A scan's best `top` opportunities, a file's first `top` rows, or the best `top` solutions.

    The defaults are 10, "all" and "all". `overrides` are the spacecraft, mu, revs and operations
    arguments of `evaluate`, with None for not given.
    """
    if unknown := overrides.keys() - _OVERRIDES:
        raise TypeError(f"read_legs takes no {', '.join(sorted(unknown))}")
    every = isinstance(top, str) and top.strip().lower() == "all"
    count = None if every or top is None else _row_count(top)
    opened = open_source(source)
    if isinstance(opened, Scan):
        rows = opened.top(_SCAN_TOP if top is None else count, per_target=per_target).rows()
        if not rows:
            raise InputError(f"{opened.path} has no transfer with a cost: {opened.why_none()}.")
        return scan_legs(opened, rows, overrides)
    if isinstance(opened, Solutions):
        everything = count is None and not per_target
        order = range(len(opened)) if everything else opened.ranked(count, per_target=per_target)
        if not len(order):
            raise InputError("None of these solutions has a cost; leave out --top to take all.")
        items = [opened.items[index] for index in order]
        legs = [_overridden(item.leg, overrides) for item in items]
        settings = {
            "source": opened.path and str(opened.path),
            "origin": opened.settings.get("origin"),
        }
        if everything and opened.settings.get("tour"):
            settings["tour"] = True
            # Each keeps its share of the first mass, in case the leg before it finds no solution.
            shares = np.nan_to_num([i.leg.mass_kg / items[0].leg.mass_kg for i in items], nan=1.0)
            legs = [
                replace(leg, mass_kg=legs[0].mass_kg * s)
                for leg, s in zip(legs, shares.tolist(), strict=True)
            ]
        return LegSource(legs, [item.revs for item in items], [None] * len(legs), settings)
    if per_target:
        raise InputError(f"{opened} is a list of transfers with no targets; drop --per-target.")
    legs = _file_legs(opened, overrides)[:count]
    return LegSource(legs, [-1] * len(legs), [None] * len(legs), {"source": opened})


def scan_legs(scan: Scan, rows: list[dict[str, Any]], overrides: Mapping[str, Any]) -> LegSource:
    """The legs of rows of `Scan.top`."""
    if isinstance(scan, MonteCarlo):  # each draw has its own spacecraft, and perhaps its own orbit
        each = [scan_legs(scan.as_scan(row["draw"]), [row], overrides) for row in rows]
        drawn = [one.legs[0] for one in each], [one.hints[0] for one in each]
        return LegSource(*drawn, [one.windows[0] for one in each], each[0].settings)
    settings, nowhere = scan.settings, np.full(6, np.nan)
    revs_min, revs_max = values.revolutions(settings["revs"])
    craft: dict[str, Any] = {name: settings[name] or math.nan for name in SPACECRAFT}
    blank = Leg(nowhere, nowhere, math.nan, settings["mu_km3_s2"], **craft)
    blank = replace(blank, revs_min=revs_min, revs_max=revs_max)
    blank = _overridden(replace(blank, operations=choose_operations(settings)), overrides)

    def covered(name: str, step: str) -> Any:
        steps = settings[name] and Steps.across(settings[name], settings[step], name)
        return steps and (steps.first, steps.last)

    depart = covered("depart", "depart_step_days")
    tof, arrive = (covered(name, "tof_step_days") for name in ("tof_days", "arrive"))
    legs: list[Leg] = []
    windows: list[Window | None] = []
    for row in rows:
        origin = scan.origin.take([scan.origin.find(row["origin"]) if "origin" in row else 0])
        target = scan.targets.take([scan.target_index(row["target"])])
        name = f"{row['origin']} to {row['target']}" if "origin" in row else row["target"]
        windows.append(
            window := Window(depart, tof, arrive, origin, target, replace(blank, name=name))
        )
        legs.append(window.leg_at(row["depart_mjd"], row["arrive_mjd"]))
    only = str(scan.origin.names[0]) if len(scan.origin) == 1 else None
    about = {"source": str(scan.path), "origin": only}
    return LegSource(legs, [row["revs"] for row in rows], windows, about)


def _row_count(top: Any) -> int:
    with suppress(InputError):
        if count := values.whole(top, "--top"):
            return count
    raise InputError(f"--top is {top}; give 1 or more, or all.")


def _file_legs(path: str, overrides: Mapping[str, Any]) -> list[Leg]:
    operations = choose_operations(overrides)
    names, transfers = read_transfers(path, **overrides)
    transfers.check()
    columns = {
        **{
            name: np.nan if given is None else given for name, given in transfers.spacecraft.items()
        },
        **{name: getattr(transfers, name) for name in ("tof_days", "mu_km3_s2")},
        "revs_min": transfers.revs_min,
        "revs_max": transfers.revs_max,
    }
    plain = {key: np.broadcast_to(array, len(names)).tolist() for key, array in columns.items()}
    return [
        Leg(start, end, name=name, operations=operations, **{k: v[i] for k, v in plain.items()})
        for i, (name, start, end) in enumerate(
            zip(names, transfers.start, transfers.end, strict=True)
        )
    ]


def _overridden(leg: Leg, overrides: Mapping[str, Any]) -> Leg:
    given = {name: value for name, value in overrides.items() if value is not None}
    changes: dict[str, Any] = {
        name: values.positive(given[name], "--" + FLAGS[name])
        for name in (*SPACECRAFT, "mu_km3_s2")
        if name in given
    }
    if changes.get("mu_km3_s2", leg.mu_km3_s2) != leg.mu_km3_s2:
        raise InputError(
            f"--mu is {changes['mu_km3_s2']:.12g}, but these bodies move about a mu of "
            f"{leg.mu_km3_s2:.12g} km³/s²; leave it out, or scan again with it."
        )
    if "revs" in given:
        changes["revs_min"], changes["revs_max"] = values.revolutions(given["revs"])
    leg = replace(leg, operations=_operations(leg.operations, given), **changes)
    if leg.dry_mass_kg > leg.mass_kg:
        raise InputError(
            f"The dry mass of {leg.dry_mass_kg:g} kg is more than the mass of {leg.mass_kg:g} kg; "
            "give a lower --dry-mass."
        )
    return leg


def _operations(stored: Operations, given: Mapping[str, Any]) -> Operations:
    options = asdict(stored)
    if "c3_km2_s2" in given:
        del options["launch_vinf_km_s"]
    return choose_operations({**options, **given})
