"""What every stage of a tour's search works with."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from gpushape.backends.base import Backend
from gpushape.backends.batch import to_host
from gpushape.costing.costs import Results, cost
from gpushape.costing.places import end_rows_of
from gpushape.kernels.models import Model
from gpushape.mission.legs import Legs
from gpushape.mission.spacecraft import Spacecraft
from gpushape.solve.parallel import map_legs
from gpushape.status import Status
from gpushape.tours.picking.neighbours import Neighbours
from gpushape.tours.picking.quest import Quest
from gpushape.tours.picking.routes import RouteSet

Made = TypeVar("Made")

ROUTES_IN_A_CHUNK = 256  # whose arrays stay small, whatever the beam's width


@dataclass(frozen=True, eq=False)
class Workshop:
    """A quest, with the backend that costs its legs and the threads that share the rest."""

    quest: Quest
    backend: Backend
    threads: int | None = None
    seed: int = 0

    @cached_property
    def neighbours(self) -> Neighbours:
        """The shortlists of its targets."""
        return Neighbours(self.quest)

    def in_chunks(self, work: Callable[[np.ndarray], Made], routes: RouteSet) -> list[Made]:
        """`work` on the row numbers of a few routes at a time, which are close in their epochs."""
        order = np.argsort(routes.epochs[:, -1], kind="stable")
        chunks = np.array_split(order, -(-len(order) // ROUTES_IN_A_CHUNK))
        return map_legs(work, chunks, threads=self.threads)

    def ends(self, bodies: np.ndarray, mjd: np.ndarray) -> np.ndarray:
        """Bodies at epochs, as ends of `Legs`. The two broadcast."""
        bodies, mjd = np.broadcast_arrays(bodies, mjd)
        rows = end_rows_of(self.backend.host, self.quest.bodies, bodies.ravel(), mjd.ravel())
        return to_host(rows).reshape(*mjd.shape, -1)

    def fly(
        self, start: np.ndarray, end: np.ndarray, craft: Spacecraft, accuracy: float = 1.0
    ) -> Results:
        """The `fuel` model's legs. `final_mass_kg` is 0 for one that cannot be flown."""
        craft = craft.changed(dry_mass_kg=self.quest.least_mass_kg)
        legs = Legs(start, end, craft, self.quest.mu_km3_s2)
        results = cost(self.backend, Model("fuel", accuracy), legs)
        mass = np.where(results["status"] == Status.OK, results["final_mass_kg"], 0)
        return results | {"final_mass_kg": mass.astype(float)}
