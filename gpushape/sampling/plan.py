"""All that is needed to compute any block of draws, in any process."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from gpushape.astro.elements import equinoctial_to_state
from gpushape.backends.batch import Batch, Rows, setup_rows
from gpushape.bodies import Bodies
from gpushape.bodies.motion import Ellipses, drifting_elements
from gpushape.errors import InputError
from gpushape.sampling.draws import CLONE_VARIABLES, draw
from gpushape.sampling.ordering import Ordering
from gpushape.sampling.study import Study
from gpushape.scanning import values
from gpushape.scanning.costs import SPACECRAFT, add_propellant
from gpushape.scanning.node_sets import run_model
from gpushape.scanning.plan import Plan
from gpushape.store.blocks import Block, cut_blocks
from gpushape.store.layout import Layout

if TYPE_CHECKING:
    from gpushape.backends.base import Backend

KIND = "montecarlo"
STATE_VARIABLES = tuple(
    f"{rate}{axis}{end}_km{'_s' * len(rate)}"
    for end in "0f"
    for rate in ("", "v")
    for axis in "xyz"
)

Arrays = dict[str, np.ndarray]

# A draw in flight takes about five times a scan's cell, so its blocks are smaller.
_MOST_IN_A_BLOCK = 1 << 17
# States are worked out for this many draws at a time, whose temporaries stay in the L2 cache.
_CHUNK = 8192
_ORDER = "order"


@dataclass(frozen=True)
class DrawnBatch(Batch):
    """Draws in the order that suits the kernel, and what is `carried` past it to `finish`."""

    carried: Arrays = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class DrawPlan:
    """A study and its bodies, with the methods of a scan's `Plan`, over the one axis of draws."""

    mission: Study
    origin: Bodies
    targets: Bodies

    def __post_init__(self) -> None:
        if len(self.origin) != 1:
            raise InputError("A Monte Carlo run leaves from one body; name it, as in --from earth.")
        if self.mission.clones and len(self.targets) != 1:
            raise InputError(
                f"--clones is for one target, not {len(self.targets):,}; pick it with --to."
            )

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of the axis."""
        return (self.size,)

    @property
    def size(self) -> int:
        """The number of draws."""
        return self.mission.samples

    @cached_property
    def layout(self) -> Layout:
        """The file that will hold the draws. A fixed spacecraft value is a scalar in it."""
        scan = Plan(self.mission.envelope, self.origin, self.targets).layout
        variables = {
            **{name: a.dtype for name, a in draw(self.mission, self.targets, 0, 1).items()},
            **dict.fromkeys(STATE_VARIABLES * (self.mission.keep == "states"), np.dtype(float)),
            **scan.variables,
        }
        fixed = {k: np.array(v) for k, v in self._spacecraft({}).items() if k not in variables}
        axes: dict[str, Any] = {"draw": range(self.size)}
        inputs = {**scan.inputs, "/": fixed}
        return Layout(KIND, self.mission.settings, axes, variables, self.size, inputs)

    def blocks(self, most: int, start: int = 0) -> Iterator[Block]:
        """Runs of at most `most` draws, from number `start` on."""
        return cut_blocks(self.shape, min(most, _MOST_IN_A_BLOCK), start)

    def compute(self, backend: "Backend", block: Block) -> Arrays:
        """A block's inputs and results. The runner takes the same three steps, on three threads."""
        return self.finish(self.run(backend, self.batch(block)))

    def batch(self, block: Block, *, in_order: bool = False) -> DrawnBatch:
        """A block's draws, with like ones side by side unless they are wanted `in_order`."""
        inputs = draw(self.mission, self.targets, block.start, block.size)
        craft = self._spacecraft(inputs)
        order = np.arange(block.size) if in_order else self._ordering.order(inputs, craft)
        ends = np.empty((2, block.size, 7))
        for first in range(0, block.size, _CHUNK):
            part = slice(first, first + _CHUNK)
            self._place(inputs, order[part], *ends[:, part])
        carried = {**inputs, _ORDER: order}
        mu = self.mission.envelope.mu_km3_s2
        if self.mission.keep == "states":
            states = equinoctial_to_state(ends[..., :6], np.float64(mu))
            carried.update(zip(STATE_VARIABLES, [*states[0].T, *states[1].T], strict=True))
        craft = {k: v[order] if k in inputs else v for k, v in craft.items() if k != "dry_mass_kg"}
        first, last = values.revolutions(self.mission.envelope.revs)
        setup = setup_rows(mu_km3_s2=mu, revs_min=first, revs_max=last, **craft)
        start, end = (Rows(table, (1,)) for table in ends)
        return DrawnBatch(
            block.shape, start, end, Rows(setup, (int(len(setup) > 1),)), carried=carried
        )

    def run(self, backend: "Backend", batch: DrawnBatch) -> Arrays:
        """The model's results, and what the batch carries."""
        return {**batch.carried, **run_model(backend, self.mission.cost_model, batch)}

    def finish(self, results: Arrays) -> Arrays:
        """What `run` gave as it is stored: in the order of the draws, with propellant."""
        order, outputs = results[_ORDER], self.mission.cost_model.outputs
        back = np.empty_like(order)
        back[order] = np.arange(len(order))
        costs = {name: array[back] for name, array in results.items() if name in outputs}
        craft = self._spacecraft(results)
        costs = add_propellant(costs, *map(craft.get, ("mass_kg", "isp_s", "dry_mass_kg")))
        states = {name: results[name][back] for name in STATE_VARIABLES if name in results}
        merged = {**results, **states, **costs}
        return {name: merged[name] for name in self.layout.variables}

    @cached_property
    def _ordering(self) -> Ordering:
        return Ordering(self.mission, self.origin, self.targets)

    def _spacecraft(self, inputs: Arrays) -> dict[str, Any]:
        """Each value that is given: an array if it is among `inputs`, else a number."""
        drawn = self.mission.distributions
        return {name: inputs.get(name, drawn[name].ends[0]) for name in SPACECRAFT if name in drawn}

    def _place(self, inputs: Arrays, which: np.ndarray, start: np.ndarray, end: np.ndarray) -> None:
        """Fill the kernel's rows for these draws."""
        depart, drawn = inputs["depart_mjd"][which], self.mission.distributions
        if "arrive" in drawn:
            arrive = inputs["arrive_mjd"][which]
        else:
            arrive = depart + inputs["tof_days"][which]
        start[:, :6] = _elements(self.origin, 0, depart if drawn["depart"].varies else depart[:1])
        if self.mission.clones:
            orbits = np.column_stack([inputs[name][which] for name in CLONE_VARIABLES])
            clones = Ellipses(orbits, self.targets.mu_km3_s2)
            end[:, :6] = clones.elements(np.arange(len(which)), arrive)
        else:
            end[:, :6] = _elements(self.targets, inputs["target_index"][which], arrive)
        start[:, 6], end[:, 6] = depart, arrive


def _elements(bodies: Bodies, index: Any, mjd: np.ndarray) -> np.ndarray:
    """`Bodies.elements`, less its sorting of bodies by kind, for the usual case of one planet."""
    if len(bodies) == len(bodies.drift) == 1:
        return drifting_elements(bodies.orbits, bodies.drift.values, mjd)
    return bodies.elements(index, mjd)
