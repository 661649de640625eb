"""Bodies to be met in order, each within its window."""

from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import Self

import numpy as np

from gpushape.astro.elements import Array
from gpushape.astro.period import period_days
from gpushape.bodies import Bodies
from gpushape.mission.leg import Leg, route_name
from gpushape.mission.legs import Legs, end_rows
from gpushape.mission.spacecraft import Spacecraft
from gpushape.mission.values import AUTO_REVS


class Meeting(Enum):
    """The kinds of encounter."""

    LAUNCH = "launch"
    RENDEZVOUS = "rendezvous"


@dataclass(frozen=True, eq=False)
class Encounter:
    """One body, met between two MJDs, and left `stay_days` later.

    `excess_km_s` is the speed relative to it that a launch may give, or a rendezvous may leave.
    """

    body: Bodies
    window: tuple[float, float]
    kind: Meeting = Meeting.RENDEZVOUS
    stay_days: float = 0.0
    excess_km_s: float = 0.0

    @property
    def name(self) -> str:
        """The body's."""
        return str(self.body.names[0])

    @property
    def leaving_km_s(self) -> float:
        """The excess speed that the leg after it may start with."""
        return self.excess_km_s if self.kind is Meeting.LAUNCH else 0.0

    @property
    def arriving_km_s(self) -> float:
        """The excess speed that the leg before it may end with."""
        return self.excess_km_s if self.kind is Meeting.RENDEZVOUS else 0.0

    def rows(self, mjd: np.ndarray) -> np.ndarray:
        """The body at these epochs, as ends of `Legs`."""
        return end_rows(self.body.elements(0, mjd), mjd)


@dataclass(frozen=True, eq=False)
class Tour:
    """Encounters in order, and the spacecraft at the first. Leg i joins encounters i and i + 1.

    Its epochs are one for each encounter: the launch, and then each arrival.
    """

    encounters: tuple[Encounter, ...]
    spacecraft: Spacecraft
    revs: tuple[int, int] = AUTO_REVS

    @property
    def legs(self) -> int:
        """The number of legs."""
        return len(self.encounters) - 1

    @property
    def mu_km3_s2(self) -> float:
        """Of the centre that all its bodies orbit."""
        return self.encounters[0].body.mu_km3_s2

    @cached_property
    def windows(self) -> np.ndarray:
        """The first and last MJD of each encounter, as rows."""
        return np.array([encounter.window for encounter in self.encounters])

    @cached_property
    def periods(self) -> np.ndarray:
        """For each encounter, the days over which cost can go through a whole cycle.

        That is the shortest period among its body and those before and after it.
        """
        elements = np.array([one.body.elements(0, one.window[0]) for one in self.encounters])
        own = np.pad(period_days(elements, self.mu_km3_s2), 1, constant_values=np.nan)
        return np.nan_to_num(np.fmin.reduce([own[:-2], own[1:-1], own[2:]]), nan=1.0)

    def within(self, windows: np.ndarray) -> Self:
        """The same tour in other windows."""
        pairs = zip(self.encounters, windows.tolist(), strict=True)
        return replace(self, encounters=tuple(replace(e, window=tuple(w)) for e, w in pairs))

    def name(self, leg: int) -> str:
        """A leg's two bodies."""
        return route_name(*(encounter.name for encounter in self.encounters[leg : leg + 2]))

    def mass_after(self, spent_km_s: Array) -> Array | None:
        """The mass at an encounter that took this ΔV to reach, or None if it cannot be known."""
        craft = self.spacecraft
        return craft.mass_kg - craft.propellant_kg(spent_km_s) if craft.burns_mass else None

    def leg(self, leg: int, epochs: np.ndarray, mass_kg: float | None) -> Leg:
        """One leg at the tour's epochs, starting with this mass."""
        first, second = self.encounters[leg : leg + 2]
        times = (epochs[leg] + first.stay_days, epochs[leg + 1])
        return Leg.between(first.body, second.body, times, self._craft(leg, mass_kg), self.revs)

    def legs_at(self, leg: int, before: np.ndarray, after: np.ndarray, mass_kg: Array) -> Legs:
        """One leg between many epochs of its two encounters. All three arrays broadcast.

        The tanks are left out: they are a matter for the whole tour.
        """
        first, second = self.encounters[leg : leg + 2]
        craft = self._craft(leg, mass_kg).changed(dry_mass_kg=None)
        start, end = first.rows(before + first.stay_days), second.rows(after)
        return Legs(start, end, craft, self.mu_km3_s2, self.revs)

    def _craft(self, leg: int, mass_kg: Array | None) -> Spacecraft:
        return self.spacecraft.changed(
            mass_kg=mass_kg,
            launch_vinf_km_s=self.encounters[leg].leaving_km_s,
            arrival_vinf_km_s=self.encounters[leg + 1].arriving_km_s,
        )
