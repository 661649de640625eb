"""The legs of a tour of flybys as rows of small impulses, with their slopes."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.integrate import cumulative_trapezoid

from gpushape.astro.constants import DAY_S
from gpushape.astro.elements import state_to_equinoctial
from gpushape.errors import GpushapeError
from gpushape.kernels.models import Model
from gpushape.mission.link import with_excess
from gpushape.solve.paths.estimates import estimated_trajectory
from gpushape.tours.picking.linear import (
    daily_rates,
    inverse_of,
    orbits_of,
    sensitivities,
    states_on,
)
from gpushape.tours.picking.quest import Quest
from gpushape.tours.picking.routes import RouteSet

IMPULSES_A_PERIOD, LEAST_IMPULSES, MOST_IMPULSES = 40, 12, 120
LONG_LEG = 0.6  # of a period
TRUSTED_SPEED = 0.1  # the share of the orbital speed over which the slopes hold


def _shares(quest: Quest, epochs: np.ndarray) -> np.ndarray:
    """The share of its leg that each impulse stands for, as (leg, impulse), padded with zeros."""
    counts = np.ceil(np.diff(epochs) * IMPULSES_A_PERIOD / quest.period_days)
    counts = np.clip(counts, LEAST_IMPULSES, MOST_IMPULSES)[:, None]
    return (np.arange(counts.max()) < counts) / counts


def _edges(epochs: np.ndarray, shares: np.ndarray) -> np.ndarray:
    passed = np.pad(np.cumsum(shares, axis=1), ((0, 0), (1, 0)))
    return epochs[:-1, None] + passed * np.diff(epochs)[:, None]


def _between(edges: np.ndarray, mjd: np.ndarray, gained_km_s: np.ndarray) -> np.ndarray:
    """The impulses from each edge to the next, of a velocity that is gained by these epochs."""
    return np.stack([np.diff(np.interp(edges, mjd, axis)) for axis in gained_km_s.T], axis=-1)


@dataclass(frozen=True, eq=False)
class Kicked:
    """Legs flown from their first bodies, with an impulse in the middle of each share of the time.

    The slopes are those of `miss`, which is the last state less the one that was aimed at.
    """

    impulses_km_s: np.ndarray  # (legs, impulses, 3)
    mjd: np.ndarray  # (legs, impulses)
    widths_days: np.ndarray  # (legs, impulses): the time that each stands for, or 0
    states: np.ndarray  # (legs, impulses, 6): just after each
    scales: np.ndarray  # (legs, 6): what turns a miss into km/s
    miss: np.ndarray  # (legs, 6)
    by_impulse: np.ndarray  # (legs, impulses, 6, 3)
    by_excess: np.ndarray  # (legs, 6, 3): at the start
    by_epochs: np.ndarray  # (legs, 6, 2): of the two ends, a day

    @classmethod
    def guessed(cls, quest: Quest, route: RouteSet) -> Self:
        """One route, coasting on its short legs, and with the `fuel` model's thrust on the rest."""
        epochs, excess = route.epochs[0], route.excess_km_s[0]
        tour, shares = quest.tour(route.bodies[0], epochs), _shares(quest, epochs)
        impulses, edges = np.zeros((*shares.shape, 3)), _edges(epochs, shares)
        for n in np.flatnonzero(np.diff(epochs) > LONG_LEG * quest.period_days).tolist():
            leg = tour.leg(n, epochs, route.mass_kg[0], leaving=excess[n], arriving=excess[n + 1])
            with suppress(GpushapeError):
                path = estimated_trajectory(leg, Model("fuel", 2.0))
                gained = cumulative_trapezoid(
                    1e-6 * DAY_S * path.accel_mm_s2, path.t_days, axis=0, initial=0
                )
                impulses[n] = _between(edges[n], epochs[n] + path.t_days, gained)
        return cls.of(quest, route, 0, shares, impulses)

    def carried_to(self, quest: Quest, route: RouteSet, first: int) -> Self:
        """The legs of another route, with the thrust that these have at the same epochs."""
        epochs, used = route.epochs[0, first:], self.widths_days > 0
        shares, half = _shares(quest, epochs), self.widths_days / 2
        known = np.append((self.mjd - half)[0, 0], (self.mjd + half)[used])
        gained = np.pad(np.cumsum(self.impulses_km_s[used], axis=0), ((1, 0), (0, 0)))
        return self.of(quest, route, first, shares, _between(_edges(epochs, shares), known, gained))

    @classmethod
    @np.errstate(all="ignore")
    def of(
        cls,
        quest: Quest,
        route: RouteSet,
        first: int,
        shares: np.ndarray,
        impulses_km_s: np.ndarray,
    ) -> Self:
        """The legs of one route from `first` on."""
        epochs, excess_km_s = route.epochs[0, first:], route.excess_km_s[0, first:]
        mu, hosts = quest.mu_km3_s2, quest.bodies.states(route.bodies[0, first:], epochs)
        padded = np.pad(shares, ((0, 0), (1, 1)))
        coasts = (padded[:, 1:] + padded[:, :-1]) / 2
        days, passing = coasts * np.diff(epochs)[:, None], with_excess(hosts, excess_km_s)
        starts, orbits = [passing[:-1]], []
        for number in range(coasts.shape[1]):
            orbits.append(orbits_of(state_to_equinoctial(starts[-1], mu), mu))
            state = states_on(orbits[-1], days[:, number], mu)
            last = number == shares.shape[1]
            starts.append(state if last else with_excess(state, impulses_km_s[:, number]))
        used, ends = coasts > 0, np.stack(starts[1:], axis=1)
        steps = np.tile(np.eye(6), (*days.shape, 1, 1))
        times = days[used][:, None] * [0, 1]
        states, slopes = sensitivities(np.stack(orbits, axis=1)[used][:, None], times, mu)
        ends[used], steps[used] = states[:, 1], slopes[:, 1] @ inverse_of(slopes[:, 0])
        onward = [np.broadcast_to(np.eye(6), steps[:, 0].shape)]
        for number in reversed(range(coasts.shape[1])):
            onward.insert(0, onward[0] @ steps[:, number])
        to_end, moving = np.stack(onward, axis=1), daily_rates(hosts, mu)
        longer = np.einsum("lk,lkij,lkj->li", coasts, to_end[:, 1:], daily_rates(ends, mu))
        later = np.einsum("lij,lj->li", to_end[:, 0], moving[:-1])
        seconds = DAY_S * np.minimum(np.diff(epochs), quest.period_days / 4)
        return cls(
            impulses_km_s,
            epochs[:-1, None] + np.cumsum(days, axis=1)[:, :-1],
            shares * np.diff(epochs)[:, None],
            np.stack(starts[1:-1], axis=1),
            np.repeat(np.column_stack([1 / seconds, np.ones(len(seconds))]), 3, axis=1),
            starts[-1] - passing[1:],
            to_end[:, 1:-1, :, 3:],
            to_end[:, 0, :, 3:],
            np.stack([later - longer, longer - moving[1:]], axis=-1),
        )

    @property
    def sizes_km_s(self) -> np.ndarray:
        """Of the impulses."""
        return np.linalg.norm(self.impulses_km_s, axis=2)

    @property
    def misses_km_s(self) -> np.ndarray:
        """Each leg's miss, as one number."""
        return np.abs(self.miss * self.scales).max(axis=1)

    @property
    def speed_km_s(self) -> float:
        """The mean orbital speed."""
        return float(np.linalg.norm(self.states[..., 3:], axis=2).mean())

    @property
    def trusted_shares(self) -> np.ndarray:
        """How much of each miss one linear step may take out."""
        return 1 / np.maximum(self.misses_km_s / (TRUSTED_SPEED * self.speed_km_s), 1.0)

    @property
    def is_near(self) -> bool:
        """Whether that is all of them."""
        return bool(self.trusted_shares.min() == 1)

    @property
    def is_sound(self) -> bool:
        """Whether all its orbits could be followed."""
        return bool(np.isfinite(self.by_epochs).all() and np.isfinite(self.miss).all())
