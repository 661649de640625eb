"""From the tours of a coarse search to the bottoms of their valleys."""

import itertools
from collections.abc import Iterable, Iterator

import nlopt
import numpy as np

from gpushape.solve.search.costing import FAILED_KM_S, Costing
from gpushape.solve.search.descent import descend
from gpushape.solve.search.itinerary import Itinerary

CANDIDATES = 8
# Tours are the same if every epoch agrees within this share of the shortest period nearby.
SAME_PERIODS = 1 / 12
# A valley whose start is this far above the best so far is left. Polishing a grid's point gained
# at most a third of that on seeded missions (`python -m benchmarks search`).
WORTHWHILE = 1.15
FIRST_STEP = 0.25
CALLS_AN_EPOCH = 60


def distinct(itinerary: Itinerary, tours: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
    """Each tour that is not the same as an earlier one."""
    near, kept = SAME_PERIODS * itinerary.periods, list[np.ndarray]()
    for epochs in tours:
        if not any((np.abs(epochs - other) <= near).all() for other in kept):
            kept.append(epochs)
            yield epochs


def polish(costing: Costing, tours: Iterable[np.ndarray]) -> list[tuple[float, np.ndarray]]:
    """The ΔV and epochs of the local minima under the first distinct tours, cheapest first."""
    found: list[tuple[float, np.ndarray]] = []
    for start in itertools.islice(distinct(costing.itinerary, tours), CANDIDATES):
        cost = costing.tours(start[None])[0]
        if not found or cost >= FAILED_KM_S or cost < WORTHWHILE * found[0][0]:
            found.append(_lowest(costing, start, nlopt.LN_BOBYQA, 1e-2, 0.0))
            found.sort(key=lambda pair: pair[0])
    # A quadratic model stalls at a kink or at the edge of what can be flown. A simplex does not.
    found[0] = _lowest(costing, found[0][1], nlopt.LN_NELDERMEAD, 1e-4, 1e-9)
    return [pair for pair in found if pair[0] < FAILED_KM_S]


def _lowest(
    costing: Costing, start: np.ndarray, algorithm: int, last_step: float, gain: float
) -> tuple[float, np.ndarray]:
    ceiling = 2 * costing.tours(start[None])[0] + 1e-3  # a taller cliff would swamp the model
    return descend(
        lambda epochs: (min(costing.tours(epochs[None])[0], ceiling), None),
        costing.itinerary,
        start,
        algorithm,
        first_step=FIRST_STEP,
        last_step=last_step,
        gain=gain,
        most_calls=CALLS_AN_EPOCH * len(start),
    )
