"""A Monte Carlo file, as users read it."""

import os
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gpushape.astro.epochs import iso_date
from gpushape.bodies import Bodies
from gpushape.errors import GpushapeWarning, InputError
from gpushape.sampling import statistics
from gpushape.sampling.draws import CLONE_VARIABLES
from gpushape.sampling.plan import KIND
from gpushape.sampling.statistics import Reach
from gpushape.sampling.study import BUDGETS, EPOCHS, Study, parse_budgets, parse_study
from gpushape.sampling.summary import PERCENTS, summary_rows
from gpushape.scanning import values
from gpushape.scanning.costs import SPACECRAFT
from gpushape.status import Status
from gpushape.store.ranking import ranked, row_count
from gpushape.store.reader import open_file, read_cells, read_header
from gpushape.store.scans import Scan
from gpushape.store.transfers import Transfers

Budgets = float | Iterable[float] | None


@dataclass(frozen=True, eq=False)
class MonteCarlo(Scan):
    """A scan whose cells are draws. Statistics are of the first `done`, which are a fair sample."""

    @cached_property
    def study(self) -> Study:
        """The settings, parsed."""
        with warnings.catch_warnings(action="ignore", category=GpushapeWarning):
            return parse_study(self.settings)

    def reach(
        self, *, budget_kg: Budgets = None, budget_km_s: Budgets = None, confidence: float = 0.95
    ) -> Reach:
        """The draws and targets within each budget, and last those with any cost at all.

        Budgets are of propellant or of ΔV. They default to those of the run, or to round numbers.
        """
        self._check_drawn()
        given = {"budget_kg": budget_kg, "budget_km_s": budget_km_s}
        budgets = parse_budgets(given, "propellant_kg" in self.variables) or self.study.budgets
        if budgets:
            ((name, limits),) = budgets.items()
            quantity, steps = BUDGETS[name], np.array(limits)
        else:
            quantity = self.costs[0]
            steps = np.empty(0) if self.study.clones else statistics.round_budgets(self, quantity)
        steps = np.append(steps, np.inf)
        return statistics.reach(self, len(self.targets), quantity, steps, _level(confidence))

    def percentiles(
        self, quantity: str, percents: Sequence[float] = PERCENTS, *, confidence: float = 0.95
    ) -> np.ndarray:
        """Rows of (value, low, high) for `dv_km_s` or `propellant_kg`, over the feasible draws."""
        self._check_drawn()
        quantity = values.choice(quantity, "The quantity", self.costs)
        shares = [values.number(percent, "A percentile") for percent in np.ravel(percents).tolist()]
        if not shares or not all(0 <= share <= 100 for share in shares):
            raise InputError(f"The percentiles are {percents}; give numbers from 0 to 100.")
        return statistics.percentiles(self, quantity, shares, _level(confidence))

    def summary(
        self, *, budget_kg: Budgets = None, budget_km_s: Budgets = None, confidence: float = 0.95
    ) -> list[dict[str, Any]]:
        """The rows that `gpushape montecarlo` prints."""
        reach = self.reach(budget_kg=budget_kg, budget_km_s=budget_km_s, confidence=confidence)
        spread = self.percentiles(reach.quantity, confidence=confidence)
        return summary_rows(reach, spread, self.study.clones, len(self.targets) > 1)

    def top(
        self,
        n: int | None = 10,
        *,
        per_target: bool = False,
        target: str | None = None,
        separation_days: float | None = None,
        catalog_columns: Sequence[str] = (),
        origin: str | None = None,
    ) -> Transfers:
        """The `n` draws of least ΔV, or all for None. `per_target` gives each target's best."""
        count = row_count(n, self.total)
        if separation_days:
            raise InputError("Draws lie on no grid; use --per-target in place of --separation.")
        self.warn_if_unfinished()
        chosen = self._chosen(target, origin)
        draws, costs = statistics.cheapest(self, len(self.targets), count, chosen, per_target)
        return self.cells(ranked(draws, costs, count)[0], catalog_columns)

    def read(self, target: str | None = None, *, origin: str | None = None) -> Transfers:
        """Load the inputs and results of every stored draw, or of those of one target."""
        self.warn_if_unfinished()
        chosen = self._chosen(target, origin)
        if chosen is not None:
            pieces = statistics.read_costs(self, "dv_km_s")
            found = (start + np.flatnonzero(index == chosen) for start, index, _ in pieces)
            return self.cells(np.concatenate([np.arange(0), *found]))
        with open_file(self.path) as file:
            columns = {name: file[name][: self.done] for name in self.variables}
        return self._table(np.arange(self.done), columns, ())

    def cells(self, cells: np.ndarray, catalog_columns: Sequence[str] = ()) -> Transfers:
        """The draws with these numbers."""
        with open_file(self.path) as file:
            columns = {name: read_cells(file[name], cells) for name in self.variables}
        return self._table(cells, columns, catalog_columns)

    def count_statuses(
        self, target: str | None = None, *, origin: str | None = None
    ) -> dict[Status, int]:
        """How many draws have each status that occurs."""
        return statistics.count_statuses(self, self._chosen(target, origin))

    def target_index(self, name: str) -> int:
        """Where a target lies among `targets`, by name, number or designation."""
        (exact,) = np.nonzero(self.targets.names == name)
        return int(exact[0]) if len(exact) == 1 else int(self.targets.find(str(name)))

    def describe(self) -> dict[str, Any]:
        """The progress, the settings and the count of each status, as plain values."""
        settings = {
            name: "; ".join(map(str, value)) if isinstance(value, list) else value
            for name, value in self.settings.items()
            if value is not None
        }
        for name in settings.keys() & EPOCHS:
            settings[name] = self.study.distributions[name].text(iso_date)
        counts = {f"draws_{status.label}": n for status, n in self.count_statuses().items()}
        return {**super(Scan, self).describe(), "targets": len(self.targets), **settings, **counts}

    def as_scan(self, draw: int) -> Scan:
        """For solvers: the settings and bodies of a scan with this draw's spacecraft and target."""
        (row,) = self.cells(np.array([draw])).rows()
        with open_file(self.path) as file:
            target = self.targets.take([file["target_index"][draw]])
        if self.study.clones:
            orbit = np.array([[row[name] for name in CLONE_VARIABLES]])
            target = Bodies(target.names, orbit, target.mu_km3_s2)
        settings = asdict(self.study.envelope) | {n: row[n] for n in row.keys() & SPACECRAFT}
        header = vars(read_header(self.path))
        scan = Scan(**{**header, "settings": settings, "axes": {"target": target.names}})
        vars(scan).update(origin=self.origin, targets=target)  # in place of the file's
        return scan

    @property
    def costs(self) -> list[str]:
        """The variables that a budget can limit."""
        return [name for name in BUDGETS.values() if name in self.variables]

    def _chosen(self, target: str | None, origin: str | None) -> int | None:
        if origin is not None:
            self.origin.find(origin)  # there is only one, but another's name is a mistake
        return None if target is None else self.target_index(target)

    def _check_drawn(self) -> None:
        if not self.done:
            raise InputError(f"{self.path} has no draws yet; run gpushape montecarlo --resume.")
        self.warn_if_unfinished()

    def _table(self, draws: np.ndarray, stored: dict, catalog_columns: Sequence[str]) -> Transfers:
        index = stored.pop("target_index")
        columns = {"target": self.targets.names.astype(object)[index], **stored, "draw": draws}
        columns.setdefault("arrive_mjd", stored["depart_mjd"] + stored["tof_days"])
        taken = Transfers(columns).header
        for name in [catalog_columns] if isinstance(catalog_columns, str) else catalog_columns:
            if name not in self.targets.columns:
                known = ", ".join(self.targets.columns) or "none"
                raise InputError(f"The targets have no column {name!r}; they have {known}.")
            columns["catalog_" * (name in taken) + name] = self.targets.columns[name][index]
        return Transfers(columns)


def open_montecarlo(path: str | os.PathLike[str]) -> MonteCarlo:
    """Open a Monte Carlo file, finished or not. Nothing is held open."""
    return MonteCarlo(**vars(read_header(os.path.expanduser(path), kind=KIND)))


def _level(confidence: Any) -> float:
    level = values.number(confidence, "--confidence")
    if not 0 < level < 1:
        raise InputError(f"--confidence is {level:g}; give a share between 0 and 1, such as 0.95.")
    return level
