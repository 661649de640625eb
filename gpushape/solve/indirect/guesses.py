"""First values for the unknowns of the shooting problem."""

from dataclasses import replace

import numpy as np

from gpushape.kernels.gauss import time_rate
from gpushape.solve.fuel_path import fuel_path
from gpushape.solve.indirect.shooting import COSTATE_L, FREE, PRICE, SIGNS, Shooting
from gpushape.status import Status

GUESS_ACCURACY = 2.0
FULLY_USED = 0.98  # of an excess speed


def fuel_guess(problem: Shooting) -> tuple[np.ndarray, float] | Status:
    """The costates and the ΔV of the `fuel` model's path, or the reason why it has none."""
    leg = replace(problem.leg, thrust_n=problem.leg.thrust_n * problem.boost)
    path = fuel_path(leg, problem.revs, GUESS_ACCURACY)
    if isinstance(path, Status):
        return path
    guess = np.zeros(problem.size)
    guess[:5], guess[PRICE] = path.costates, path.price
    for end, q, speed in problem.free_ends:
        guess[q] = SIGNS[end] * path.excess[end] / speed

    sharp = replace(problem, smoothing=1e-6, rounded=False)
    control = sharp.dynamics.control(sharp.starts(guess[None])[0])
    guess[COSTATE_L] = -(path.time_costate + control.gain[0]) * time_rate(control.place)[0]
    primer = np.linalg.norm(sharp.primers(sharp.starts(guess[None])[0]))
    for end, q, _ in problem.free_ends:
        if (used := np.linalg.norm(guess[q])) > FULLY_USED:
            # At arrival the primer is not known yet, but it is near the price as a rule.
            guess[q] *= (1 + (primer if end == 0 else 1.0)) / used
    return guess, path.dv


def random_guess(problem: Shooting, random: np.random.Generator) -> np.ndarray:
    """Costates drawn evenly from the sphere, with the cost's multiplier among them.

    This is the normalisation of Jiang, Baoyin and Li (2012). That multiplier and the price are
    positive.
    """
    point = random.normal(size=FREE + 1)
    guess = np.concatenate(
        [point[:FREE] / abs(point[FREE]), random.normal(size=problem.size - FREE)]
    )
    guess[PRICE] = abs(guess[PRICE])
    return guess
