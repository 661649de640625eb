"""All that is needed to compute any block of draws, in any process."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from gpushape.astro.elements import Array
from gpushape.backends.arrays import NumpyBackend
from gpushape.backends.batch import to_host
from gpushape.backends.sources import Source
from gpushape.bodies import Bodies
from gpushape.costing.costs import stored_types, with_masses
from gpushape.costing.node_sets import run_model
from gpushape.costing.places import end_rows_of, on_ellipses
from gpushape.errors import InputError
from gpushape.kernels.formulas import STATE_AT_END
from gpushape.kernels.models import Model
from gpushape.mission.commands import PER_DRAW
from gpushape.mission.legs import Legs
from gpushape.running.plan import Plan
from gpushape.sampling.cloud import Cloud, fit_cloud
from gpushape.sampling.draws import CLONE_VARIABLES, Draws, draw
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

# A draw in flight takes about five times a scan's cell, so a shape's blocks are smaller.
_MOST_IN_A_BLOCK = 1 << 17
# One thread sorts this many draws while one core costs a shape. More cores would wait for it.
_SORTS_IN_A_SHAPE = 16
_ORDER = "order"


@dataclass(frozen=True, eq=False)
class DrawnBatch:
    """Draws, and what the kernel reads of them in the `order` that suits it, or None for theirs."""

    draws: Draws
    order: np.ndarray | None
    ordered: Arrays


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
        first = draw(NumpyBackend(self.precision), self.mission, self.targets, 0, 1)
        variables = {
            **{name: a.dtype for name, a in first.inputs.items()},
            **dict.fromkeys(STATE_VARIABLES * (self.mission.keep == "states"), np.dtype(float)),
            **stored_types(self.model, craft, self.precision),
        }
        fixed = {
            k: np.array(v) for k, v in craft.given.items() if k in PER_DRAW and k not in variables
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
        limit = _MOST_IN_A_BLOCK * math.ceil(self.model.kernel.effort)
        return cut_blocks(self.shape, min(most, limit), start)

    def batch(self, backend: "Backend", block: Block) -> DrawnBatch:
        """A block's draws, and the order in which the kernel should take them."""
        draws = draw(backend.host, self.mission, self.targets, block.start, block.size)
        unread, order = () if self.model.reads_masses else PER_DRAW, None
        inputs = {name: values for name, values in draws.inputs.items() if name not in unread}
        if self._gains_by_order(backend):
            order = self._ordering.order(inputs, self.mission.spacecraft(inputs))
            inputs = {name: values.take(order) for name, values in inputs.items()}
        return DrawnBatch(draws, order, inputs)

    def legs(self, backend: "Backend", inputs: Arrays) -> Legs:
        """The legs of draws with these variables, in the backend's memory."""
        study, mu = self.mission, self.targets.mu_km3_s2
        depart = inputs["depart_mjd"]
        arrive = inputs["arrive_mjd"] if "arrive_mjd" in inputs else depart + inputs["tof_days"]
        epochs = depart if study.distributions["depart"].varies else depart[:1]
        start = end_rows_of(backend, self.origin, np.zeros(1, int), epochs)
        if study.clones:
            orbits = np.column_stack([inputs[name] for name in CLONE_VARIABLES])
            end = on_ellipses(backend, Source(orbits), mu, arrive)
        else:
            end = end_rows_of(backend, self.targets, inputs["target_index"], arrive)
        craft = study.spacecraft({n: backend.held(inputs[n]) for n in PER_DRAW if n in inputs})
        return Legs(start, end, craft, study.envelope.naming.mu_km3_s2, study.envelope.revs)

    def run(self, backend: "Backend", batch: DrawnBatch) -> Arrays:
        """The draws' inputs, and in the batch's order the model's results and any states."""
        draws, cloud = batch.draws, self._cloud(backend)
        with backend.in_use():
            legs = self.legs(backend, batch.ordered)
            if cloud is None or draws.normals is None:
                found = run_model(backend, self.model, legs.batch())
            else:
                found = cloud.results(draws.normals)
            if self.mission.keep == "states":
                found |= zip(STATE_VARIABLES, _states(backend, legs), strict=True)
            results = {name: to_host(array) for name, array in found.items()}
        return {**draws.inputs, **results, **({} if batch.order is None else {_ORDER: batch.order})}

    def finish(self, results: Arrays) -> Arrays:
        """What `run` gave as it is stored: in the order of the draws, with propellant."""
        if (order := results.get(_ORDER)) is not None:
            back = np.empty_like(order)
            back[order] = np.arange(len(order))
            made = results.keys() & {*self.model.outputs, *STATE_VARIABLES}
            results = results | {name: results[name].take(back) for name in made}
        costs = {name: results[name] for name in self.model.outputs}
        merged = results | with_masses(costs, self.mission.spacecraft(results))
        return {name: merged[name] for name in self.layout.variables}

    def _gains_by_order(self, backend: "Backend") -> bool:
        """Clones are all alike, and shapes of one count too alike to repay the sorting."""
        (fewest, most), effort = self.mission.envelope.revs, self.model.kernel.effort
        alike = self.mission.clones or (fewest == most and not self.model.reads_masses)
        return not alike and backend.cores < _SORTS_IN_A_SHAPE * effort

    @cached_property
    def _ordering(self) -> Ordering:
        return Ordering(self.mission, self.origin, self.targets)

    @cached_property
    def _clouds(self) -> dict[str, Cloud | None]:
        return {}

    def _cloud(self, backend: "Backend") -> Cloud | None:
        """What clones share, if they are all that is drawn and the model has a scatter."""
        study = self.mission
        if not (study.clones and self.model.error):
            return None
        if any(drawn.varies for drawn in study.distributions.values()):
            return None
        if backend.name not in self._clouds:
            self._clouds[backend.name] = self._fit(backend)
        return self._clouds[backend.name]

    def _fit(self, backend: "Backend") -> Cloud | None:
        inputs = draw(backend.host, self.mission, self.targets, 0, 1).inputs

        def legs_of(normals: np.ndarray) -> Legs:
            orbits = self.targets.clones(0, normals).orbits
            legs = self.legs(
                backend.host, inputs | dict(zip(CLONE_VARIABLES, orbits.T, strict=True))
            )
            # Each clone's own propellant is held to the tanks later.
            return replace(legs, spacecraft=legs.spacecraft.changed(dry_mass_kg=None))

        return fit_cloud(backend, self.model, legs_of)


def _states(backend: "Backend", legs: Legs) -> Iterator[Array]:
    """Each of `STATE_VARIABLES`."""
    for rows in (legs.start, legs.end):
        (states,) = backend.tabulate(STATE_AT_END, Source(rows), Source(legs.mu_km3_s2))
        yield from np.broadcast_to(to_host(states), (*legs.shape, 6)).T
