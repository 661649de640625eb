"""How much work each round of the search is given, and the count of what is done."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

from gpushape.solve.parallel import Progress
from gpushape.tours.assists.strategy import BROOD


class Heat(NamedTuple):
    """A round, in which so many islands go on, with copies of the best `copied` of them.

    It is run for each of the best `routes` routes.
    """

    islands: int
    generations: int
    copied: int = 0
    routes: int = 1


# For one route. These are judgement, checked over seeds by `python -m benchmarks assists`.
DRAWS = 30_000
HEATS = (
    *(Heat(192, 20), Heat(96, 25), Heat(48, 30)),
    *(Heat(10, 20, 5), Heat(24, 35)) * 3,
    Heat(12, 50),
)
USUAL_COPIES = 9  # of an island, for the count of the work
FULL_ROUTES = 2  # more routes share the work of this many, though less than in proportion


@dataclass(frozen=True)
class Schedule:
    """The tries of each leg from which a route's islands start, and then the rounds."""

    draws: int
    rounds: tuple[Heat, ...]

    @classmethod
    def of(cls, routes: int, kept: int) -> Self:
        """The routes are halved too, down to the number of missions that are to be kept."""
        rounds = []
        for number, (islands, generations, copied, _) in enumerate(HEATS):
            left = min(routes, max(math.ceil(routes / 2**number), kept))
            own = max(round(islands * _share(left)), 2 * kept)
            rounds.append(Heat(own, generations, math.ceil(copied * _share(left)), left))
        return cls(round(DRAWS * _share(routes)), tuple(rounds))

    @property
    def total(self) -> int:
        """About how many missions are costed."""
        evolved = (
            one.routes * (one.islands + USUAL_COPIES * one.copied) * one.generations
            for one in self.rounds
        )
        return self.rounds[0].routes * self.draws + BROOD * sum(evolved)


def _share(routes: int) -> float:
    return min(1.0, math.sqrt(FULL_ROUTES / routes))


class Meter:
    """Reports progress towards a total that is only known roughly."""

    def __init__(self, total: int, progress: Progress | None) -> None:
        self._done, self._total = 0, total
        self._report = progress or (lambda done, total: None)
        self._report(0, total)

    def tick(self, count: int) -> None:
        """So many more are done."""
        self._done += count
        self._report(self._done, max(self._total, self._done + 1))

    def finish(self) -> None:
        """All are."""
        self._report(self._done, self._done)
