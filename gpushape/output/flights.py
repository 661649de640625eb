"""Choosing the trajectory of a file that is to be exported or drawn."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpushape.astro.epochs import iso_date
from gpushape.errors import GpushapeError, GpushapeWarning, InputError
from gpushape.kernels.models import Model
from gpushape.mission.leg import Leg, route_name
from gpushape.mission.options import OPTIONS
from gpushape.solve.paths.estimates import (
    estimated_trajectory,
    modelled_trajectory,
    stored_trajectory,
)
from gpushape.solve.paths.trajectory import Trajectory
from gpushape.solve.results import Solutions
from gpushape.solve.rows import scan_rows, solutions_among
from gpushape.solve.sources import Source, chosen_rows, open_results, scan_legs
from gpushape.solve.summary import MOST_NAMED, tour_name
from gpushape.store.scans import Scan

_KINDS = {"optimal": "optimum", "refined": "refined shape"}


@dataclass(frozen=True, eq=False)
class NamedPath:
    """One leg, or the legs of a tour in order, each with its path. `method` says what made them."""

    title: str
    method: str
    legs: tuple[Leg, ...]
    paths: tuple[Trajectory, ...]

    @property
    def starts_days(self) -> np.ndarray:
        """When each leg begins, counted from the first."""
        return np.nan_to_num([leg.depart_mjd - self.legs[0].depart_mjd for leg in self.legs])

    @property
    def holds_thrust(self) -> bool:
        """Whether its method kept to the engine's thrust."""
        return self.method in (*_KINDS.values(), _model_text("fuel"))

    @property
    def propellant_kg(self) -> float:
        """Of all legs; NaN with no spacecraft."""
        return sum(path.propellant_kg for path in self.paths)

    @property
    def dv_km_s(self) -> float:
        """Of all legs."""
        return sum(path.dv_km_s for path in self.paths)

    @property
    def cost_text(self) -> str:
        """Such as "262.08 kg, 5.650 km/s"."""
        burnt = "" if np.isnan(self.propellant_kg) else f"{self.propellant_kg:.2f} kg, "
        return f"{burnt}{self.dv_km_s:.3f} km/s"

    @property
    def summary(self) -> str:
        """The method, cost, times and revolutions in a line."""
        first, days = self.legs[0].depart_mjd, self.starts_days[-1] + self.legs[-1].tof_days
        parts = [f"{self.method.capitalize()}: {self.cost_text}", f"{days:.6g} days"]
        if self.legs[0].spacecraft.tables:
            parts.insert(1, f"{self.paths[-1].mass_kg[-1]:.2f} kg delivered")
        if not np.isnan(first):
            parts.append(
                " to ".join(iso_date(mjd).partition("T")[0] for mjd in (first, first + days))
            )
        revs = " + ".join(str(path.revs) for path in self.paths) + " rev."
        return ", ".join(
            [*parts, revs if len(self.legs) < MOST_NAMED else f"{len(self.legs)} legs"]
        )


def choose_flight(
    source: Source,
    *,
    rank: Any = None,
    target: str | None = None,
    origin: str | None = None,
    leg: Any = None,
    rows: Any = None,
    vary: Any = None,
) -> NamedPath:
    """Row `rank` of what `top` lists, of a `target` or `origin` if given; a tour; or one `leg`.

    Of `rows` that were picked from the source, `rank` counts those, and of several tours, those.
    With no rank, a trade study gives the best of all its spacecraft.
    """
    opened = open_results(source)
    rank, leg = (v if v is None else OPTIONS[n].read(v) for n, v in (("rank", rank), ("leg", leg)))
    if vary is not None and (rows is not None or not opened.varied):
        raise InputError("--vary chooses among the spacecraft of a scan that varied them; drop it.")
    if (rows := chosen_rows(source, rows)) is not None:
        if leg is not None or target is not None or origin is not None:
            raise InputError("The rows are picked already; choose among them with --rank alone.")
        if isinstance(opened, Solutions):
            picked = _at_rank(solutions_among(opened, rows), rank)
            return solved_flight(picked, list(range(len(picked))))
        return scanned_flight(opened, _at_rank(scan_rows(opened, rows), rank))
    if isinstance(opened, Solutions):
        if vary is not None:
            opened = opened.with_values(vary)
        if opened.settings.get("tour") and (opened.others or target is origin is None):
            opened, rank = opened.tour(rank or 1), None
        return solved_flight(opened, _chosen_legs(opened, rank, target, origin, leg))
    if leg is not None:
        raise InputError(f"{opened.path} is a scan, which has no legs; choose with --rank.")
    some = {} if vary is None else {"vary": vary}
    best = opened.top(rank or 1, target=target, origin=origin, **some)
    if not (rows := best.rows()):
        why = opened.why_none(target, origin)
        raise InputError(f"{opened.path} has no transfer with a cost: {why}.")
    if rank is None:
        goal = opened.objective()
        rank = 1 + int(np.argmin(goal.cost(best[goal.column])))
    return scanned_flight(opened, _at_rank(rows, rank))


def scanned_flight(scan: Scan, row: dict[str, Any]) -> NamedPath:
    """The trajectory behind a row of `Scan.top`, which for a round trip has two legs."""
    found, legs, paths = scan_legs(scan, [row]), list[Leg](), list[Trajectory]()
    for leg, revs in zip(found.legs, found.hints, strict=True):
        if paths and leg.spacecraft.burns_mass:
            leg = leg.flown_with(mass_kg=paths[-1].mass_kg[-1] + legs[-1].link.mass_change_kg)
        legs.append(leg)
        paths.append(_scanned_path(scan, leg, revs))
    title = route_name(legs[0].origin, *(leg.target for leg in legs))
    return NamedPath(title, _model_text(scan.settings["model"]), tuple(legs), tuple(paths))


def _scanned_path(scan: Scan, leg: Leg, revs: int) -> Trajectory:
    try:
        return stored_trajectory(leg, revs, scan.settings)
    except GpushapeError:
        if scan.settings["model"] != "fuel":
            raise
    counted = replace(leg, revs_min=revs, revs_max=revs)
    path = estimated_trajectory(counted, Model("fuel", scan.settings["accuracy"]))
    warnings.warn(
        f"The transfer to {leg.target} is near the engine's limit, and its path is only as "
        "exact as the scan; check it with gpushape optimize.",
        GpushapeWarning,
        stacklevel=3,
    )
    return path


def solved_flight(solutions: Solutions, indices: list[int]) -> NamedPath:
    """These legs of a solver's, which must follow one another."""
    items = [solutions.items[index] for index in indices]
    paths = tuple(solutions.trajectory(index) for index in indices)
    method = _KINDS.get(items[0].kind) or _model_text(solutions.settings["model"])
    legs = tuple(item.leg for item in items)
    title = tour_name(legs)
    if len(legs) == 1 and legs[0].target:
        title = route_name(legs[0].origin, legs[0].target)
    return NamedPath(title, method, legs, paths)


def shape_flight(flight: NamedPath) -> NamedPath:
    """The `keplerian` shape between the same ends. It raises if none fits."""
    legs, paths = list[Leg](), list[Trajectory]()
    for leg, path in zip(flight.legs, flight.paths, strict=True):
        mass_kg = paths[-1].mass_kg[-1] + legs[-1].link.mass_change_kg if paths else leg.mass_kg
        legs.append(leg.flown_with(mass_kg=mass_kg))
        paths.append(modelled_trajectory(legs[-1], path.revs, "keplerian"))
    return NamedPath(flight.title, _model_text("keplerian"), tuple(legs), tuple(paths))


def _chosen_legs(
    solutions: Solutions, rank: int | None, target: str | None, origin: str | None, leg: int | None
) -> list[int]:
    if leg is not None:
        if rank is not None or target is not None or origin is not None:
            raise InputError("--leg picks one row by itself; drop --rank, --target and --from.")
        if leg > len(solutions):
            raise InputError(f"--leg is {leg}; give 1 to {len(solutions)}.")
        return [leg - 1]
    if solutions.settings.get("tour") and target is None and origin is None:
        return list(range(len(solutions)))
    # A failed leg says why when asked for its path.
    order = solutions.ranked(target=target, origin=origin) or solutions.between(origin, target)[:1]
    return [_at_rank(order, rank)]


def _at_rank(rows: list[Any], rank: int | None) -> Any:
    if rank is not None and rank > len(rows):
        raise InputError(f"--rank is {rank}, but there are only {len(rows)} rows; give less.")
    return rows[(rank or 1) - 1]


def _model_text(model: str) -> str:
    return f"{model} shape" if model in ("rapid", "keplerian", "spline") else f"{model} model"
