"""NLopt over the epochs that their windows leave free."""

import contextlib
from collections.abc import Callable

import nlopt
import numpy as np

from gpushape.mission.tour import Tour

# NLopt's variables are in this share of the shortest period nearby, so that one set of steps and
# tolerances suits a planet and a satellite.
UNIT_PERIODS = 1 / 16

Objective = Callable[[np.ndarray], tuple[float, np.ndarray | None]]


def descend(
    objective: Objective,
    itinerary: Tour,
    start: np.ndarray,
    algorithm: int,
    *,
    first_step: float = 1.0,
    last_step: float,
    gain: float,
    most_calls: int,
) -> tuple[float, np.ndarray]:
    """The least value met and its epochs. `objective` gives a value, and perhaps its slope a day.

    It ends when a step is under `last_step` units, or lowers the value by under the share `gain`.
    """
    (first, last), unit = itinerary.windows.T, UNIT_PERIODS * itinerary.periods
    free, met = last > first, list[tuple[float, np.ndarray]]()
    if not free.any():
        return objective(start)[0], start
    low, high = (((edge - start) / unit)[free] for edge in (first, last))

    def call(variables: np.ndarray, gradient: np.ndarray) -> float:
        epochs = start.copy()
        # Rounding must not carry an epoch out of its window, or leave it a hair inside.
        inside = np.clip(
            start[free] + np.nan_to_num(variables) * unit[free], first[free], last[free]
        )
        epochs[free] = np.select(
            [variables <= low + 1e-9, variables >= high - 1e-9], [first[free], last[free]], inside
        )
        value, slope = objective(epochs)
        met.append((value, epochs))
        if gradient.size:
            gradient[:] = 0.0 if slope is None else (slope * unit)[free]
        return float(value)

    optimiser = nlopt.opt(algorithm, int(free.sum()))
    optimiser.set_min_objective(call)
    optimiser.set_lower_bounds(low)
    optimiser.set_upper_bounds(high)
    optimiser.set_initial_step(np.minimum(first_step, (high - low) / 4))
    optimiser.set_xtol_abs(last_step)
    optimiser.set_ftol_rel(gain)
    optimiser.set_maxeval(most_calls)
    # Giving up on noise is no failure: the best point met stands.
    with contextlib.suppress(nlopt.RoundoffLimited, nlopt.runtime_error):
        optimiser.optimize(np.zeros(len(low)))
    return min(met, key=lambda pair: pair[0])
