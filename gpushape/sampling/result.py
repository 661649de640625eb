"""A Monte Carlo file, as users read it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gpushape.astro.epochs import iso_date
from gpushape.bodies import Bodies
from gpushape.errors import InputError
from gpushape.mission import values
from gpushape.mission.given import Given
from gpushape.mission.objective import LEAST_DV, MOST_MASS, of_column
from gpushape.mission.options import OPTIONS
from gpushape.mission.spacecraft import Spacecraft
from gpushape.sampling import statistics
from gpushape.sampling.draws import CLONE_VARIABLES
from gpushape.sampling.plan import KIND
from gpushape.sampling.statistics import Reach
from gpushape.sampling.study import BUDGETS, EPOCHS, Study, choose_budgets
from gpushape.sampling.summary import PERCENTS, explanation, summary_rows, under_noise
from gpushape.status import Status
from gpushape.store.passes import flagged
from gpushape.store.ranking import ranked, row_count
from gpushape.store.reader import open_file, read_header
from gpushape.store.scans import Scan
from gpushape.store.transfers import Transfers
from gpushape.store.variables import read_variable
from gpushape.store.variants import chosen_values

Budgets = float | Iterable[float] | None


@dataclass(frozen=True, eq=False, repr=False)
class MonteCarlo(Scan):
    """A scan whose cells are draws. Statistics are of the first `done`, which are a fair sample."""

    @cached_property
    def study(self) -> Study:
        """The settings, parsed."""
        return Study.stored(self.settings)

    def reach(
        self, *, budget_kg: Budgets = None, budget_km_s: Budgets = None, confidence: float = 0.95
    ) -> Reach:
        """The draws and targets within each budget, and last those with any cost at all.

        Budgets are of propellant or of ΔV. They default to those of the run, or to round numbers.
        With a thruster or a launcher, those are masses to deliver.
        """
        self._check_drawn()
        given = Given(OPTIONS, {"budget_kg": budget_kg, "budget_km_s": budget_km_s})
        asked = given.make(choose_budgets, has_propellant="propellant_kg" in self.variables)
        budgets = asked or self.study.budgets
        if budgets:
            ((name, limits),) = budgets.items()
            quantity, steps = BUDGETS[name], np.array(limits)
        else:
            quantity = self.costs[0]
            steps = np.empty(0) if self.study.clones else statistics.round_budgets(self, quantity)
        steps = np.append(steps, of_column(quantity).cost(np.inf))
        return statistics.reach(
            self, len(self.targets), quantity, steps, OPTIONS["confidence"].read(confidence)
        )

    def percentiles(
        self, quantity: str, percents: Sequence[float] = PERCENTS, *, confidence: float = 0.95
    ) -> np.ndarray:
        """Rows of (value, low, high) for one of the `costs`, over the feasible draws."""
        self._check_drawn()
        quantity = values.choice(quantity, "The quantity", self.costs)
        shares = [values.number(percent, "A percentile") for percent in np.ravel(percents).tolist()]
        if not shares or not all(0 <= share <= 100 for share in shares):
            raise InputError(f"The percentiles are {percents}; give numbers from 0 to 100.")
        return statistics.percentiles(
            self, quantity, shares, OPTIONS["confidence"].read(confidence)
        )

    def summary(
        self, *, budget_kg: Budgets = None, budget_km_s: Budgets = None, confidence: float = 0.95
    ) -> list[dict[str, Any]]:
        """The rows that `gpushape montecarlo` prints."""
        reach = self.reach(budget_kg=budget_kg, budget_km_s=budget_km_s, confidence=confidence)
        spread = self.percentiles(reach.quantity, confidence=confidence)
        error = self._model_error(reach.quantity) if self.study.clones else 0.0
        return summary_rows(reach, spread, error, self.study.clones, len(self.targets) > 1)

    def caveats(self) -> list[str]:
        """The sentences that `gpushape montecarlo` prints under its summary."""
        notes = explanation(self.study, len(self.targets) > 1)
        if len(self.targets) == 1 and self.study.envelope.model.error:
            quantity = self.costs[0]
            spread = np.ptp(self.percentiles(quantity, (5, 95))[:, 0])
            unit = "km/s" if quantity == LEAST_DV.column else "kg"
            notes += under_noise(spread, self._model_error(quantity), unit)
        return notes

    def top(
        self,
        n: int | None = 10,
        *,
        per_target: bool = False,
        target: str | None = None,
        separation_days: float | None = None,
        catalog_columns: Sequence[str] = (),
        origin: str | None = None,
        objective: str | None = None,
        within_percent: float | None = None,
        vary: Any = None,
    ) -> Transfers:
        """The `n` best draws, or all for None. `per_target` gives each target's best."""
        count = row_count(n, self.total)
        self.check_within(within_percent)
        chosen_values(self, vary)  # which refuses any
        if separation_days:
            raise InputError("Draws lie on no grid; use --per-target in place of --separation.")
        self.warn_if_unfinished()
        chosen = self._chosen(target, origin)
        goal = self.objective(objective)
        pieces = (
            (start, index, costs if chosen is None else np.where(index == chosen, costs, np.inf))
            for start, index, costs in statistics.read_costs(self, goal)
        )
        draws, costs = statistics.cheapest(pieces, len(self.targets), count, per_target)
        return flagged(self.cells(ranked(draws, costs, count)[0], catalog_columns))

    def read(self, target: str | None = None, *, origin: str | None = None) -> Transfers:
        """Load the inputs and results of every stored draw, or of those of one target."""
        self.warn_if_unfinished()
        chosen = self._chosen(target, origin)
        if chosen is not None:
            pieces = statistics.read_costs(self, LEAST_DV)
            found = (start + np.flatnonzero(index == chosen) for start, index, _ in pieces)
            return self.cells(np.concatenate([np.arange(0), *found]))
        with open_file(self.path) as file:
            columns = {
                name: read_variable(file, name, slice(self.done)) for name in self.quantities
            }
        return self._table(np.arange(self.done), columns, ())

    def cells(self, cells: np.ndarray, catalog_columns: Sequence[str] = ()) -> Transfers:
        """The draws with these numbers."""
        with open_file(self.path) as file:
            columns = {name: read_variable(file, name, cells) for name in self.quantities}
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

    def spacecraft_of(self, row: Mapping[str, Any]) -> Spacecraft:
        """The spacecraft of one draw."""
        return self.study.spacecraft(row)

    def bodies_of(self, row: Mapping[str, Any]) -> tuple[Bodies, Bodies]:
        """The origin and the target of one draw, which may be a clone with an orbit of its own."""
        target = self.targets.take([self.target_index(row["target"])])
        if self.study.clones:
            orbit = np.array([[row[name] for name in CLONE_VARIABLES]])
            target = Bodies(target.names, orbit, target.mu_km3_s2)
        return self.origin, target

    @property
    def costs(self) -> list[str]:
        """The columns that there are statistics of. The first is the usual one."""
        spent, mass = list(BUDGETS.values()), [MOST_MASS.column]
        order = mass + spent if self.objective().wants_most else spent + mass
        return [name for name in order if name in self.quantities]

    def _model_error(self, quantity: str) -> float:
        """At the median draw."""
        share = self.study.envelope.model.error
        return share and share * float(self.percentiles(of_column(quantity).spent, [50])[0, 0])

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
        for name in OPTIONS["catalog_columns"].read(catalog_columns):
            if name not in self.targets.columns:
                known = ", ".join(self.targets.columns) or "none"
                raise InputError(f"The targets have no column {name!r}; they have {known}.")
            columns["catalog_" * (name in taken) + name] = self.targets.columns[name][index]
        return Transfers(columns, self)


def open_montecarlo(path: str | os.PathLike[str]) -> MonteCarlo:
    """Open a Monte Carlo file, finished or not. Nothing is held open."""
    return MonteCarlo(**vars(read_header(os.path.expanduser(path), kind=KIND)))
