"""The search of one route: many islands evolve, and the worse half leave after each round."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gpushape.tours.assists.chart import Chart
from gpushape.tours.assists.families import kindred_points, starting_points
from gpushape.tours.assists.scoring import Scoring
from gpushape.tours.assists.strategy import Islands

# In the chart's steps: the first spread of an island, and of a copy that is moved in time.
FIRST_SPREAD, MOVED_SPREAD = 0.25, 0.1
# In the first body's speed: the price of a step outside the chart, squared; and what an island's
# record is charged for not being flown, so that a mission which flies is kept before a near miss.
OUTSIDE_PRICE, UNFLOWN_PRICE = 0.007, 0.01
SAME_STEPS = 1.0  # two islands are one if no epoch or velocity differs by more
KIN_A_COPY = 5  # islands with a leg drawn anew, for each that is copied
MOST_MOVES = 12  # in time, each way


@dataclass(eq=False)
class Race:
    """Its islands are replaced whole, so those that an interrupt leaves are sound.

    `tick` is told how many missions each step has costed.
    """

    scoring: Scoring
    islands: Islands
    random: np.random.Generator
    tick: Callable[[int], None]
    unflown_price: float = UNFLOWN_PRICE

    @classmethod
    def start(
        cls,
        scoring: Scoring,
        count: int,
        draws: int,
        random: np.random.Generator,
        tick: Callable[[int], None],
    ) -> "Race":
        """With up to `count` islands, from every family."""
        points = starting_points(scoring, count, draws, random)
        spread = np.diag((FIRST_SPREAD * scoring.chart.steps) ** 2)
        race = cls(scoring, Islands.at(points, np.full(len(points), np.inf), spread), random, tick)
        race.judge_again()
        tick(draws)
        return race

    @property
    def chart(self) -> Chart:
        """The scoring's."""
        return self.scoring.chart

    @property
    def least(self) -> float:
        """The value of its best point."""
        return float(self.islands.least.min())

    @property
    def ranked(self) -> Islands:
        """Its islands, best first, each with its best point inside the chart."""
        islands = self.islands[np.argsort(self.islands.least, kind="stable")]
        return replace(islands, best=self.scoring.settled(islands.best))

    def evolve(self, generations: int) -> None:
        """Each generation of all the islands is one batch a leg."""
        for _ in range(generations):
            brood = self.islands.brood(self.random)
            points = brood.points.reshape(-1, len(self.chart.steps))
            guides, values = (a.reshape(len(self.islands), -1) for a in self._judged(points))
            self.islands = brood.select(guides, values)
            self.tick(len(points))

    def judge_again(self) -> None:
        """Cost each island's best point afresh, as the scoring has changed."""
        self.islands = replace(self.islands, least=self._judged(self.islands.best)[1])

    def insist_on_flying(self) -> None:
        """Double the prices of failure if its best point cannot be flown.

        They start low, to let islands cross what cannot be flown. But an assist can repay missing
        thrust many times over, and the search would then end there.
        """
        if not self.scoring.missions(self.ranked.best[:1]).flown[0]:
            self.scoring = replace(self.scoring, lack_price=2 * self.scoring.lack_price)
            self.unflown_price *= 2
            self.judge_again()

    def cull(self, count: int) -> None:
        """Keep the best islands that are not on top of a better one."""
        islands = self.ranked
        self.islands = islands[apart(self._places(islands.best))[:count]]

    def add_moved_copies(self, count: int) -> None:
        """Copy the best islands into the families next to theirs."""
        best, chart = self.ranked[:count], self.chart
        moves = moves_days(chart)
        points = best.best.repeat(len(moves), axis=0)
        points[:, chart.epochs] += np.tile(moves, (len(best), 1))
        inside = chart.inside(points)
        fit = (np.abs(inside - points) < 3 * chart.steps)[:, [0, *chart.assists]].all(axis=1)
        known = len(self.islands)
        fresh = apart(self._places(np.vstack([self.ranked.best, inside])))
        fit &= np.isin(np.arange(len(inside)) + known, fresh)
        points = inside[fit]
        if chart.assists:
            kin = kindred_points(self.scoring, best.best, KIN_A_COPY * count, self.random)
            points = np.vstack([points, kin])
        if len(points):
            spread = np.diag((MOVED_SPREAD * chart.steps) ** 2)
            self.islands += Islands.at(points, self._judged(points)[1], spread)

    def _places(self, points: np.ndarray) -> np.ndarray:
        telling = np.zeros(points.shape[1], bool)  # a visit's epoch may drift along a coast
        telling[[0, *self.chart.assists]] = True
        for velocity, _ in self.chart.assists.values():
            telling[velocity] = True
        return (points / (SAME_STEPS * self.chart.steps))[:, telling]

    def _judged(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        inside, speed = self.chart.inside(points), self.chart.route.speeds[0]
        scores = self.scoring.missions(self.scoring.settled(points))
        outside = (((points - inside) / self.chart.steps) ** 2).sum(axis=1)
        return (
            scores.charged + OUTSIDE_PRICE * speed * outside,
            scores.charged + self.unflown_price * speed * ~scores.flown,
        )


def apart(places: np.ndarray) -> np.ndarray:
    """The rows that differ by more than 1, in some column, from each earlier row that is kept."""
    near = (np.abs(places[:, None] - places) <= 1).all(axis=2)
    kept = np.ones(len(places), bool)
    for row in range(len(places)):
        kept[row + 1 :] &= ~(near[row, row + 1 :] & kept[row])
    return np.flatnonzero(kept)


def moves_days(chart: Chart) -> np.ndarray:
    """Rows of changes to the epochs: of them all, or of one leg's length by a revolution."""
    legs, years = np.arange(chart.tour.legs), chart.route.leg_years
    earlier = np.arange(len(legs) + 1) <= legs[:, None]
    longer = (-years[:, None] * earlier)[[leg + 1 in chart.assists for leg in legs]]
    moves = np.vstack([longer, _repeats_days(chart)[:, None] * np.ones(len(legs) + 1)])
    return np.vstack([moves, -moves])


def _repeats_days(chart: Chart) -> np.ndarray:
    """The moves in time, within the launch window's length, that best keep the bodies' angles."""
    years, reach = chart.route.years, float(np.ptp(chart.tour.windows[0]))
    days = np.linspace(0.0, reach, min(int(64 * reach / years.min()), 100_000) + 2)
    turns = days[:, None] * (1 / years[1:] - 1 / years[0])
    likeness = np.cos(2 * np.pi * turns).sum(axis=1)
    peaks = 1 + np.flatnonzero((likeness[1:-1] > likeness[:-2]) & (likeness[1:-1] >= likeness[2:]))
    return days[peaks[np.argsort(-likeness[peaks].round(1), kind="stable")[:MOST_MOVES]]]
