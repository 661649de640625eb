"""The legs that a command works on, from a scan, a transfers file or earlier solutions."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from gpushape.bodies import Bodies
from gpushape.bodies.approach_notes import SETTING, passes_before, warn_of_passes
from gpushape.costing.transfers_file import read_transfers
from gpushape.errors import InputError
from gpushape.mission.leg import Leg
from gpushape.mission.round_trip import RoundTrip
from gpushape.mission.spacecraft import Spacecraft
from gpushape.mission.values import path_text
from gpushape.sampling.result import MonteCarlo, open_montecarlo
from gpushape.scanning.grid import Grid
from gpushape.scanning.mission import Mission
from gpushape.solve.chains import flown_by
from gpushape.solve.results import Solutions, open_solutions
from gpushape.solve.rows import Row, refuse_printed_rows, scan_rows, solutions_among
from gpushape.store.files import kind_of
from gpushape.store.scans import Scan, open_scan
from gpushape.store.transfers import Transfers

Source = Scan | Solutions | Transfers | str | os.PathLike[str]

_SCAN_TOP = 10


@dataclass(frozen=True, eq=False)
class Window:
    """The epochs that a scan covers, in which one of its legs may be moved."""

    grid: Grid
    origin: Bodies  # one body each
    target: Bodies
    leg: Leg

    @property
    def depart(self) -> tuple[float, float]:
        """The first and last departure."""
        return self.grid.depart.first, self.grid.depart.last

    @property
    def tof_days(self) -> tuple[float, float] | None:
        """The least and greatest flight time, unless the scan is of arrivals."""
        return None if self.grid.by_arrival else (self.grid.second.first, self.grid.second.last)

    @property
    def arrive(self) -> tuple[float, float] | None:
        """The first and last arrival, if the scan is of arrivals."""
        return self.grid.arrival_span_mjd if self.grid.by_arrival else None

    def leg_at(self, depart_mjd: float, arrive_mjd: float) -> Leg:
        """The same spacecraft between the same bodies, at other epochs."""
        leg, epochs = self.leg, (depart_mjd, arrive_mjd)
        revs = (leg.revs_min, leg.revs_max)
        moved = Leg.between(self.origin, self.target, epochs, leg.spacecraft, revs)
        return replace(moved, name=leg.name)


@dataclass(frozen=True, eq=False)
class LegSource:
    """For each leg, the source's best revolution count (or -1) and its window (or None).

    `settings` says where they came from, for the settings of a solutions file. If they are rival
    tours, each has `tour_legs` legs in a row.
    """

    legs: list[Leg]
    hints: list[int]
    windows: list[Window | None]
    settings: dict[str, Any] = field(default_factory=dict)
    tour_legs: int | None = None


@dataclass(frozen=True)
class Changes:
    """What a solver's caller gives in place of the source's own."""

    spacecraft: Spacecraft = field(default_factory=Spacecraft)
    mu_km3_s2: float | None = None
    revs: tuple[int, int] | None = None

    def applied(self, leg: Leg) -> Leg:
        """A leg with them."""
        if self.mu_km3_s2 not in (None, leg.mu_km3_s2):
            raise InputError(
                f"--mu is {self.mu_km3_s2:.12g}, but these bodies move about a mu of "
                f"{leg.mu_km3_s2:.12g} km³/s²; leave it out, or scan again with it."
            )
        low, high = self.revs or (leg.revs_min, leg.revs_max)
        craft = leg.spacecraft.overlaid(self.spacecraft)
        return replace(leg, spacecraft=craft, revs_min=low, revs_max=high)


NO_CHANGES = Changes()


def open_source(source: Source) -> Scan | Solutions | str:
    """A result file opened, or else the path of what should be a transfers file."""
    if isinstance(source, Transfers):
        if source.source is None:
            raise InputError(
                "These rows do not hold their end states; give rows of a scan or of solutions, "
                "or a transfers file."
            )
        return source.source
    if isinstance(source, Scan | Solutions):
        return source
    path = path_text(source, "The source")
    kind = kind_of(path)
    if kind is None:
        refuse_printed_rows(path)
        return path
    if kind == "solutions":
        return open_solutions(path)
    return open_montecarlo(path) if kind == "montecarlo" else open_scan(path)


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


def chosen_rows(source: Source, rows: Any) -> Any:
    """The rows that were picked from a source, by being the source or beside it; or None."""
    if isinstance(source, Transfers) and rows is not None:
        raise InputError("The source is rows already; leave out --rows.")
    return source if isinstance(source, Transfers) else rows


def read_legs(
    source: Source,
    changes: Changes = NO_CHANGES,
    *,
    top: float | None = None,
    per_target: bool = False,
    rows: Any = None,
    units: tuple[str, ...] | None = None,
) -> LegSource:
    """A scan's best `top` opportunities, a file's first `top` rows, or the best `top` solutions.

    The defaults are 10, all and all. Of `rows` that were picked from results, it is the first.
    """
    count = None if top in (None, math.inf) else int(top or 0)
    opened, rows = open_source(source), chosen_rows(source, rows)
    if rows is not None and per_target:
        raise InputError("The rows are picked already; drop --per-target.")
    if units and not isinstance(opened, str):
        raise InputError("--units is for a transfers file, and results know their own; drop it.")
    if isinstance(opened, Scan):
        if rows is not None:
            picked = scan_legs(opened, scan_rows(opened, rows)[:count], changes)
            warn_of_passes(picked.settings.get(SETTING, ()))
            return picked
        best = opened.top(_SCAN_TOP if top is None else count, per_target=per_target).rows()
        if not best:
            raise InputError(f"{opened.path} has no transfer with a cost: {opened.why_none()}.")
        return scan_legs(opened, best, changes)
    if isinstance(opened, Solutions):
        return _solved_legs(opened, _picked(opened, rows, count, per_target), changes)
    if per_target or rows is not None:
        flag = "--per-target" if per_target else "--rows"
        raise InputError(f"{opened} is a list of transfers with no targets; drop {flag}.")
    names, transfers = read_transfers(
        opened, changes.spacecraft, changes.mu_km3_s2, changes.revs, units
    )
    transfers.check()
    transfers.warn_of_retrograde()
    legs = [transfers.leg(row, name) for row, name in enumerate(names[:count])]
    return LegSource(legs, [-1] * len(legs), [None] * len(legs), {"source": opened})


def scan_legs(scan: Scan, rows: list[Row], changes: Changes = NO_CHANGES) -> LegSource:
    """The legs of rows of a scan, or of draws."""
    mission = scan.study.envelope if isinstance(scan, MonteCarlo) else Mission.stored(scan.settings)
    if mission.trip is not None:
        return _trip_legs(scan, mission.trip, mission.revs, rows, changes)
    only = str(scan.origin.names[0]) if len(scan.origin) == 1 else None
    windows = []
    for row in rows:
        bodies, epochs = scan.bodies_of(row), (row["depart_mjd"], row["arrive_mjd"])
        leg = changes.applied(Leg.between(*bodies, epochs, scan.spacecraft_of(row), mission.revs))
        windows.append(
            Window(mission.grid, *bodies, replace(leg, name=leg.target) if only else leg)
        )
    about: dict[str, Any] = {"origin": only, **_about(scan)}
    about |= pass_settings([w.leg for w in windows], scan.origin, scan.targets)
    return LegSource([w.leg for w in windows], [row["revs"] for row in rows], [*windows], about)


def _trip_legs(
    scan: Scan, trip: RoundTrip, revs: tuple[int, int], rows: list[Row], changes: Changes
) -> LegSource:
    """Two for each row. Changes to the spacecraft are to the one that is launched."""
    legs, others = list[Leg](), replace(changes, spacecraft=Spacecraft())
    for row in rows:
        trip.check(craft := scan.spacecraft_of(row).overlaid(changes.spacecraft))
        epochs = (row["depart_mjd"], row["arrive_mjd"], row["leave_mjd"], row["return_mjd"])
        legs += map(others.applied, trip.legs(scan.bodies_of(row), epochs, craft, revs))
    hints = [int(row[name]) for row in rows for name in ("revs", "return_revs")]
    about = {**_about(scan), **pass_settings(legs[::2], scan.origin, scan.targets)}
    return LegSource(legs, hints, [None] * len(legs), about, tour_legs=2)


def _about(scan: Scan) -> dict[str, Any]:
    return {"source": str(scan.path), **({"varied": list(scan.varied)} if scan.varied else {})}


def pass_settings(legs: Sequence[Leg], origins: Bodies, targets: Bodies) -> dict[str, list[str]]:
    """What solutions of these legs keep of their bodies' close approaches to planets."""
    there = passes_before(targets, [leg.target for leg in legs], [leg.arrive_mjd for leg in legs])
    here = passes_before(origins, [leg.origin for leg in legs], [leg.depart_mjd for leg in legs])
    notes = list(dict.fromkeys([*there.notes, *here.notes]))
    return {SETTING: notes} if notes else {}


def _picked(solved: Solutions, rows: Any, count: int | None, per_target: bool) -> list[Solutions]:
    """What `top` lists first, or what rows stand for: single legs, or one whole tour."""
    if rows is not None:
        parts = solutions_among(solved, rows)[:count]
    elif count is None and not per_target:
        parts = [solved]
    elif solved.others and not per_target:
        parts = [solved.tour(rank) for rank in solved.tours.tour[:count].tolist()]
    else:
        parts = [solved[place] for place in solved.ranked(count, per_target=per_target)]
    if not parts:
        raise InputError("None of these solutions has a cost; leave out --top to take all.")
    if len(parts) > 1 and any(len(part) > 1 for part in parts):
        raise InputError(
            f"These are {len(parts)} tours, which are solved one at a time; give --top 1, or one "
            "row of top as --rows."
        )
    return parts


def _solved_legs(solved: Solutions, parts: list[Solutions], changes: Changes) -> LegSource:
    items = [item for part in parts for item in part.items]
    settings: dict[str, Any] = {"source": solved.path and str(solved.path)}
    settings["origin"] = solved.settings.get("origin")
    if solved.varied:
        settings["varied"] = solved.varied
    if notes := solved.settings.get(SETTING):
        settings[SETTING] = notes
        warn_of_passes(notes)
    legs = [item.leg for item in items]
    if len(parts) == 1 and parts[0].settings.get("tour"):
        settings["tour"] = True
        legs = [*map(replace(changes, spacecraft=Spacecraft()).applied, legs)]
        legs = flown_by(legs, changes.spacecraft)
    else:
        legs = [*map(changes.applied, legs)]
    return LegSource(legs, [item.revs for item in items], [None] * len(legs), settings)
