"""All that is needed to compute any block of a scan, in any process."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from gpushape.astro.period import period_days
from gpushape.bodies import Bodies
from gpushape.costing.costs import Results, stored_types, with_masses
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
from gpushape.scanning.pairs import PairBatch, end_table, paired_rows, twins
from gpushape.store.blocks import Block, cut_blocks
from gpushape.store.layout import Layout, origin_group
from gpushape.store.writer import Writer

if TYPE_CHECKING:
    from gpushape.backends.base import Backend


@dataclass(frozen=True, eq=False)
class GridPlan(Plan):
    """A mission and its bodies.

    Candidates span (target, departure, flight time or arrival), after origins if there are several,
    and before revolutions and node sets if those are kept.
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
    def body_axes(self) -> dict[str, np.ndarray]:
        """The leading axes, whose cells are pairs of an origin and a target."""
        origins = {"origin": self.origin.names} if len(self.origin) > 1 else {}
        return {**origins, "target": self.targets.names}

    @cached_property
    def axes(self) -> dict[str, np.ndarray]:
        """The candidates' axes."""
        axes = {**self.body_axes, **self.grid.axes}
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
    def summary(self) -> str:
        second = "arrival" if self.grid.by_arrival else "flight time"
        further = {"revs": "revolution count", "node_set": "node set"}
        nouns = (
            *self.body_axes,
            "departure",
            second,
            *(further[a] for a in further if a in self.axes),
        )
        sizes = (f"{n:,} {noun}{'s' * (n != 1)}" for n, noun in zip(self.shape, nouns, strict=True))
        return f"{' × '.join(sizes)} = {self.size:,} candidates, {self.model.name} model."

    @cached_property
    def layout(self) -> Layout:
        mission, axes = self.mission, self.axes
        variables = stored_types(self.model, mission.spacecraft, mission.precision)
        variables = {name: dtype for name, dtype in variables.items() if name not in axes}
        if mission.keep == "target":
            variables |= dict.fromkeys(self.grid.axes, np.dtype(np.float64))
            axes = self.body_axes
        inputs = {origin_group(axes): self.origin.to_arrays(), "targets": self.targets.to_arrays()}
        return Layout("scan", mission.settings, axes, variables, self.size, inputs)

    def blocks(self, most: int, start: int = 0) -> Iterator[Block]:
        """Blocks for `most` runs of the kernel, each of which gives all of a cell's node sets."""
        return cut_blocks(self.shape, most * self.model.spline.slots, start)

    def run(self, backend: "Backend", batch: PairBatch) -> Results:
        """The model's results, with the pairs of bodies on one axis."""
        return batch.without_selves(run_model(backend, self.model, batch))

    def batch(self, backend: "Backend", block: Block) -> PairBatch:
        """A block's candidates: each body's state once an epoch, and strides that pair them."""
        mission = self.mission
        axes = len(block.shape) - mission.keeps_sets  # the kernel adds that one
        slices = (slice(0, 1),) * (len(self.origin) == 1) + block.slices[:axes]
        origins, targets, rows, columns, *counts = slices
        departures = self.grid.depart.values(rows)
        arrivals, strides = self.grid.arrivals(rows, columns)
        revs = (self.axes["revs"][counts[0]],) * 2 if counts else mission.revs
        start, end = (
            end_table(backend, self.origin, origins, departures),
            end_table(backend, self.targets, targets, arrivals),
        )
        places = self._twins[origins] - targets.start
        (found,) = np.nonzero((places >= 0) & (places < len(end)))
        # Counts go outermost, and the finer of the two time axes innermost.
        times = (2, 1) if self.grid.depart.step < self.grid.second.step else (1, 2)
        legs = Legs(
            *paired_rows(start, end, strides),
            mission.spacecraft,
            mission.naming.mu_km3_s2,
            revs,
            axes=(len(start) * len(end), *block.shape[len(self.body_axes) : axes]),
            nesting=(*(3,) * len(counts), 0, *times),
        )
        selves = tuple((found * len(end) + places[found]).tolist())
        return PairBatch(**vars(legs.batch()), selves=selves)

    def finish(self, results: Results) -> Results:
        results = with_masses(results, self.mission.spacecraft)
        return {name: results[name] for name in self.layout.variables if name in results}

    def kept(self, block: Block, results: Results) -> Results:
        if self.mission.keep != "target":
            return results
        return best_cells(block, results, self.mission.objective)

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
