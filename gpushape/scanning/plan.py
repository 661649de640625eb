"""All that is needed to compute any block of a scan, in any process."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from gpushape.astro.period import period_days
from gpushape.backends.batch import Batch, Rows, setup_rows
from gpushape.bodies import Bodies
from gpushape.errors import InputError
from gpushape.scanning import values
from gpushape.scanning.costs import add_propellant, output_types
from gpushape.scanning.grid import Grid
from gpushape.scanning.mission import Mission
from gpushape.scanning.node_sets import SPACECRAFT_OUTPUTS, run_model
from gpushape.store.blocks import Block, cut_blocks
from gpushape.store.layout import Layout

if TYPE_CHECKING:
    from gpushape.backends.base import Backend

# Weeks of work at the least. Past it a grid is a slip of the pen, even if its file would be small.
MAX_CANDIDATES = 10**13


@dataclass(frozen=True, eq=False)
class Plan:
    """A mission and its bodies. It pickles, and a block's results depend on nothing else.

    Candidates span (target, departure, flight time or arrival), and revolutions and node sets if
    those are kept.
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
        if min(self._turns(self.origin), self._turns(self.targets)) > values.MAX_REVS:
            raise InputError(
                f"A flight time of {self.grid.longest_flight_days:g} days is more than "
                f"{values.MAX_REVS} revolutions of these orbits; give it in days, and check --mu."
            )

    @cached_property
    def grid(self) -> Grid:
        """The epochs."""
        return self.mission.grid

    @cached_property
    def axes(self) -> dict[str, np.ndarray]:
        """The candidates' axes."""
        axes = {"target": self.targets.names, **self.grid.axes}
        if self.mission.keep == "all":
            first, last = values.revolutions(self.mission.revs)
            if last < 0:
                turns = max(self._turns(self.origin), self._turns(self.targets))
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
            axes = {"target": axes["target"]}
        inputs = {"origin": self.origin.to_arrays(), "targets": self.targets.to_arrays()}
        return Layout("scan", asdict(mission), axes, variables, self.size, inputs)

    def blocks(self, most: int, start: int = 0) -> Iterator[Block]:
        """Blocks for `most` runs of the kernel, each of which gives all of a cell's node sets."""
        return cut_blocks(self.shape, most * self.mission.cost_model.spline.slots, start)

    def compute(self, backend: "Backend", block: Block) -> dict[str, np.ndarray]:
        """A block's results. The runner takes the same three steps, on three threads."""
        return self.finish(self.run(backend, self.batch(block)))

    def run(self, backend: "Backend", batch: Batch) -> dict[str, np.ndarray]:
        """The model's results."""
        return run_model(backend, self.mission.cost_model, batch)

    def batch(self, block: Block) -> Batch:
        """A block's candidates: each body's state once an epoch, and strides that pair them."""
        mission = self.mission
        axes = len(block.shape) - mission.keeps_sets  # the kernel adds that one
        targets, rows, columns, *counts = block.slices[:axes]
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
        return Batch(
            block.shape[:axes],
            start=Rows(_ends(self.origin, slice(0, 1), departures), (0, 1)),
            end=Rows(_ends(self.targets, targets, arrivals), (len(arrivals), *strides)),
            setup=Rows(setup, (0, 0, 0, 1) if counts else ()),
        )

    def finish(self, results: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        """A kernel's results as they are stored."""
        mission = self.mission
        results = add_propellant(results, mission.mass_kg, mission.isp_s, mission.dry_mass_kg)
        return {name: results[name] for name in self.layout.variables if name in results}

    def _turns(self, bodies: Bodies) -> float:
        """How often the fastest of these bodies goes round during the longest flight."""
        epoch = self.grid.depart.first if bodies is self.origin else self.grid.arrival_span_mjd[1]
        elements = bodies.elements(np.arange(len(bodies)), epoch)
        shortest = np.nanmin(period_days(elements, self.mission.mu_km3_s2))
        return self.grid.longest_flight_days / float(shortest)


def _ends(bodies: Bodies, which: slice, mjd: np.ndarray) -> np.ndarray:
    table = np.empty((which.stop - which.start, len(mjd), 7))
    table[..., :6] = bodies.elements(np.arange(which.start, which.stop)[:, None], mjd)
    table[..., 6] = mjd
    return table.reshape(-1, 7)
