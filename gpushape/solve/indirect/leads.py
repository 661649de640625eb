"""What the `fuel` model says of a revolution count."""

import math
from dataclasses import dataclass
from itertools import product

from gpushape.kernels.fuel.settle import NO_DV
from gpushape.mission.leg import Leg
from gpushape.solve.indirect.guesses import segmented
from gpushape.solve.indirect.roots import Root
from gpushape.solve.indirect.shooting import Shooting
from gpushape.solve.paths.fuel import FuelPath, fuel_path
from gpushape.status import Status

BOOSTS = (1.0, 1.1, 1.3, 1.7, 2.5, 5.0, 20.0)
# The second is the default, so that a count which a scan found is never without a lead.
GUESS_ACCURACIES = (2.0, 1.0)
CLOSE, BLUR = 1.02, 1e-4  # an estimate seldom errs by more than this factor, plus this ΔV


@dataclass(frozen=True, eq=False)
class Lead:
    """What the `fuel` model says of a count, at the least boost that gives it a path."""

    problem: Shooting
    path: FuelPath

    @property
    def dv(self) -> float:
        """The model's cost, as `Root.dv` measures it."""
        return self.path.dv

    @property
    def busy(self) -> float:
        """Roughly, the share of the flight time for which the engine burns."""
        leg, radius = self.problem.leg, self.path.orbits[:, 0] ** 2
        return max(self.path.dv, NO_DV) / (leg.most_force(radius) @ self.path.durations)

    def is_met_by(self, root: Root) -> bool:
        """Whether a path is an optimum, and about as cheap as the model expects.

        Half a revolution has no room for a second optimum, so there the model's error is its own.
        """
        binding = self.problem.boost == 1 and self.problem.segments > 1
        return root.is_settled and root.dv < CLOSE * (self.dv if binding else math.inf) + BLUR


def boosted(leg: Leg, boost: float) -> Leg:
    """With so many times the thrust and the flow, at any power."""
    return leg.flown_with(duty_cycle=leg.spacecraft.duty_cycle * boost)


def is_far_beyond(leg: Leg, revs: int) -> bool:
    """Whether `fuel` settles on a path at this count, and finds twice the thrust too little."""
    return revs >= 0 and fuel_path(boosted(leg, 2.0), revs) is Status.TOO_LITTLE_THRUST


def lead_for(leg: Leg, revs: int, boosts: tuple[float, ...] = BOOSTS) -> Lead | None:
    """Ask `fuel`, with more thrust if it must have it."""
    for boost, accuracy in product(boosts, GUESS_ACCURACIES) if revs >= 0 else ():
        path = fuel_path(boosted(leg, boost), revs, accuracy)
        if isinstance(path, FuelPath):
            return Lead(segmented(Shooting(leg, revs, boost=boost)), path)
    return None
