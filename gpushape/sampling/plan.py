"""All that is needed to compute any block of draws, in any process."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from gpushape.astro.elements import equinoctial_to_state
from gpushape.backends.batch import Batch
from gpushape.bodies import Bodies
from gpushape.bodies.motion import Ellipses, drifting_elements
from gpushape.costing.costs import stored_types, with_masses
from gpushape.costing.node_sets import run_model
from gpushape.errors import InputError
from gpushape.kernels.models import Model
from gpushape.mission.commands import PER_TRANSFER
from gpushape.mission.legs import Legs
from gpushape.running.plan import Plan
from gpushape.sampling.draws import CLONE_VARIABLES, draw
from gpushape.sampling.ordering import Ordering
from gpushape.sampling.study import Study
from gpushape.scanning.plan import check_turns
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
class DrawPlan(Plan):
    """A study and its bodies, over the one axis of draws."""

    mission: Study
    origin: Bodies
    targets: Bodies

    def __post_init__(self) -> None:
        if len(self.origin) != 1:
            raise InputError("A Monte Carlo run leaves from one body; name it with --from.")
        if self.mission.clones and len(self.targets) != 1:
            raise InputError(
                f"--clones is for one target, not {len(self.targets):,}; pick it with --to."
            )
        check_turns(self.mission.envelope.grid, self.origin, self.targets)

    @property
    def model(self) -> Model:
        return self.mission.envelope.model

    @property
    def precision(self) -> str:
        return self.mission.envelope.precision

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.mission.samples,)

    @property
    def summary(self) -> str:
        study, count = self.mission, len(self.targets)
        kind = "Sobol" if study.sampler == "sobol" else "pseudo-random"
        targets = f"{count:,} targets" if count > 1 else self.targets.names[0]
        return (
            f"{study.samples:,} {kind} draws over {'clones of ' * study.clones}{targets}, "
            f"seed {study.seed}, {self.model.name} model."
        )

    @cached_property
    def layout(self) -> Layout:
        """The file that will hold the draws. A fixed spacecraft value is a scalar in it."""
        craft = self.mission.envelope.spacecraft
        variables = {
            **{name: a.dtype for name, a in draw(self.mission, self.targets, 0, 1).items()},
            **dict.fromkeys(STATE_VARIABLES * (self.mission.keep == "states"), np.dtype(float)),
            **stored_types(self.model, craft, self.precision),
        }
        fixed = {
            k: np.array(v)
            for k, v in craft.given.items()
            if k in PER_TRANSFER and k not in variables
        }
        axes: dict[str, Any] = {"draw": range(self.size)}
        inputs = {
            "origin": self.origin.to_arrays(),
            "targets": self.targets.to_arrays(),
            "/": fixed,
        }
        return Layout(KIND, self.mission.settings, axes, variables, self.size, inputs)

    def blocks(self, most: int, start: int = 0) -> Iterator[Block]:
        """Runs of at most `most` draws, from number `start` on."""
        return cut_blocks(self.shape, min(most, _MOST_IN_A_BLOCK), start)

    def batch(self, backend: "Backend", block: Block, *, in_order: bool = False) -> DrawnBatch:
        """A block's draws, with like ones side by side unless they are wanted `in_order`."""
        inputs = draw(self.mission, self.targets, block.start, block.size)
        craft = self.mission.spacecraft(inputs)
        order = np.arange(block.size) if in_order else self._ordering.order(inputs, craft)
        ends = np.empty((2, block.size, 7))
        for first in range(0, block.size, _CHUNK):
            part = slice(first, first + _CHUNK)
            self._place(inputs, order[part], *ends[:, part])
        carried = {**inputs, _ORDER: order}
        mu = self.mission.envelope.naming.mu_km3_s2
        if self.mission.keep == "states":
            states = equinoctial_to_state(ends[..., :6], np.float64(mu))
            carried.update(zip(STATE_VARIABLES, [*states[0].T, *states[1].T], strict=True))
        craft = self.mission.spacecraft({k: inputs[k][order] for k in PER_TRANSFER if k in inputs})
        legs = Legs(ends[0], ends[1], craft, mu, self.mission.envelope.revs)
        return DrawnBatch(**vars(legs.batch()), carried=carried)

    def run(self, backend: "Backend", batch: DrawnBatch) -> Arrays:
        """The model's results, and what the batch carries."""
        return {**batch.carried, **run_model(backend, self.model, batch)}

    def finish(self, results: Arrays) -> Arrays:
        """What `run` gave as it is stored: in the order of the draws, with propellant."""
        order, outputs = results[_ORDER], self.model.outputs
        back = np.empty_like(order)
        back[order] = np.arange(len(order))
        costs = {name: array[back] for name, array in results.items() if name in outputs}
        costs = with_masses(costs, self.mission.spacecraft(results))
        states = {name: results[name][back] for name in STATE_VARIABLES if name in results}
        merged = {**results, **states, **costs}
        return {name: merged[name] for name in self.layout.variables}

    @cached_property
    def _ordering(self) -> Ordering:
        return Ordering(self.mission, self.origin, self.targets)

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
