"""Many tours in the making, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from gpushape.tours.picking.quest import Quest


@dataclass(frozen=True, eq=False)
class Bundle:
    """Arrays, or bundles of them, that share their first axis. A field may be None."""

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def __getitem__(self, rows: Any) -> Self:
        parts = (getattr(self, field.name) for field in fields(self))
        return type(self)(*(None if part is None else part[rows] for part in parts))

    @classmethod
    def joined(cls, bundles: Sequence[Self]) -> Self:
        """The rows of one after those of another."""

        def join(parts: list[Any]) -> Any:
            if isinstance(parts[0], Bundle):
                return parts[0].joined(parts)
            return None if parts[0] is None else np.concatenate(parts)

        return cls(*(join([getattr(one, f.name) for one in bundles]) for f in fields(cls)))


@dataclass(frozen=True, eq=False)
class Leeway(Bundle):
    """How the orbit after a flyby could be changed, by thrusting otherwise on the last few legs.

    The samples of the throttle run leg by leg, from the oldest.
    """

    spread: np.ndarray  # (6, 6): the Gramian of the mean elements, with every flyby kept
    throttles: np.ndarray  # (samples, 3), as shares of full thrust
    ties: np.ndarray  # (samples, 3, 6): how each follows a multiplier of the elements
    days: np.ndarray  # (samples,): the time that each stands for
    burn_kg: np.ndarray  # (samples,): what it burns at full thrust


@dataclass(frozen=True, eq=False)
class RouteSet(Bundle):
    """Routes of one length. Their epochs are the launch, and then each arrival."""

    bodies: np.ndarray  # (encounters,): positions in the quest's bodies
    epochs: np.ndarray
    excess_km_s: np.ndarray  # (encounters, 3): the velocity relative to each body
    mass_kg: np.ndarray  # at the last encounter
    score: np.ndarray  # the worth of the bodies that were reached
    leeway: Leeway | None = None

    @classmethod
    def starting(cls, quest: Quest, most: int, rng: np.random.Generator, step_days: float) -> Self:
        """Each origin at launch epochs this far apart, or a random choice of `most` of those."""
        first, last = quest.depart
        launches = np.linspace(first, last, 1 + int(np.ceil((last - first) / step_days)))
        total = len(launches) * len(quest.origins)
        origin, launch = np.divmod(rng.choice(total, min(most, total), False), len(launches))
        return cls._leaving(quest, quest.origins[origin, None], launches[launch, None])

    def at_launch(self, quest: Quest) -> Self:
        """Each before its first leg."""
        return self._leaving(quest, self.bodies[:, :1], self.epochs[:, :1])

    @classmethod
    def _leaving(cls, quest: Quest, bodies: np.ndarray, epochs: np.ndarray) -> Self:
        mass = np.full(len(bodies), float(quest.spacecraft.mass_kg))
        return cls(bodies, epochs, np.zeros((len(bodies), 1, 3)), mass, np.zeros(len(bodies)))

    @property
    def legs(self) -> int:
        """The number of legs of each."""
        return self.bodies.shape[1] - 1

    def departures(self, quest: Quest) -> np.ndarray:
        """When each could leave its last body."""
        return self.epochs[:, -1] + (quest.stay_days if self.legs else 0.0)

    def longest_days(self, quest: Quest) -> np.ndarray:
        """The longest that each one's next leg could be."""
        left = self.epochs[:, 0] + quest.max_tof_days - self.departures(quest)
        return np.minimum(left, quest.tof_days[1])

    def has_met(self, bodies: np.ndarray) -> np.ndarray:
        """Whether each route has been at each of its own row of bodies."""
        met = np.zeros(bodies.shape, bool)
        for column in self.bodies.T:
            met |= bodies == column.reshape(-1, *[1] * (bodies.ndim - 1))
        return met

    def onward(
        self,
        quest: Quest,
        body: np.ndarray,
        mjd: np.ndarray,
        mass_kg: np.ndarray,
        excess_km_s: np.ndarray | None = None,
        leeway: Leeway | None = None,
    ) -> "RouteSet":
        """Each with one more leg."""
        excess = np.zeros((len(self), 3)) if excess_km_s is None else excess_km_s
        return RouteSet(
            np.column_stack([self.bodies, body]),
            np.column_stack([self.epochs, mjd]),
            np.concatenate([self.excess_km_s, excess[:, None]], axis=1),
            mass_kg,
            self.score + quest.worth[body],
            leeway,
        )


def first_of_each(keys: Sequence[np.ndarray], most: int = 1) -> np.ndarray:
    """Which rows are among the first `most` that have their combination of keys."""
    order = np.lexsort(keys)
    starts = np.ones(len(order), bool)
    starts[1:] = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
    places = np.arange(len(order))
    early = np.empty(len(order), bool)
    early[order] = places - np.maximum.accumulate(np.where(starts, places, 0)) < most
    return early
