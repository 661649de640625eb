"""All that is needed to compute any block of a scan, in any process."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from gpushape.astro.period import period_days
from gpushape.backends.batch import Rows, setup_rows
from gpushape.bodies import Bodies
from gpushape.errors import InputError
from gpushape.scanning import values
from gpushape.scanning.costs import add_propellant, output_types
from gpushape.scanning.grid import Grid
from gpushape.scanning.mission import Mission
from gpushape.scanning.node_sets import SPACECRAFT_OUTPUTS, run_model
from gpushape.scanning.pairs import PairBatch, end_table, paired_rows, twins
from gpushape.store.blocks import Block, cut_blocks
from gpushape.store.layout import Layout, origin_group

if TYPE_CHECKING:
    from gpushape.backends.base import Backend

# Weeks of work at the least. Past it a grid is a slip of the pen, even if its file would be small.
MAX_CANDIDATES = 10**13


@dataclass(frozen=True, eq=False)
class Plan:
    """A mission and its bodies. It pickles, and a block's results depend on nothing else.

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
        if min(self._turns) > values.MAX_REVS:
            raise InputError(
                f"A flight time of {self.grid.longest_flight_days:g} days is more than "
                f"{values.MAX_REVS} revolutions of these orbits; give it in days, and check --mu."
            )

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
            first, last = values.revolutions(self.mission.revs)
            if last < 0:
                turns = max(self._turns)
                last = min(math.ceil(turns) + 1, values.MAX_REVS)
            axes["revs"] = np.arange(first, last + 1, dtype=np.int16)
        if self.mission.keeps_sets:
            axes["node_set"] = np.arange(self.mission.cost_model.spline.node_sets, dtype=np.int16)
        return axes

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis."""
        return tuple(len(axis) for axis in self.axes.values())

    @property
    def size(self) -> int:
        """The number of candidates."""
        return math.prod(self.shape)

    @cached_property
    def layout(self) -> Layout:
        """The file that will hold the results."""
        mission, axes = self.mission, self.axes
        variables = output_types(mission.cost_model, mission.precision)
        if mission.mass_kg and mission.isp_s:
            variables["propellant_kg"] = variables["dv_km_s"]
        else:
            variables = {k: v for k, v in variables.items() if k not in SPACECRAFT_OUTPUTS}
        variables = {name: dtype for name, dtype in variables.items() if name not in axes}
        if mission.keep == "target":
            variables |= dict.fromkeys(self.grid.axes, np.dtype(np.float64))
            axes = self.body_axes
        inputs = {origin_group(axes): self.origin.to_arrays(), "targets": self.targets.to_arrays()}
        return Layout("scan", asdict(mission), axes, variables, self.size, inputs)

    def blocks(self, most: int, start: int = 0) -> Iterator[Block]:
        """Blocks for `most` runs of the kernel, each of which gives all of a cell's node sets."""
        return cut_blocks(self.shape, most * self.mission.cost_model.spline.slots, start)

    def compute(self, backend: "Backend", block: Block) -> dict[str, np.ndarray]:
        """A block's results. The runner takes the same three steps, on three threads."""
        return self.finish(self.run(backend, self.batch(block)))

    def run(self, backend: "Backend", batch: PairBatch) -> dict[str, np.ndarray]:
        """The model's results, with the pairs of bodies on one axis."""
        return batch.without_selves(run_model(backend, self.mission.cost_model, batch))

    def batch(self, block: Block) -> PairBatch:
        """A block's candidates: each body's state once an epoch, and strides that pair them."""
        mission = self.mission
        axes = len(block.shape) - mission.keeps_sets  # the kernel adds that one
        slices = (slice(0, 1),) * (len(self.origin) == 1) + block.slices[:axes]
        origins, targets, rows, columns, *counts = slices
        departures = self.grid.depart.values(rows)
        arrivals, strides = self.grid.arrivals(rows, columns)
        first, last = values.revolutions(mission.revs)
        revs = (self.axes["revs"][counts[0]],) * 2 if counts else (first, last)
        setup = setup_rows(
            mu_km3_s2=mission.mu_km3_s2,
            revs_min=revs[0],
            revs_max=revs[1],
            mass_kg=mission.mass_kg or math.nan,
            thrust_n=mission.thrust_n or math.nan,
            isp_s=mission.isp_s or math.nan,
        )
        start, end = (
            end_table(self.origin, origins, departures),
            end_table(self.targets, targets, arrivals),
        )
        places = self._twins[origins] - targets.start
        (found,) = np.nonzero((places >= 0) & (places < len(end)))
        # Counts go outermost, and the finer of the two time axes innermost.
        times = (2, 1) if self.grid.depart.step < self.grid.second.step else (1, 2)
        return PairBatch(
            (len(start) * len(end), *block.shape[len(self.body_axes) : axes]),
            *paired_rows(start, end, strides),
            setup=Rows(setup, (0, 0, 0, 1) if counts else ()),
            nesting=(*(3,) * len(counts), 0, *times),
            selves=tuple((found * len(end) + places[found]).tolist()),
        )

    def finish(self, results: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        """A kernel's results as they are stored."""
        mission = self.mission
        results = add_propellant(results, mission.mass_kg, mission.isp_s, mission.dry_mass_kg)
        return {name: results[name] for name in self.layout.variables if name in results}

    @cached_property
    def _twins(self) -> np.ndarray:
        return twins(self.origin, self.targets, self.grid)

    @cached_property
    def _turns(self) -> list[float]:
        """How often the fastest origin, and the fastest target, go round in the longest flight."""
        grid, turns = self.grid, []
        ends = ((self.origin, grid.depart.first), (self.targets, grid.arrival_span_mjd[1]))
        for bodies, epoch in ends:
            elements = bodies.elements(np.arange(len(bodies)), epoch)
            shortest = np.nanmin(period_days(elements, self.mission.mu_km3_s2))
            turns.append(grid.longest_flight_days / float(shortest))
        return turns
