"""What the `fuel` model says of a revolution count."""

import math
from dataclasses import dataclass

from gpushape.kernels.fuel.settle import NO_DV
from gpushape.mission.leg import Leg
from gpushape.solve.indirect.guesses import segmented
from gpushape.solve.indirect.roots import Root
from gpushape.solve.indirect.shooting import Shooting
from gpushape.solve.paths.fuel import FuelPath, fuel_path

BOOSTS = (1.0, 1.1, 1.3, 1.7, 2.5, 5.0, 20.0)
GUESS_ACCURACY = 2.0
CLOSE = 1.02  # an estimate and its optimum seldom differ by more than this factor
SETTLED_GAP = 1e-3


@dataclass(frozen=True, eq=False)
class Lead:
    """What the `fuel` model says of a count, at the least boost that gives it a path."""

    problem: Shooting
    path: FuelPath

    @property
    def busy(self) -> float:
        """Roughly, the share of the flight time for which the engine burns."""
        leg, radius = self.problem.leg, self.path.orbits[:, 0] ** 2
        return max(self.path.dv, NO_DV) / (leg.most_force(radius) @ self.path.durations)

    def is_met_by(self, root: Root) -> bool:
        """Whether a path is an optimum, and about as cheap as the model expects."""
        expected = self.path.dv if self.problem.boost == 1 else math.inf
        return root.gap < SETTLED_GAP and root.dv < CLOSE * expected + NO_DV


def lead_for(leg: Leg, revs: int, boosts: tuple[float, ...] = BOOSTS) -> Lead | None:
    """Ask `fuel`, with more thrust if it must have it."""
    for boost in boosts:
        path = fuel_path(leg.flown_with(thrust_n=leg.thrust_n * boost), revs, GUESS_ACCURACY)
        if isinstance(path, FuelPath):
            return Lead(segmented(Shooting(leg, revs, boost=boost)), path)
    return None
