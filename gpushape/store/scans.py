"""A scan's file, as users read it."""

import math
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from gpushape.astro.epochs import iso_date
from gpushape.astro.period import period_days
from gpushape.bodies import Bodies
from gpushape.errors import GpushapeWarning, InputError
from gpushape.mission.objective import MOST_MASS, OBJECTIVES, Objective, objective_for
from gpushape.mission.options import OPTIONS
from gpushape.mission.spacecraft import TABLES, Spacecraft
from gpushape.status import Status
from gpushape.store import ranking, showing, variants
from gpushape.store.datasets import as_dataset
from gpushape.store.layout import origin_group
from gpushape.store.passes import flagged
from gpushape.store.reader import Header, open_file, read_header, read_inputs
from gpushape.store.transfers import Transfers
from gpushape.store.variables import read_variable, with_derived

if TYPE_CHECKING:
    import pandas
    import xarray

# The default separation, as a share of the origin's period: two months for the Earth. A valley
# that crosses the grid at a slant has a false minimum every few cells, well inside that.
_SEPARATION_SHARE = 1 / 6


@dataclass(frozen=True, eq=False, repr=False)
class Scan(Header):
    """A scan's settings, axes and progress. Costs stay on the disk until they are asked for."""

    @cached_property
    def origin(self) -> Bodies:
        """The body that transfers leave from, or the bodies along the `origin` axis."""
        return Bodies.from_arrays(read_inputs(self.path, origin_group(self.axes)))

    @cached_property
    def targets(self) -> Bodies:
        """The bodies along the `target` axis."""
        return Bodies.from_arrays(read_inputs(self.path, "targets"))

    @property
    def quantities(self) -> tuple[str, ...]:
        """The stored `variables`, and what follows from them."""
        return with_derived(self.variables)

    @property
    def varied(self) -> tuple[str, ...]:
        """The leading axes that are numbers of the spacecraft, such as `thrust_n`."""
        return variants.varied_axes(self)

    @property
    def is_round_trip(self) -> bool:
        """Whether each cell is a way out with its best way home."""
        return "return_mjd" in self.variables

    def __len__(self) -> int:
        return math.prod(self.shape)

    def __getitem__(self, index: Any) -> Transfers:
        """Load the cells with these row numbers in `to_pandas`, or those of a mask over all."""
        if isinstance(index, slice):
            return self.cells(np.arange(*index.indices(len(self))))
        picks = np.asarray(None if isinstance(index, tuple) else index)
        if picks.dtype == bool and picks.shape in (self.shape, (len(self),)):
            return self.cells(np.flatnonzero(picks))
        if picks.size and picks.dtype.kind not in "iu":
            raise InputError(
                f"Index a scan by numbers of cells, or by a mask of the shape {self.shape}; "
                "read() gives its columns, as arrays over its axes."
            )
        if np.any((picks < -len(self)) | (picks >= len(self))):
            raise IndexError(f"{self.path} has {len(self):,} cells.")
        return self.cells(picks.ravel().astype(np.int64) % len(self))

    def __repr__(self) -> str:
        sizes = " × ".join(f"{len(axis):,} {name}" for name, axis in self.axes.items())
        state = "" if self.complete else f", {self.percent_done} % done"
        return f"<{type(self).__name__} {self.path.name}: {sizes}, {self.settings['model']}{state}>"

    def _repr_html_(self) -> str:
        facts = Header.describe(self) | {"model": self.settings["model"]}
        shown = [{"item": name, "value": value} for name, value in facts.items()]
        return showing.html_table(repr(self), shown)

    def to_pandas(
        self, target: str | None = None, *, origin: str | None = None
    ) -> "pandas.DataFrame":
        """What `read` loads, as a DataFrame with a row for each cell."""
        return self.read(target, origin=origin).to_pandas()

    def to_xarray(
        self, target: str | None = None, *, origin: str | None = None
    ) -> "xarray.Dataset":
        """What `read` loads, as a Dataset over the file's axes, with dates and units."""
        axes = [
            name for name in self.axes if {"target": target, "origin": origin}.get(name) is None
        ]
        return as_dataset(self.read(target, origin=origin), axes, self.settings)

    def objective(self, name: str | None = None) -> Objective:
        """What ranks the cells: the objective of this name, or else the file's own."""
        if name is None:
            return self._own_objective
        chosen = OBJECTIVES[OPTIONS["objective"].read(name)]
        if chosen.column not in self.quantities:
            raise InputError(
                f"{self.path} has no {chosen.column}, as it was made without --mass and --isp; "
                "leave out --objective."
            )
        return chosen

    def spacecraft_of(self, row: Mapping[str, Any]) -> Spacecraft:
        """The spacecraft of one of its rows."""
        return variants.spacecraft_of(self, row)

    def bodies_of(self, row: Mapping[str, Any]) -> tuple[Bodies, Bodies]:
        """The origin and the target of one of its rows."""
        origin = self.origin.find(row["origin"]) if "origin" in self.axes else 0
        return self.origin.take([origin]), self.targets.take([self.target_index(row["target"])])

    def top(
        self,
        n: int | None = 10,
        *,
        per_target: bool = False,
        target: str | None = None,
        origin: str | None = None,
        separation_days: float | None = None,
        catalog_columns: Sequence[str] = (),
        objective: str | None = None,
        within_percent: float | None = None,
        vary: Any = None,
    ) -> Transfers:
        """The `n` best launch opportunities, or all of them for None.

        An opportunity is a cell that no cell of its target beats within `separation_days` along
        both time axes. Zero ranks every cell. `per_target` gives only each target's best.
        `catalog_columns` adds those of the targets' catalog, such as H. With several origins,
        each pair of an origin and a target counts as a target. `objective` is "dv", "propellant"
        or "mass", for the most final mass. `within_percent` gives each target's shortest flight
        that is within that much of its best.

        A scan that varied the spacecraft gives `n` targets for each of its values, or for those
        that `vary` names.
        """
        count = ranking.row_count(n, math.prod(self.shape))
        goal = self.objective(objective)
        if separation_days is not None:
            separation_days = OPTIONS["separation_days"].read(separation_days)
        within = self.check_within(within_percent)
        if within is not None and separation_days is not None:
            raise InputError("--within gives one row a target; leave out --separation.")
        per_target |= within is not None or (bool(self.varied) and separation_days is None)
        self.warn_if_unfinished()
        bodies, found = self.box(target, origin)[len(self.varied) :], []
        with open_file(self.path) as file:
            for values in variants.boxes_of(variants.chosen_values(self, vary)):
                per_pair = per_target or separation_days != 0
                parts = partial(ranking.read_parts, file, goal, values + bodies)
                cells, costs = ranking.best_cells(parts(), count, per_pair=per_pair)
                if within is not None:
                    cells = ranking.shortest_within(parts(), cells, costs, within)
                elif per_pair and not per_target and "depart_mjd" in self.axes:
                    reach = partial(self.separation_cells, separation_days)
                    cells = ranking.best_opportunities(file, goal, cells, costs, reach, count)
                found.append(cells)
        return flagged(self.cells(variants.in_turns(found), catalog_columns))

    def read(self, target: str | None = None, *, origin: str | None = None) -> Transfers:
        """Load every cell, or those of one target or origin, as arrays over the other axes."""
        self.warn_if_unfinished()
        index = tuple(
            part if part.start is None else part.start for part in self.box(target, origin)
        )
        with open_file(self.path) as file:
            columns = {name: read_variable(file, name, index) for name in self.quantities}
        axes = np.meshgrid(*self.axes.values(), indexing="ij", sparse=True, copy=False)
        for name, axis in zip(self.axes, axes, strict=True):
            columns[name] = np.broadcast_to(axis, self.shape)[*index, ...]
        return Transfers(_with_both_times(columns), self)

    def count_statuses(
        self, target: str | None = None, *, origin: str | None = None
    ) -> dict[Status, int]:
        """How many cells have each status that occurs."""
        with open_file(self.path) as file:
            return ranking.count_statuses(file, self.box(target, origin))

    def describe(self) -> dict[str, Any]:
        """The progress, the settings and the count of each status, as plain values."""
        settings = {}
        for name, value in self.settings.items():
            if name in ("depart", "arrive", "tof_days") and value:
                show = "{:g}".format if name == "tof_days" else iso_date
                value = "..".join(map(show, value))
            if value is not None:
                settings[name] = "; ".join(map(str, value)) if isinstance(value, list) else value
        counts = self.count_statuses()
        return {
            **super().describe(),
            **settings,
            **{f"cells_{status.label}": count for status, count in counts.items()},
        }

    def why_none(self, target: str | None = None, origin: str | None = None) -> str:
        """The statuses of the whole scan or of some bodies, with their advice."""
        counts = self.count_statuses(target, origin=origin).items()
        return "; ".join(f"{n:,} {status.label} ({status.advice})" for status, n in counts)

    def target_index(self, name: str) -> int:
        """Where a target lies on its axis, by name, number or designation."""
        (exact,) = np.nonzero(self.axes["target"] == name)
        return int(exact[0]) if len(exact) == 1 else int(self.targets.find(str(name)))

    def box(self, target: str | None, origin: str | None) -> ranking.Box:
        """A slice for each leading axis: one body, or all for None. A lone origin is checked."""
        places = {
            "origin": None if origin is None else self.origin.find(origin),
            "target": None if target is None else self.target_index(target),
        }
        return (slice(None),) * len(self.varied) + tuple(
            slice(None) if place is None else slice(place, place + 1)
            for axis, place in places.items()
            if axis in self.axes
        )

    def check_within(self, percent: float | None) -> float | None:
        """A percentage for `top`, which needs more than each target's best cell to choose from."""
        if percent is not None and "depart_mjd" not in self.axes:
            raise InputError(
                f"{self.path} has no grid of flight times for --within to choose from; make one "
                "with gpushape scan, without --keep target."
            )
        return None if percent is None else OPTIONS["within_percent"].read(percent)

    @cached_property
    def _own_objective(self) -> Objective:
        if "isp_s" in self.varied and MOST_MASS.column in self.quantities:
            return MOST_MASS
        craft = Spacecraft.of_settings({name: self.settings.get(name) for name in TABLES})
        carries = any(self.settings.get(name) for name in ("drop_mass_kg", "sample_mass_kg"))
        return objective_for(craft, changes_mass=carries)

    def separation_cells(self, separation_days: float | None, pair: int) -> tuple[int, int]:
        """The separation in cells along the two time axes."""
        if separation_days is None:
            origin = pair // len(self.axes["target"]) % len(self.origin)
            orbit = self.origin.elements(origin, self.axes["depart_mjd"][0])
            separation_days = _SEPARATION_SHARE * float(period_days(orbit, self.origin.mu_km3_s2))
        down, across = (
            max(1, int(min(separation_days / self.settings[step], 1e9)))
            for step in ("depart_step_days", "tof_step_days")
        )
        return down, across

    def cells(self, cells: np.ndarray, catalog_columns: Sequence[str] = ()) -> Transfers:
        """The cells with these numbers, counted in C order."""
        with open_file(self.path) as file:
            columns = {
                name: read_variable(file, name, np.asarray(cells)) for name in self.quantities
            }
        indices = dict(zip(self.axes, np.unravel_index(cells, self.shape), strict=True))
        columns |= {name: axis[indices[name]] for name, axis in self.axes.items()}
        taken = Transfers(_with_both_times(columns)).header
        for name in OPTIONS["catalog_columns"].read(catalog_columns):
            of_origins = self.origin.columns if "origin" in self.axes else {}
            if name not in {*of_origins, *self.targets.columns}:
                known = ", ".join({**self.targets.columns, **of_origins}) or "none"
                raise InputError(f"The targets have no column {name!r}; they have {known}.")
            if name in of_origins:
                columns[f"origin_{name}"] = of_origins[name][indices["origin"]]
            if name in self.targets.columns:
                key = f"catalog_{name}" if name in taken else name
                columns[key] = self.targets.columns[name][indices["target"]]
        return Transfers(_with_both_times(columns), self)

    def warn_if_unfinished(self) -> None:
        """Say so if the file is not complete by now."""
        now = self if self.complete else read_header(self.path)
        if not now.complete:
            warnings.warn(
                f"{self.path} is unfinished ({now.percent_done} % done), so better transfers may "
                f"be missing; finish it with gpushape {self.kind} --resume.",
                GpushapeWarning,
                stacklevel=3,
            )


def open_scan(path: str | os.PathLike[str]) -> Scan:
    """Open a scan's file, finished or not. Nothing is held open, so there is nothing to close."""
    return Scan(**vars(read_header(os.path.expanduser(path), kind="scan")))


def _with_both_times(columns: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    columns = dict(columns)
    if "tof_days" in columns:
        columns["arrive_mjd"] = columns["depart_mjd"] + columns["tof_days"]
    else:
        columns["tof_days"] = columns["arrive_mjd"] - columns["depart_mjd"]
    columns["revs"] = np.where(columns["status"] == Status.OK, columns["revs"], -1)
    return columns
