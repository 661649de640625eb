"""The legs of a tour of flybys as rows of small impulses, with their slopes."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gpushape.astro.constants import DAY_S
from gpushape.astro.elements import state_to_equinoctial
from gpushape.mission.link import with_excess
from gpushape.tours.picking.linear import (
    daily_rates,
    inverse_of,
    orbits_of,
    sensitivities,
    states_on,
)
from gpushape.tours.picking.quest import Quest
from gpushape.tours.picking.routes import RouteSet

IMPULSES_A_PERIOD, LEAST_IMPULSES, MOST_IMPULSES = 40, 12, 200
TRUSTED_SPEED = 0.1  # the share of the orbital speed over which the slopes hold


def _shares(quest: Quest, epochs: np.ndarray) -> np.ndarray:
    """The share of its leg that each impulse stands for, as (leg, impulse), padded with zeros."""
    counts = np.ceil(np.diff(epochs) * IMPULSES_A_PERIOD / quest.period_days)
    counts = np.clip(counts, LEAST_IMPULSES, MOST_IMPULSES)[:, None]
    return (np.arange(counts.max()) < counts) / counts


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
    def coasting(cls, quest: Quest, route: RouteSet, first: int) -> Self:
        """The legs of one route from `first` on, with impulses of nothing."""
        shares = _shares(quest, route.epochs[0, first:])
        return cls.of(quest, route, first, shares, np.zeros((*shares.shape, 3)))

    def carried_to(self, quest: Quest, route: RouteSet, first: int) -> Self:
        """The legs of another route, with the thrust that these have at the same epochs."""
        epochs, used = route.epochs[0, first:], self.widths_days > 0
        shares = _shares(quest, epochs)
        edges = np.pad(np.cumsum(shares, axis=1), ((0, 0), (1, 0))) * np.diff(epochs)[:, None]
        known = np.append(
            self.mjd[0, 0] - self.widths_days[0, 0] / 2, (self.mjd + self.widths_days / 2)[used]
        )
        gained = np.pad(np.cumsum(self.impulses_km_s[used], axis=0), ((1, 0), (0, 0)))
        at_edges = [np.interp(epochs[:-1, None] + edges, known, axis) for axis in gained.T]
        return self.of(quest, route, first, shares, np.diff(np.stack(at_edges, axis=-1), axis=1))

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
        times = np.stack([np.zeros_like(days), days], axis=-1)
        ends, slopes = sensitivities(np.stack(orbits, axis=1)[:, :, None], times, mu)
        steps = slopes[:, :, 1] @ inverse_of(slopes[:, :, 0])
        onward = [np.broadcast_to(np.eye(6), steps[:, 0].shape)]
        for number in reversed(range(coasts.shape[1])):
            onward.insert(0, onward[0] @ steps[:, number])
        to_end, moving = np.stack(onward, axis=1), daily_rates(hosts, mu)
        longer = np.einsum("lk,lkij,lkj->li", coasts, to_end[:, 1:], daily_rates(ends[:, :, 1], mu))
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
