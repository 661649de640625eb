"""Solved legs, in memory and on the disk."""

import importlib
import itertools
import json
import numbers
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gpushape.bodies.names import find, keys_of, not_found
from gpushape.errors import GpushapeError, GpushapeWarning, InputError
from gpushape.interrupts import interrupts_put_off, noticing_interrupts
from gpushape.mission.objective import OBJECTIVES, objective_for
from gpushape.mission.options import OPTIONS
from gpushape.mission.values import path_text
from gpushape.mission.varying import Variations
from gpushape.solve.chains import following, solve_in_turn
from gpushape.solve.parallel import Item, Progress, map_legs, worker_count
from gpushape.solve.paths.trajectory import Trajectory
from gpushape.solve.solution import Solution
from gpushape.solve.stored import (
    Group,
    from_contents,
    names_of,
    table_of,
    to_contents,
    tour_numbers,
    varied_columns,
)
from gpushape.solve.summary import tours_table
from gpushape.status import Status
from gpushape.store import disk
from gpushape.store.columns import Columns
from gpushape.store.files import check_not_source, kind_of
from gpushape.store.quantities import COSTATES
from gpushape.store.ranking import row_count
from gpushape.store.reader import read_header
from gpushape.store.solution_file import KIND, read_solutions, write_solutions
from gpushape.store.transfers import Transfers
from gpushape.store.variants import SAME_VALUE

if TYPE_CHECKING:
    import pandas

File = str | os.PathLike[str]

# The module whose `rebuild` turns a solution of each kind into its trajectory.
_REBUILDERS = {"refined": "gpushape.solve.refine", "optimal": "gpushape.solve.indirect"}


@dataclass(frozen=True, eq=False, repr=False)
class Solutions(Columns):
    """What a solver made of each leg, in the order of the legs.

    If `settings["tour"]` is true, the legs follow one another in one mission. `total` legs were
    asked for, of which an interrupted run has fewer. The columns of `table` are attributes too, and
    an index or a mask picks legs. A search keeps the legs of the next best tours as `others`:
    `tours` lists them all, and `tour` gives one.
    """

    items: tuple[Solution, ...]
    settings: dict[str, Any]
    total: int
    path: Path | None = None
    others: tuple[Group, ...] = ()

    @classmethod
    def of(cls, items: Iterable[Solution], settings: Mapping[str, Any]) -> "Solutions":
        """Solutions that are not saved yet. Legs that would end under their dry mass fail here."""
        checked = tuple(item.with_final_mass().within_tanks() for item in items)
        return cls(checked, json.loads(json.dumps(dict(settings), default=_plain)), len(checked))

    @classmethod
    def of_tours(
        cls, tours: Iterable[Iterable[Solution]], settings: Mapping[str, Any]
    ) -> "Solutions":
        """One tour or several, best first, each as its legs in order."""
        best, *others = (cls.of(legs, {**settings, "tour": True}) for legs in tours)
        return replace(best, others=tuple(other.items for other in others))

    def __len__(self) -> int:
        return len(self.items)

    def __repr__(self) -> str:
        rivals = f"; the best of {1 + len(self.others)} tours" * bool(self.others)
        return f"<Solutions: {int(self.table.ok.sum())} of {len(self)} legs ok{rivals}>"

    def _repr_html_(self) -> str:
        return self.brief._repr_html_()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or "items" not in vars(self):  # as while unpickling
            raise AttributeError(name)
        return getattr(self.table, name)

    def __getitem__(self, index: Any) -> "Solutions":
        chosen = np.atleast_1d(np.arange(len(self))[index]).tolist()
        whole = chosen == list(range(len(self)))  # a part of a tour is only a list of legs
        settings = {name: value for name, value in self.settings.items() if whole or name != "tour"}
        return Solutions(tuple(self.items[i] for i in chosen), settings, len(chosen))

    @property
    def varied(self) -> tuple[str, ...]:
        """The numbers of the spacecraft that were varied in the scan that they came from."""
        return tuple(self.settings.get("varied", ()))

    @cached_property
    def table(self) -> Transfers:
        """A row a leg, with what a trade study varied, and with both bodies if origins differ."""
        varied = varied_columns(self.items, self.varied)
        return Transfers({**varied, **names_of(self.items), **table_of(self.items)}, self)

    @property
    def tours(self) -> Transfers:
        """A row for each tour, best first, with its route, its dates and its totals."""
        if not self.settings.get("tour"):
            raise InputError("These legs are no tour; their table has a row for each.")
        varied = varied_columns([legs[0] for legs in self._groups], self.varied)
        return Transfers({**varied, **tours_table(self._groups).columns}, self)

    def tour(self, rank: int) -> "Solutions":
        """The tour in this row of `tours`, counted from 1."""
        if (rank := OPTIONS["rank"].read(rank)) > (count := len(self._groups)):
            held = "this is one tour" if count == 1 else f"there are {count} tours"
            raise InputError(f"--rank is {rank}, but {held}; --leg picks a leg of one.")
        items = self._groups[rank - 1]
        return Solutions(items, self.settings, self.total if rank == 1 else len(items), self.path)

    def with_values(self, vary: Any) -> "Solutions":
        """The legs, or the tours, whose spacecraft has these values of a trade study."""
        table = self.tours if self.settings.get("tour") else self.table
        kept = np.ones(len(table), bool)
        for name, wanted in Variations.read(vary).axes.items():
            if name not in self.varied:
                raise InputError(f"These solutions did not vary {name}; leave it out of --vary.")
            kept &= np.isclose(table[name][:, None], wanted, SAME_VALUE, 0).any(axis=1)
        if not kept.any():
            raise InputError("None of these solutions has the values of --vary; give others.")
        if not self.settings.get("tour"):
            return self[kept]
        best, *others = itertools.compress(self._groups, kept)
        return Solutions(best, self.settings, len(best), self.path, tuple(others))

    @property
    def all_legs(self) -> "Solutions":
        """The legs of every tour as one list, in which the column `tour` tells them apart."""
        if not self.others:
            return self
        items = (item for group in self._groups for item in group)
        pairs = zip(items, tour_numbers(self._groups)["tour"].tolist(), strict=True)
        marked = tuple(replace(item, values={"tour": n, **item.values}) for item, n in pairs)
        return Solutions(marked, {**self.settings, "tour": False}, len(marked))

    @property
    def _groups(self) -> tuple[Group, ...]:
        return (self.items, *self.others)

    @property
    def brief(self) -> Transfers:
        """The `table` as it fits a screen: without costates, or a name that the bodies repeat."""
        columns = self.table.columns
        hidden = {*COSTATES, *["name"] * ("target" in columns)}
        return Transfers({name: a for name, a in columns.items() if name not in hidden}, self)

    def to_pandas(self) -> "pandas.DataFrame":
        """The `table` as a DataFrame."""
        return self.table.to_pandas()

    def ranked(
        self,
        n: int | None = None,
        *,
        per_target: bool = False,
        target: str | None = None,
        origin: str | None = None,
        objective: str | None = None,
    ) -> list[int]:
        """The positions of the `n` best legs, or of the best of each name.

        A tour's legs are no rivals, and keep their order.
        """
        count = row_count(n, len(self))
        good = [i for i in self.between(origin, target) if self.items[i].status == Status.OK]
        goal = objective_for(*(item.leg.spacecraft for item in self.items))
        if objective is not None:
            goal = OBJECTIVES[OPTIONS["objective"].read(objective)]
        if goal.column not in self.table.columns:
            raise InputError(f"These solutions have no {goal.column}; leave out --objective.")
        by_cost = sorted(good, key=goal.cost(self.table[goal.column]).__getitem__)
        order = good if self.settings.get("tour") else by_cost
        if per_target:
            best = {self.items[index].leg.name: index for index in reversed(order)}
            order = [index for index in order if best[self.items[index].leg.name] == index]
        return order[:count]

    def named(self, name: str) -> list[int]:
        """The positions of the legs with this name, or that end at the body of this name."""
        legs, keys = [item.leg for item in self.items], keys_of(str(name))
        found = [i for i, leg in enumerate(legs) if leg.name == name] or [
            i for i, leg in enumerate(legs) if keys & keys_of(leg.target or leg.name)
        ]
        if not found:
            raise InputError(not_found(str(name), self.table.name.astype(str)))
        return found

    def between(self, origin: str | None, target: str | None) -> list[int]:
        """The positions of the legs from one body to another. None stands for any."""
        indices = list(range(len(self))) if target is None else self.named(target)
        if origin is None:
            return indices
        starts = np.array([self.items[i].leg.origin for i in indices])
        distinct = np.unique(starts)
        if (found := find(str(origin), distinct, {})) is None:
            raise InputError(not_found(str(origin), distinct))
        return [i for i, start in zip(indices, starts, strict=True) if start == distinct[found]]

    def top(
        self,
        n: int | None = 10,
        *,
        per_target: bool = False,
        target: str | None = None,
        origin: str | None = None,
        objective: str | None = None,
    ) -> Transfers:
        """The `n` cheapest legs, or all that have a cost for None."""
        order = self.ranked(
            n, per_target=per_target, target=target, origin=origin, objective=objective
        )
        return self.table[np.array(order, int)]

    def trajectory(self, index: int = 0) -> Trajectory:
        """The path of the leg at this position, counted from 0."""
        if not isinstance(index, numbers.Integral) or not -len(self) <= index < len(self):
            raise InputError(f"There is no leg {index!r}; give 0 to {len(self) - 1}.")
        item = self.items[index]
        if item.status != Status.OK:
            raise GpushapeError(
                f"{item.leg.name or 'The leg'} has no trajectory, as its status is "
                f"{item.status.label}: {item.status.advice}."
            )
        if item.kind in _REBUILDERS:
            return importlib.import_module(_REBUILDERS[item.kind]).rebuild(item)
        from gpushape.solve.paths.estimates import stored_trajectory

        return stored_trajectory(item.leg, item.revs, self.settings)

    def save(self, path: File, *, force: bool = False) -> "Solutions":
        """Write an HDF5 file, whole or not at all. Returns these solutions with their `path`."""
        output = check_output(path, self.settings, force)
        total = self.total + sum(map(len, self.others))
        write_solutions(output, to_contents(self._groups, self.settings, total), force=force)
        return replace(self, path=output)

    def describe(self) -> dict[str, Any]:
        """The file, the settings and the count of each status, as plain values."""
        statuses, counts = np.unique(self.table.status, return_counts=True)
        return {
            **(read_header(self.path).describe() if self.path else {}),
            **{
                name: "; ".join(map(str, value)) if isinstance(value, list) else value
                for name, value in self.settings.items()
                if value is not None
            },
            **({"tours": len(self._groups)} if self.others else {}),
            **{f"legs_{Status(s).label}": int(n) for s, n in zip(statuses, counts, strict=True)},
        }


def open_solutions(path: File) -> Solutions:
    """Read what `refine`, `optimize` or `search` saved."""
    header, contents = read_solutions(path_text(path, "The file"))
    if not header.complete:
        warnings.warn(
            f"{header.path} holds {header.done} of {header.total} legs, as its run was stopped.",
            GpushapeWarning,
            stacklevel=2,
        )
    best, *others = from_contents(contents)
    total = header.total - sum(map(len, others))
    return Solutions(best, header.settings, total, header.path, tuple(others))


def check_output(output: File, settings: Mapping[str, Any], force: bool) -> Path:
    """Refuse, before any work is done, an output that must not be replaced."""
    path = Path(path_text(output, "--output"))
    check_not_source(path, settings.get("source"))
    try:
        kind = kind_of(path) if path.is_file() else None
    except InputError:
        kind = None
    if kind not in (None, KIND):
        raise InputError(f"{path} holds {kind} results, which would be lost; name another output.")
    disk.check_hdf5_name(path)
    disk.check_replaceable(path, force)
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"Cannot write in the folder {path.parent}; choose another output.")
    return path


def solve_and_save(
    solve: Callable[[Item], Solution],
    items: Iterable[Item],
    *,
    settings: Mapping[str, Any],
    output: File | None = None,
    force: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
    processes: bool = False,
    tour_legs: int | None = None,
) -> Solutions:
    """Solve in parallel and save. If the run is stopped, the legs that were finished are saved.

    If `settings["tour"]` is true, each item is a tuple that starts with its leg, and the legs are
    solved in turn. With `tour_legs`, each run of that many is such a tour; the best is first.
    """
    jobs: list[Any] = list(items)
    count, finished = len(jobs), dict[int, Any]()
    work: Callable[[Any], Any] = solve
    if output is not None:
        check_output(output, settings, force)
    if tour_legs:
        jobs = [jobs[first : first + tour_legs] for first in range(0, count, tour_legs)]
        work = partial(_solve_tour, solve)
    elif settings.get("tour"):
        work, threads = _carrying_mass(solve), min(worker_count(threads), 1)

    def gathered() -> Solutions:
        done = [finished.pop(position) for position in sorted(finished)]
        if tour_legs:
            return Solutions.of_tours(sorted(done, key=_tour_order), settings)
        return Solutions.of(done, settings)

    with noticing_interrupts():  # so that SIGTERM ends the process only after the saving
        try:
            map_legs(
                work,
                jobs,
                threads=threads,
                progress=progress,
                processes=processes,
                finished=finished,
            )
            with interrupts_put_off():
                return gathered() if output is None else gathered().save(output, force=force)
        except (KeyboardInterrupt, Exception) as stop:
            if output is not None and finished:
                missing, part = (len(jobs) - len(finished)) * (tour_legs or 1), gathered()
                replace(part, total=len(part) + missing).save(output, force=force)
                stop.add_note(f"{len(part.all_legs)} of {count} legs are saved in {output}.")
            raise


def _solve_tour(solve: Callable[[Any], Solution], items: list[Any]) -> list[Solution]:
    """As far as the first leg that fails."""
    legs = (item[0] for item in items)
    return solve_in_turn(legs, lambda n, leg: solve((leg, *items[n][1:])).within_tanks())


def _tour_order(tour: list[Solution]) -> float:
    """The one that ends with the most mass comes first."""
    return -tour[-1].final_mass_kg if tour[-1].status == Status.OK else np.inf


def _carrying_mass(solve: Callable[[Any], Solution]) -> Callable[[Any], Solution]:
    """`solve`, with each leg starting as the one before it ended."""
    found = list[Solution]()

    def in_turn(item: Any) -> Solution:
        leg, *rest = item
        found.append(solve((following(leg, found[-1]) if found else leg, *rest)))
        return found[-1]

    return in_turn


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)
