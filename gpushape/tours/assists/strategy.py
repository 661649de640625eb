"""Many evolution strategies in step, so that one generation of them all is one batch.

Each is CMA-ES with the active update and the usual constants: N. Hansen, "The CMA Evolution
Strategy: A Tutorial" (arXiv:1604.00772). No library runs hundreds of them as arrays.
"""

import math
from dataclasses import dataclass, fields
from functools import cache
from typing import Self

import numpy as np

BROOD = 16  # points that an island tries in a generation
_LEAST_VARIANCE = 1e-14  # of the greatest, to keep a covariance invertible


@dataclass(frozen=True, eq=False)
class Islands:
    """A normal distribution on each row, and the best point that it has met."""

    mean: np.ndarray
    step: np.ndarray
    covariance: np.ndarray
    step_path: np.ndarray
    path: np.ndarray
    best: np.ndarray
    least: np.ndarray

    @classmethod
    def at(cls, points: np.ndarray, values: np.ndarray, spread: np.ndarray) -> Self:
        """Start about these points, with one covariance or one for each."""
        count, size = points.shape
        covariance, still = np.broadcast_to(spread, (count, size, size)), np.zeros_like(points)
        return cls(points, np.ones(count), covariance, still, still, points, values)

    def __len__(self) -> int:
        return len(self.mean)

    def __getitem__(self, rows: np.ndarray | slice) -> Self:
        return type(self)(*(getattr(self, part.name)[rows] for part in fields(self)))

    def __add__(self, other: Self) -> Self:
        pairs = ((getattr(self, part.name), getattr(other, part.name)) for part in fields(self))
        return type(self)(*map(np.concatenate, pairs))

    @property
    def spread(self) -> np.ndarray:
        """The covariance of each island's points."""
        return self.step[:, None, None] ** 2 * self.covariance

    def brood(self, random: np.random.Generator) -> "Brood":
        """The next points to try."""
        count, size = self.mean.shape
        variances, axes = np.linalg.eigh(self.covariance)
        widths = np.sqrt(np.maximum(variances, _LEAST_VARIANCE * variances[:, -1:]))
        root = (axes * widths[:, None]) @ axes.mT
        normals = random.standard_normal((count, BROOD, size))
        return Brood(self, normals, normals @ root)


@dataclass(frozen=True, eq=False)
class Brood:
    """One generation: its standard normal draws, and those shaped by each covariance."""

    parents: Islands
    normals: np.ndarray
    moves: np.ndarray

    @property
    def points(self) -> np.ndarray:
        """By island, and then by draw."""
        return self.parents.mean[:, None] + self.parents.step[:, None, None] * self.moves

    def select(self, guides: np.ndarray, values: np.ndarray) -> Islands:
        """The islands moved towards the least `guides`. The best point is that of least value."""
        old, size = self.parents, self.moves.shape[-1]
        rates = _rates(size)
        weights = rates.weights[guides.argsort(axis=1, kind="stable").argsort(axis=1)]
        good = np.maximum(weights, 0)[:, None]
        move, normal = (good @ self.moves)[:, 0], (good @ self.normals)[:, 0]

        step_path = _faded(old.step_path, normal, rates.step_path, rates.parents)
        length = np.linalg.norm(step_path, axis=1) / rates.usual_length
        steady = (length < 1.4 + 2 / (size + 1))[:, None]
        path = _faded(old.path, move * steady, rates.path, rates.parents)
        shares = np.where(weights < 0, weights * size / (self.normals**2).sum(axis=2), weights)
        covariance = (
            (1 - rates.rank_one - rates.rank_many * rates.weights.sum()) * old.covariance
            + rates.rank_one * path[:, :, None] * path[:, None]
            + rates.rank_many * (self.moves.mT * shares[:, None]) @ self.moves
        )
        step = old.step * np.exp(np.minimum(rates.step_path / rates.damping * (length - 1), 1))

        winners = np.arange(len(old)), values.argmin(axis=1)
        best = np.where((values[winners] < old.least)[:, None], self.points[winners], old.best)
        mean, least = old.mean + old.step[:, None] * move, np.minimum(values[winners], old.least)
        return Islands(mean, step, covariance, step_path, path, best, least)


def _faded(path: np.ndarray, move: np.ndarray, rate: float, parents: float) -> np.ndarray:
    return (1 - rate) * path + math.sqrt(rate * (2 - rate) * parents) * move


@dataclass(frozen=True, eq=False)
class _Rates:
    weights: np.ndarray  # by rank
    parents: float  # their effective number
    step_path: float
    damping: float
    path: float
    rank_one: float
    rank_many: float
    usual_length: float  # of a standard normal vector


@cache
def _rates(n: int) -> _Rates:
    raw = math.log((BROOD + 1) / 2) - np.log(np.arange(1, BROOD + 1))
    good, bad = raw[raw > 0], raw[raw < 0]
    mu, mu_bad = (part.sum() ** 2 / (part**2).sum() for part in (good, bad))
    one = 2 / ((n + 1.3) ** 2 + mu)
    many = min(1 - one, 2 * (0.25 + mu - 2 + 1 / mu) / ((n + 2) ** 2 + mu))
    against = min(1 + one / many, 1 + 2 * mu_bad / (mu + 2), (1 - one - many) / (n * many))
    step_path = (mu + 2) / (n + mu + 5)
    return _Rates(
        np.where(raw > 0, raw / good.sum(), against * raw / -bad.sum()),
        mu,
        step_path,
        1 + 2 * max(0, math.sqrt((mu - 1) / (n + 1)) - 1) + step_path,
        (4 + mu / n) / (n + 4 + 2 * mu / n),
        one,
        many,
        math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n)),
    )
