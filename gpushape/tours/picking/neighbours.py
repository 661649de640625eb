"""Shortlists of the bodies that lie near a spacecraft, from k-d trees."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from gpushape.astro.constants import DAY_S
from gpushape.tours.picking.linear import LONGITUDE, MOTION, later, orbits_of, states_on
from gpushape.tours.picking.quest import Quest

CACHE_POINTS = 3_000_000  # in all the trees that are kept: about 250 MB
SLICES_A_HOP = 3
STEPS_A_PERIOD = 56  # at which the bodies near a path are looked up
# Past this many radians a hop is no straight line, and the elements are the better guide.
LONG_HOP = 2.5
# Where bodies differ in worth, each smaller share of the best has a shortlist of its own.
TIER_SHARE, LEAST_TIER = 1 / 12, 8

Trees = Callable[..., list[KDTree]]


class Neighbours:
    """The targets' trees, made as they are needed. Threads may share it."""

    def __init__(self, quest: Quest) -> None:
        self._quest, self._middle = quest, (sum(quest.depart) + quest.max_tof_days) / 2
        met = np.append(quest.targets, [] if quest.end is None else [quest.end]).astype(int)
        self._orbits = np.full(
            (len(quest.bodies), 6), np.nan
        )  # an origin's ephemeris may end early
        self._orbits[met] = orbits_of(quest.bodies.elements(met, self._middle), quest.mu_km3_s2)
        self.step_days = quest.period_days / STEPS_A_PERIOD
        self._tiers = _tiers(quest.targets, quest.worth)
        keeping = lru_cache(max(16, CACHE_POINTS // len(quest.targets)))
        self._for_hops: Trees = keeping(self._hop_trees)
        self._for_passes: Trees = keeping(self._pass_trees)

    def orbits(self, bodies: np.ndarray, mjd: np.ndarray) -> np.ndarray:
        """These bodies' orbits at these epochs, taken as fixed ellipses."""
        return later(self._orbits[bodies], mjd - self._middle)

    def in_reach(self, orbits: np.ndarray, mjd: np.ndarray, days: float, count: int) -> np.ndarray:
        """For each orbit, left at its MJD, the targets that seem easiest to join in such a time."""
        step = days / SLICES_A_HOP
        slices = np.rint((mjd + days / 2) / step)
        points = self._hop_points(later(orbits, slices * step - mjd), days)
        return self._nearest(lambda at: self._for_hops(at * step, days), slices, points, count)

    def close_to(self, positions: np.ndarray, slices: np.ndarray, count: int) -> np.ndarray:
        """For each position, at an MJD that is this many of `step_days`, the nearest targets."""
        return self._nearest(
            lambda at: self._for_passes(at * self.step_days), slices, positions, count
        )

    def _nearest(
        self, trees: Trees, slices: np.ndarray, points: np.ndarray, count: int
    ) -> np.ndarray:
        counts = [min(count // (2 if i else 1), len(tier)) for i, tier in enumerate(self._tiers)]
        found = np.empty((len(points), sum(counts)), int)
        order = np.argsort(slices, kind="stable")
        for rows in np.split(order, 1 + np.flatnonzero(np.diff(slices[order]))):
            parts = zip(self._tiers, trees(float(slices[rows[0]])), counts, strict=True)
            found[rows] = np.column_stack(
                [t[tree.query(points[rows], k)[1]] for t, tree, k in parts]
            )
        return found

    def _hop_points(self, orbits: np.ndarray, days: float) -> np.ndarray:
        """Coordinates in km/s, halfway through a hop, in which distance is roughly its ΔV."""
        mu, turn = self._quest.mu_km3_s2, 2 * math.pi / self._quest.period_days
        if turn * days < LONG_HOP:
            return states_on(orbits, 0.0, mu) * np.repeat([math.sqrt(12) / (days * DAY_S), 1], 3)
        phase = math.sqrt(12) / (3 * turn * days) * np.exp(1j * orbits[:, LONGITUDE])
        shape = orbits[:, 1:5] * [0.63, 0.63, 2.8, 2.8]
        size = np.log(orbits[:, MOTION]) / 3
        return np.column_stack([size, shape, phase.real, phase.imag]) * np.cbrt(mu * turn / DAY_S)

    def _hop_trees(self, mjd: float, days: float) -> list[KDTree]:
        return [_tree(self._hop_points(self.orbits(t, np.array(mjd)), days)) for t in self._tiers]

    def _pass_trees(self, mjd: float) -> list[KDTree]:
        mu = self._quest.mu_km3_s2
        days = mjd - self._middle
        return [_tree(states_on(self._orbits[t], days, mu)[:, :3]) for t in self._tiers]


def _tree(points: np.ndarray) -> KDTree:
    return KDTree(points, balanced_tree=False, compact_nodes=False)


def _tiers(targets: np.ndarray, worth: np.ndarray) -> list[np.ndarray]:
    tiers, ranked = [targets], targets[np.argsort(-worth[targets], kind="stable")]
    size = int(len(targets) * TIER_SHARE)
    while size >= LEAST_TIER and worth[ranked[0]] > worth[ranked[len(tiers[-1]) - 1]]:
        tiers.append(ranked[:size])
        size = int(size * TIER_SHARE)
    return tiers
