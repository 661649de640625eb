"""The last generations of a search: at a finer accuracy, in float64, with thrust to spare."""

from dataclasses import replace

import numpy as np

from gpushape.backends import host_backend
from gpushape.kernels.models import Model
from gpushape.tours.assists.chart import Chart
from gpushape.tours.assists.missions import Voyage
from gpushape.tours.assists.race import Race
from gpushape.tours.assists.scoring import LACK_PRICE, Scoring
from gpushape.tours.assists.strategy import Islands
from gpushape.tours.search.run import finer

# This share of the thrust is held back, so that what is found can still be flown at another
# accuracy, or by the indirect method. A mission that cannot is eased with the second.
MARGIN, EASED_MARGIN = 0.005, 0.03
GENERATIONS = 60
SPREAD, EASED_SPREAD = 0.01, 0.05  # the least, in the chart's steps


def polished(race: Race, model: Model, threads: int | None) -> list[Voyage]:
    """A mission for each of its islands, best first."""
    rough = race.ranked
    spread = rough.spread + np.diag((SPREAD * race.chart.steps) ** 2)
    scoring = _scoring(race.chart, model, threads, MARGIN, race.scoring.lack_price)
    points = _evolved(scoring, Islands.at(rough.best, rough.least, spread), race.random)
    found = (Voyage.estimated(race.chart, point, finer(model)) for point in points)
    return [
        mission if mission.flies else Voyage.estimated(race.chart, before, finer(model))
        for mission, before in zip(found, rough.best, strict=True)
    ]


def eased(mission: Voyage, model: Model, seed: int) -> Voyage:
    """A nearby mission that asks less of the engine."""
    chart = mission.chart
    island = Islands.at(
        mission.point[None], np.zeros(1), np.diag((EASED_SPREAD * chart.steps) ** 2)
    )
    scoring = _scoring(chart, model, 1, EASED_MARGIN, 4 * LACK_PRICE)
    (point,) = _evolved(scoring, island, np.random.default_rng(seed))
    return Voyage.estimated(chart, point, finer(model))


def _scoring(
    chart: Chart, model: Model, threads: int | None, margin: float, lack_price: float
) -> Scoring:
    fine = replace(finer(model), min_thrust=False)
    return Scoring(chart, fine, host_backend(threads), 1 - margin, lack_price)


def _evolved(scoring: Scoring, islands: Islands, random: np.random.Generator) -> np.ndarray:
    race = Race(scoring, islands, random, lambda _: None, unflown_price=1.0)
    race.judge_again()
    race.evolve(GENERATIONS)
    return scoring.settled(race.islands.best)
