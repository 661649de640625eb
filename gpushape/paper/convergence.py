"""Table 7: how often one first guess leads the indirect method to an optimum."""

import time
from collections.abc import Callable, Iterator

import numpy as np

from gpushape.kernels.maths import TURN
from gpushape.mission.leg import Leg
from gpushape.paper.printed import DIONYSUS, Row, beside, itinerary_of, printed
from gpushape.solve.indirect import attempts, solve_leg
from gpushape.solve.indirect.newton import Budget, OutOfTime
from gpushape.solve.indirect.roots import Root
from gpushape.solve.indirect.shooting import Shooting
from gpushape.solve.indirect.sizing import Hope

# Our guess has nothing random in it, so each run moves the paper's two epochs by up to this.
SPREAD_DAYS = 50.0
TRY_LIMIT_S = 10.0

Attempt = Callable[[Leg, int, np.random.Generator], object]


def table7(runs: int, seed: int) -> Iterator[Row]:
    """One try from each kind of guess, on the same legs, with no falling back on another."""
    plan, random, case = itinerary_of(DIONYSUS), np.random.default_rng(seed), printed(5)[-1]
    epochs = np.array([case["depart_mjd"], case["arrive_mjd"]])
    moves = random.uniform(-SPREAD_DAYS, SPREAD_DAYS, (runs, 2))
    middle, *legs = (plan.leg(0, epochs + move, plan.spacecraft.mass_kg) for move in [0, *moves])
    counts = [case["revs"] + round((middle.ends.sweep - leg.ends.sweep) / TURN) for leg in legs]
    solve_leg(middle)  # so that the clock leaves out compiling

    attempts_by_guess: dict[str, Attempt] = {"random": _from_random, "fuel": _from_fuel}
    for theirs in [*printed(7), {"guess": "fuel"}]:
        ours = {}
        if attempt := attempts_by_guess.get(theirs["guess"]):
            begun = time.process_time()
            solved = sum(
                _converges(attempt, *pair, random) for pair in zip(legs, counts, strict=True)
            )
            each_s = round((time.process_time() - begun) / solved, 3) if solved else None
            ours = {"converged_percent": 100 * solved / runs, "cpu_s": each_s, "runs": runs}
        both = beside(theirs, ours, "converged_percent", "cpu_s")
        yield {"guess": theirs["guess"], **both, "runs": ours.get("runs")}


def _converges(attempt: Attempt, leg: Leg, revs: int, random: np.random.Generator) -> bool:
    try:
        return isinstance(attempt(leg, revs, random), Root)
    except OutOfTime:
        return False


def _from_random(leg: Leg, revs: int, random: np.random.Generator) -> object:
    return attempts.from_random(Shooting(leg, revs), random, Budget(TRY_LIMIT_S))


def _from_fuel(leg: Leg, revs: int, _: np.random.Generator) -> object:
    lead = attempts.lead_for(leg, revs)
    return lead and attempts.from_lead(lead, Budget(TRY_LIMIT_S), Hope())
