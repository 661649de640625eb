"""The bodies to visit, in order, each with its window of epochs."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.astro.epochs import iso_date
from gpushape.astro.period import period_days
from gpushape.bodies import Bodies, read_catalog, resolve
from gpushape.errors import InputError
from gpushape.kernels.operations import Operations
from gpushape.scanning import values
from gpushape.scanning.costs import SPACECRAFT
from gpushape.scanning.mission import path_text
from gpushape.scanning.mission_file import FLAGS
from gpushape.scanning.operations import choose_operations
from gpushape.solve.leg import Leg

_EXAMPLE = "--visit earth@2028-01-01..2029-06-01 --visit mars@2030-01-01..2032-01-01"


@dataclass(frozen=True, eq=False)
class Itinerary:
    """A tour's epochs are its launch and then each arrival; leg i leaves `stays[i]` after the ith.

    `craft` is a leg with no ends, which has the launch mass, the engine and the counts.
    """

    bodies: Bodies
    windows: np.ndarray  # (visits, 2), in MJD
    stays: np.ndarray  # (legs,), in days, of which the first is zero
    craft: Leg

    @property
    def legs(self) -> int:
        """The number of legs."""
        return len(self.stays)

    def name(self, leg: int) -> str:
        """A leg's two bodies."""
        return " to ".join(self.bodies.names[leg : leg + 2])

    def operations(self, leg: int) -> Operations:
        """Only the first leg has a launcher, and only the last may arrive with speed."""
        whole = self.craft.operations
        return replace(
            whole,
            launch_vinf_km_s=whole.launch_vinf_km_s * (leg == 0),
            arrival_vinf_km_s=whole.arrival_vinf_km_s * (leg == self.legs - 1),
        )

    def leg(self, leg: int, epochs: np.ndarray, mass_kg: float) -> Leg:
        """One leg of the tour at these epochs."""
        depart, arrive = float(epochs[leg] + self.stays[leg]), float(epochs[leg + 1])
        return replace(
            self.craft,
            start=self.bodies.states(leg, depart),
            end=self.bodies.states(leg + 1, arrive),
            tof_days=arrive - depart,
            depart_mjd=depart,
            mass_kg=mass_kg,
            name=self.name(leg),
            operations=self.operations(leg),
        )

    @property
    def periods(self) -> np.ndarray:
        """For each visit, the days over which cost can go through a whole cycle.

        That is the shortest period among the body and those before and after it.
        """
        elements = self.bodies.elements(np.arange(len(self.bodies)), self.windows[:, 0])
        own = np.pad(period_days(elements, self.craft.mu_km3_s2), 1, constant_values=np.nan)
        return np.nan_to_num(np.fmin.reduce([own[:-2], own[1:-1], own[2:]]), nan=1.0)


def read_itinerary(options: Mapping[str, Any]) -> Itinerary:
    """Check the arguments of `search`, of which those that are absent take defaults."""
    visits = [_visit(visit) for visit in _several(options.get("visits", ()))]
    if len(visits) < 2:
        raise InputError(f"A search needs two visits or more, in order; give {_EXAMPLE}.")
    names, given = [name for name, _ in visits], np.array([window for _, window in visits])
    stays = _stays(options.get("stay_days"), len(visits) - 2)
    windows, craft = _reachable(names, given, stays), _craft(options)

    read = partial(read_catalog, mu_km3_s2=craft.mu_km3_s2, span_mjd=(windows.min(), windows.max()))
    files = {
        key: read(path_text(options[key], f"--{key}"), needed=names)
        for key in ("bodies", "catalog")
        if key in options
    }
    bodies = resolve(
        names,
        bodies_file=files.get("bodies"),
        catalog=files.get("catalog"),
        mu_km3_s2=craft.mu_km3_s2,
    )
    for visit, ((first, last), stay) in enumerate(zip(windows, [*stays, 0.0], strict=True)):
        bodies.take([visit]).check_span(first, last + stay)
    itinerary = Itinerary(bodies, windows, stays, craft)
    longest = windows[1:, 1] - windows[:-1, 0]
    if (longest > values.MAX_REVS * itinerary.periods[1:]).any():
        raise InputError(
            f"A flight of up to {longest.max():g} days is more than {values.MAX_REVS} revolutions "
            "of these orbits; check the windows of --visit, and --mu."
        )
    return itinerary


def _several(value: Any) -> list[Any]:
    one = isinstance(value, str) or getattr(value, "ndim", None) == 0
    return list(value) if isinstance(value, Iterable) and not one else [value]


def _visit(visit: Any) -> tuple[str, tuple[float, float]]:
    parts = visit.rsplit("@", 1) if isinstance(visit, str) else _several(visit)
    if len(parts) != 2 or isinstance(visit, Mapping):
        raise InputError(f"--visit is {visit!r}; give a body and its window, as in {_EXAMPLE}.")
    name, *others = values.texts(parts[0], "The body of a --visit")
    if others:
        raise InputError(f"--visit has the bodies {parts[0]!r}; give one for each visit.")
    return name, values.span(parts[1], f"--visit {name}", values.epoch)


def _stays(value: Any, stops: int) -> np.ndarray:
    given = [] if value is None else _several(value)
    parts = [part for v in given for part in (v.split(",") if isinstance(v, str) else [v])]
    days = [values.number(part, "--stay") for part in parts] or [0.0]
    if min(days) < 0:
        raise InputError(f"--stay is {min(days):g}; give days, zero or more.")
    if not stops and any(days):
        raise InputError("--stay is for a stop between two legs; add a --visit, or leave it out.")
    if len(days) not in (1, stops):
        raise InputError(
            f"--stay has {len(days)} values for {stops} stop(s); give one, or one for each stop."
        )
    return np.array([0.0, *np.broadcast_to(days, stops)])


def _reachable(names: list[str], windows: np.ndarray, stays: np.ndarray) -> np.ndarray:
    """The windows, less the epochs that would put the visits out of order."""
    windows = windows.copy()
    for leg, stay in enumerate(stays):
        leaves, closes = windows[leg, 0] + stay, windows[leg + 1, 1]
        if closes <= leaves:
            raise InputError(
                f"The window of {names[leg + 1]} ends on {iso_date(closes)}, but {names[leg]} "
                f"cannot be left before {iso_date(leaves)}; give the visits in order, a later "
                "window or a shorter --stay."
            )
        windows[leg + 1, 0] = max(windows[leg + 1, 0], leaves)
    for leg in reversed(range(len(stays))):
        latest = max(windows[leg + 1, 1] - stays[leg], windows[leg, 0])
        windows[leg, 1] = min(windows[leg, 1], latest)
    return windows


def _craft(options: Mapping[str, Any]) -> Leg:
    given: dict[str, Any] = {"mu_km3_s2": MU_SUN_KM3_S2} | {
        name: values.positive(options[name], "--" + FLAGS[name])
        for name in (*SPACECRAFT, "mu_km3_s2")
        if name in options
    }
    given["revs_min"], given["revs_max"] = values.revolutions(options.get("revs"))
    nowhere = np.full(6, np.nan)
    craft = Leg(nowhere, nowhere, math.nan, **given, operations=choose_operations(options))
    if craft.dry_mass_kg > craft.mass_kg:
        raise InputError(
            f"--dry-mass {craft.dry_mass_kg:g} is more than --mass {craft.mass_kg:g}; give the "
            "mass with empty tanks."
        )
    return craft
