"""All that is needed to compute any block of a scan, in any process."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from gpushape.astro.period import period_days
from gpushape.bodies import Bodies
from gpushape.costing.burns import dated, dated_types
from gpushape.costing.costs import Results, stored_types, with_final_mass, with_masses
from gpushape.costing.node_sets import run_model
from gpushape.errors import InputError
from gpushape.kernels.models import Model
from gpushape.mission import values
from gpushape.mission.legs import Legs
from gpushape.mission.options import MAX_CANDIDATES
from gpushape.running.plan import Keeper, Plan
from gpushape.scanning.grid import Grid
from gpushape.scanning.keeping import KeepBestOfTargets, best_cells
from gpushape.scanning.mission import Mission
from gpushape.scanning.pairs import PairBatch, end_table, paired_rows, twins, without_selves
from gpushape.store.blocks import Block, cut_blocks
from gpushape.store.layout import Layout, origin_group
from gpushape.store.quantities import no_value
from gpushape.store.variables import FINAL_MASS
from gpushape.store.writer import Writer

if TYPE_CHECKING:
    from gpushape.backends.base import Backend


@dataclass(frozen=True, eq=False)
class GridPlan(Plan):
    """A mission and its bodies.

    Candidates span (target, departure, flight time or arrival), after any numbers that vary and
    origins if there are several, and before revolutions and node sets if those are kept. Every
    cell is costed on its own. A block has one spacecraft.
    """

    mission: Mission
    origin: Bodies
    targets: Bodies

    def __post_init__(self) -> None:
        if self.size > MAX_CANDIDATES:
            raise InputError(
                f"A grid of {' × '.join(f'{n:,}' for n in self.shape)} has {self.size:.3g} "
                f"candidates, more than the {MAX_CANDIDATES:.0e} that a scan may have; use a "
                "larger --step, shorter ranges or fewer targets."
            )
        check_turns(self.grid, self.origin, self.targets)

    @cached_property
    def model(self) -> Model:
        return self.mission.cost_model

    @property
    def precision(self) -> str:
        return self.mission.precision

    @cached_property
    def grid(self) -> Grid:
        """The epochs."""
        return self.mission.grid

    @property
    def pair_axes(self) -> dict[str, np.ndarray]:
        """The leading axes, whose cells are pairs of an origin and a target with one spacecraft."""
        origins = {"origin": self.origin.names} if len(self.origin) > 1 else {}
        return {**self.mission.variations.axes, **origins, "target": self.targets.names}

    @cached_property
    def axes(self) -> dict[str, np.ndarray]:
        """The candidates' axes."""
        axes = {**self.pair_axes, **self.grid.axes}
        if self.mission.keep == "all":
            first, last = self.mission.revs
            if last < 0:
                turns = max(_turns(self.grid, self.origin, self.targets))
                last = min(math.ceil(turns) + 1, values.MAX_REVS)
            axes["revs"] = np.arange(first, last + 1, dtype=np.int16)
        if self.mission.keeps_sets:
            axes["node_set"] = np.arange(self.model.spline.node_sets, dtype=np.int16)
        return axes

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis) for axis in self.axes.values())

    @property
    def variant_size(self) -> int:
        """The number of candidates that have one spacecraft."""
        return self.size // len(self.mission.variants)

    @property
    def summary(self) -> str:
        second = "arrival" if self.grid.by_arrival else "flight time"
        further = {"revs": "revolution count", "node_set": "node set"}
        nouns = (
            *(a if a in ("origin", "target") else f"{a} value" for a in self.pair_axes),
            "departure",
            second,
            *(further[a] for a in further if a in self.axes),
        )
        sizes = (f"{n:,} {noun}{'s' * (n != 1)}" for n, noun in zip(self.shape, nouns, strict=True))
        return f"{' × '.join(sizes)} = {self.size:,} candidates, {self.model.name} model."

    @cached_property
    def layout(self) -> Layout:
        mission, axes = self.mission, self.axes
        variables: dict[str, np.dtype] = {}
        for craft in mission.variants:
            variables |= dated_types(stored_types(self.model, craft, mission.precision))
        if "propellant_kg" in variables and (mission.objective.wants_most or "mass_kg" in axes):
            variables[FINAL_MASS] = variables["propellant_kg"]
        variables = {name: dtype for name, dtype in variables.items() if name not in axes}
        if mission.keep == "target":
            variables |= dict.fromkeys(self.grid.axes, np.dtype(np.float64))
            axes = self.pair_axes
        inputs = {origin_group(axes): self.origin.to_arrays(), "targets": self.targets.to_arrays()}
        return Layout("scan", mission.settings, axes, variables, self.size, inputs)

    def blocks(self, most: int, start: int = 0) -> Iterator[Block]:
        """Blocks for `most` runs of the kernel, each of which gives all of a cell's node sets."""
        return cut_blocks(self.shape, min(most * self.model.spline.slots, self.variant_size), start)

    def run(self, backend: "Backend", batch: PairBatch) -> Results:
        """The model's results, with the pairs of bodies on one axis, and what `finish` needs."""
        results = without_selves(run_model(backend, self.model, batch), self.selves(batch.block))
        departures = self.grid.depart.values(batch.block.slices[len(self.pair_axes)])
        return results | {
            "depart_mjd": departures.reshape(-1, *[1] * (results["status"].ndim - 2)),
            "variant": np.array(self.variant_of(batch.block)),
        }

    def batch(self, backend: "Backend", block: Block) -> PairBatch:
        """A block's candidates: each body's state once an epoch, and strides that pair them."""
        mission = self.mission
        axes = len(block.shape) - mission.keeps_sets  # the kernel adds that one
        origins, targets = self.bodies_of(block)
        rows, columns, *counts = block.slices[len(self.pair_axes) : axes]
        departures = self.grid.depart.values(rows)
        arrivals, strides = self.grid.arrivals(rows, columns)
        revs = (self.axes["revs"][counts[0]],) * 2 if counts else mission.revs
        start, end = (
            end_table(backend, self.origin, origins, departures),
            end_table(backend, self.targets, targets, arrivals),
        )
        # Counts go outermost, and the finer of the two time axes innermost.
        times = (2, 1) if self.grid.depart.step < self.grid.second.step else (1, 2)
        legs = Legs(
            *paired_rows(start, end, strides),
            mission.variants[self.variant_of(block)],
            mission.naming.mu_km3_s2,
            revs,
            axes=(len(start) * len(end), *block.shape[len(self.pair_axes) : axes]),
            nesting=(*(3,) * len(counts), 0, *times),
        )
        return PairBatch(**vars(legs.batch()), block=block)

    def finish(self, results: Results) -> Results:
        results = dict(results)
        depart, craft = results.pop("depart_mjd"), self.mission.variants[results.pop("variant")]
        results = dated(with_masses(results, craft), depart)
        if FINAL_MASS in self.layout.variables:
            results = with_final_mass(results, craft)
        return self.stored(results)

    def stored(self, results: Results) -> Results:
        """The file's variables. One that only other spacecraft have is blank."""
        shape = results["status"].shape
        return {
            name: results[name] if name in results else np.full(shape, no_value(name, dtype), dtype)
            for name, dtype in self.layout.variables.items()
            if name not in self.grid.axes
        }

    def variant_of(self, block: Block) -> int:
        """Which of the mission's spacecraft a block has."""
        return block.start // self.variant_size

    def bodies_of(self, block: Block) -> tuple[slice, slice]:
        """A block's origins and targets."""
        *before, targets = block.slices[: len(self.pair_axes)]
        return before[-1] if len(self.origin) > 1 else slice(0, 1), targets

    def selves(self, block: Block) -> np.ndarray:
        """The places among a block's pairs of a body with itself."""
        origins, targets = self.bodies_of(block)
        places, count = self._twins[origins] - targets.start, targets.stop - targets.start
        (found,) = np.nonzero((places >= 0) & (places < count))
        return found * count + places[found]

    def kept(self, block: Block, results: Results) -> Results:
        if self.mission.keep != "target":
            return results
        return best_cells(block, results, self.grid, self.mission.objective)

    def keeper(self, writer: Writer, compute: Callable[[Block], Results]) -> Keeper:
        if self.mission.keep != "target":
            return super().keeper(writer, compute)
        return KeepBestOfTargets(writer, self.grid, self.shape, self.mission.objective, compute)

    @cached_property
    def _twins(self) -> np.ndarray:
        return twins(self.origin, self.targets, self.grid)


def check_turns(grid: Grid, origin: Bodies, targets: Bodies) -> None:
    """Refuse flights so long that their times cannot have been meant as days."""
    if min(_turns(grid, origin, targets)) > values.MAX_REVS:
        raise InputError(
            f"A flight time of {grid.longest_flight_days:g} days is more than "
            f"{values.MAX_REVS} revolutions of these orbits; give it in days, and check --mu."
        )


def _turns(grid: Grid, origin: Bodies, targets: Bodies) -> Iterator[float]:
    """How often the fastest origin, and the fastest target, go round in the longest flight."""
    for bodies, epoch in ((origin, grid.depart.first), (targets, grid.arrival_span_mjd[1])):
        elements = bodies.elements(np.arange(len(bodies)), epoch)
        shortest = np.nanmin(period_days(elements, bodies.mu_km3_s2))
        yield grid.longest_flight_days / float(shortest)
