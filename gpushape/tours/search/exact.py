"""Tours solved by the indirect method, and their epochs moved along the costates' gradient."""

import math

import nlopt
import numpy as np

from gpushape.mission.leg import Leg
from gpushape.mission.tour import Tour
from gpushape.solve.chains import solve_in_turn
from gpushape.solve.indirect import final_mass_slopes, solve_leg
from gpushape.solve.solution import Solution
from gpushape.status import Status
from gpushape.tours.search.costing import epochs_of
from gpushape.tours.search.descent import descend

# The objective's unit, as a share of the first propellant. SLSQP's first step is the slope itself,
# and this makes it some days on the paper's missions.
UNIT_SHARE = 0.005
GAIN = 2e-6
MOST_CALLS = 60
# CPU seconds for a leg at moved epochs. A step that needs longer is taken as a failure.
STEP_LIMIT_S = 2.0
# Idle days are cut to this many, which keeps a burn's switch inside its leg, at up to this much
# more propellant. It is not quite free beside a body that does not move on an ellipse.
IDLE_DAYS, IDLE_PRICE = 0.01, 1.0001


def solve_tour(
    itinerary: Tour, epochs: np.ndarray, seed: int = 0, near: list[Solution] | None = None
) -> list[Solution]:
    """The legs in turn, each with the mass that the last left, as far as the first that fails."""

    def solve(number: int, leg: Leg) -> Solution:
        if near is None:
            return solve_leg(leg, seed=seed)
        return solve_leg(leg, guess=near[number], time_limit_s=STEP_LIMIT_S, seed=seed)

    return solve_in_turn((itinerary.leg(n, epochs) for n in range(itinerary.legs)), solve)


def loss_of(tour: list[Solution]) -> float:
    """The propellant, and what a launcher could have lifted more; or infinity if the tour fails."""
    if tour[-1].status != Status.OK:
        return math.inf
    unlifted = tour[0].leg.mass_kg - tour[0].first_mass_kg
    return unlifted + sum(item.values["propellant_kg"] for item in tour)


def free_epochs(
    itinerary: Tour, epochs: np.ndarray, tour: list[Solution], seed: int = 0
) -> list[Solution]:
    """The best tour met on the way downhill from `tour`, which is solved at `epochs`."""
    best, first = tour, loss_of(tour)
    if not 0 < first < math.inf:
        return tour

    def objective(moved: np.ndarray) -> tuple[float, np.ndarray | None]:
        nonlocal best
        trial = tour if (moved == epochs).all() else solve_tour(itinerary, moved, seed, best)
        best = min(best, trial, key=loss_of)
        if trial[-1].status != Status.OK:
            return 1 / UNIT_SHARE + 1, None  # just above the start, so that the step is shortened
        return loss_of(trial) / (UNIT_SHARE * first), slope_of(trial) / (UNIT_SHARE * first)

    descend(
        objective,
        itinerary,
        epochs,
        nlopt.LD_SLSQP,
        last_step=1e-3,
        gain=GAIN,
        most_calls=MOST_CALLS,
    )
    return best


def without_idle_days(itinerary: Tour, tour: list[Solution], seed: int = 0) -> list[Solution]:
    """The same burns at `busy_epochs`, if that costs no more."""
    tight = busy_epochs(itinerary, tour)
    if np.abs(tight - epochs_of(tour)).max() <= IDLE_DAYS:
        return tour
    trimmed = solve_tour(itinerary, tight, seed)
    return trimmed if loss_of(trimmed) <= IDLE_PRICE * loss_of(tour) else tour


def busy_epochs(itinerary: Tour, tour: list[Solution]) -> np.ndarray:
    """The launch as late, and each rendezvous as early, as the burns and the windows allow.

    Coasting beside a body is free, so a search may stop anywhere along such a coast.
    """
    epochs = epochs_of(tour)
    for number, item in enumerate(tour):
        burns, free = item.leg.depart_mjd + item.arrays["burn_arcs_days"], item.leg.spacecraft
        if len(burns) and number == 0 and not free.launch_vinf_km_s:
            epochs[0] = max(burns.min() - IDLE_DAYS, epochs[0])
        if len(burns) and not (free.arrival_vinf_km_s or item.leg.link.passes):
            epochs[number + 1] = min(burns.max() + IDLE_DAYS, epochs[number + 1])
    return np.clip(epochs, *itinerary.windows.T)


def slope_of(tour: list[Solution]) -> np.ndarray:
    """The derivative of `loss_of` by each epoch, in kg a day."""
    slope = np.zeros(len(tour) + 1)
    for number, item in enumerate(tour):
        by_departure, by_arrival, by_mass = item.arrays["gradient"]
        slope *= 1 - by_mass  # what is burnt earlier need not be carried on this leg
        slope[number : number + 2] += by_departure, by_arrival
        if number and item.leg.spacecraft.states("array_decay"):
            slope[[0, number]] += final_mass_slopes(item).age_day * np.array([1, -1])
    return slope
