"""The paper's search: a particle swarm, in which each leg of a whole generation is one batch."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from gpushape.solve.parallel import Progress
from gpushape.tours.search.costing import FAILED_KM_S, Costing, refuse_leg

# The paper gives the swarm's size and its iterations, but not its coefficients. These are the
# usual ones that move, from first to last, so that particles roam and then gather.
INERTIA = (0.9, 0.4)
OWN_PULL = (2.5, 0.5)
SWARM_PULL = (0.5, 2.5)
TOP_SPEED = 0.5  # of a window


@dataclass(frozen=True)
class Swarm:
    """The defaults are the paper's."""

    particles: int = 20
    iterations: int = 100
    seed: int = 0


def swarm_tours(costing: Costing, swarm: Swarm, progress: Progress) -> np.ndarray:
    """The best epochs that each particle met, cheapest first, of those that met a whole tour."""
    random, (first, last) = np.random.default_rng(swarm.seed), costing.itinerary.windows.T
    shape, total = (swarm.particles, len(first)), swarm.particles * (swarm.iterations + 1)

    def epochs(places: np.ndarray) -> np.ndarray:
        return np.minimum(first + places * (last - first), last)

    progress(0, total)
    place, speed = random.random(shape), random.uniform(-TOP_SPEED, TOP_SPEED, shape)
    best, least = place.copy(), costing.tours(epochs(place))
    early, late = np.transpose([INERTIA, OWN_PULL, SWARM_PULL])
    schedule = np.linspace(early, late, swarm.iterations)
    for iteration, (inertia, own, shared) in enumerate(schedule):
        speed = (
            inertia * speed
            + own * random.random(shape) * (best - place)
            + shared * random.random(shape) * (best[least.argmin()] - place)
        ).clip(-TOP_SPEED, TOP_SPEED)
        moved = place + speed
        place = moved.clip(0.0, 1.0)
        speed = np.where(place == moved, speed, -random.random(shape) * speed)
        cost = costing.tours(epochs(place))
        best[cost < least], least = place[cost < least], np.minimum(cost, least)
        progress(swarm.particles * (iteration + 2), total)

    order = np.argsort(least, kind="stable")
    if least[order[0]] >= FAILED_KM_S:
        *flown, failed = costing.solutions(epochs(best[order[0]]))
        refuse_leg(costing.itinerary, len(flown), Counter([int(failed.status)]))
    return epochs(best[order[least[order] < FAILED_KM_S]])
