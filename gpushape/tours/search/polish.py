"""From the tours of a coarse search to the bottoms of their valleys."""

import itertools
from collections.abc import Iterable, Iterator

import nlopt
import numpy as np

from gpushape.mission.tour import Tour
from gpushape.tours.search.costing import FAILED_KM_S, Costing
from gpushape.tours.search.descent import descend

# These are judgement, checked against a much finer grid by `python -m benchmarks search`.
MOST_VALLEYS, MOST_STARTS = 8, 32
SAME_PERIODS = 1 / 12  # of the shortest period nearby, within which two epochs are one
RIDGE, RIDGE_POINTS = 1.001, 7  # the least rise that parts two valleys, and where it is looked for
WORTHWHILE = 1.15  # a start this far above the best so far is left
FIRST_STEP = 0.25
CALLS_AN_EPOCH = 60


def distinct(itinerary: Tour, tours: Iterable[np.ndarray]) -> list[np.ndarray]:
    """The first tours that are not close to an earlier one."""

    def sift() -> Iterator[np.ndarray]:
        near, kept = SAME_PERIODS * itinerary.periods, np.empty((0, itinerary.legs + 1))
        for epochs in tours:
            if not (np.abs(epochs - kept) <= near).all(axis=1).any():
                kept = np.vstack([kept, epochs])
                yield epochs

    return list(itertools.islice(sift(), MOST_STARTS))


def polish(costing: Costing, starts: list[np.ndarray]) -> list[tuple[float, np.ndarray]]:
    """The ΔV and epochs at the bottom of each valley among the starts, cheapest first."""
    found: list[tuple[float, np.ndarray]] = []
    for cost, start in zip(costing.tours(np.array(starts)), starts, strict=True):
        if len(found) == MOST_VALLEYS:
            break
        if not found or (cost < WORTHWHILE * found[0][0] and _apart(costing, start, cost, found)):
            found.append(_lowest(costing, start, cost, nlopt.LN_BOBYQA, 1e-2, 0.0))
            found.sort(key=lambda pair: pair[0])
    # A quadratic model stalls at a kink or at the edge of what can be flown. A simplex does not.
    cost, epochs = found[0]
    found[0] = _lowest(costing, epochs, cost, nlopt.LN_NELDERMEAD, 1e-4, 1e-9)
    return [pair for pair in found if pair[0] < FAILED_KM_S]


def _apart(
    costing: Costing, start: np.ndarray, cost: float, found: list[tuple[float, np.ndarray]]
) -> bool:
    """Whether a ridge lies between the start and each bottom that is no higher.

    An engine may coast beside its target for nothing, which makes wide plains. Their noise would
    otherwise fill the whole list with one transfer.
    """
    bottoms = np.array([epochs for least, epochs in found if least <= RIDGE * cost])
    if not len(bottoms):
        return True
    between = np.linspace(start, bottoms, RIDGE_POINTS + 2)[1:-1]
    heights = costing.tours(between.reshape(-1, len(start))).reshape(RIDGE_POINTS, -1)
    return bool((heights.max(axis=0) > RIDGE * cost).all())


def _lowest(
    costing: Costing, start: np.ndarray, cost: float, algorithm: int, last_step: float, gain: float
) -> tuple[float, np.ndarray]:
    ceiling = 2 * cost + 1e-3  # a taller cliff would swamp the quadratic model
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
