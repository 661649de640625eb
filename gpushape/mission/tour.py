"""Bodies to be met in order, each within its window."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from gpushape.astro.elements import Array, state_to_equinoctial
from gpushape.astro.period import period_days
from gpushape.bodies import Bodies
from gpushape.mission.leg import Leg, route_name
from gpushape.mission.legs import Legs, end_rows
from gpushape.mission.link import Link, Meeting, with_excess
from gpushape.mission.options import MOST_VINF_KM_S
from gpushape.mission.spacecraft import Spacecraft
from gpushape.mission.values import AUTO_REVS


@dataclass(frozen=True, eq=False)
class Encounter:
    """One body, met between two MJDs, and left `stay_days` later with `mass_change_kg` more.

    `excess_km_s` is the speed relative to it that a rendezvous may leave, or a flyby may have. A
    flyby with none may have any. What a launch allows is the spacecraft's to say.
    """

    body: Bodies
    window: tuple[float, float]
    kind: Meeting = Meeting.RENDEZVOUS
    stay_days: float = 0.0
    excess_km_s: float = 0.0
    mass_change_kg: float = 0.0

    @property
    def name(self) -> str:
        """The body's."""
        return str(self.body.names[0])

    @property
    def arriving_km_s(self) -> float:
        """The excess speed that the leg before it may end with, in any direction."""
        return self.excess_km_s or (MOST_VINF_KM_S if self.kind is Meeting.FLYBY else 0.0)

    def rows(self, mjd: np.ndarray, excess_km_s: np.ndarray | None = None) -> np.ndarray:
        """The body at these epochs, as ends of `Legs`; or a craft that passes it at this excess."""
        if excess_km_s is None:
            return end_rows(self.body.elements(0, mjd), mjd)
        states = with_excess(self.body.states(0, mjd), excess_km_s)
        return end_rows(state_to_equinoctial(states, self.body.mu_km3_s2), mjd)


@dataclass(frozen=True, eq=False)
class Tour:
    """Encounters in order, and the spacecraft at the first. Leg i joins encounters i and i + 1.

    Its epochs are one for each encounter: the launch, and then each arrival. The last is at
    most `max_tof_days` after the first.

    A leg is given the mass with which its first encounter was reached. Where it is given an excess
    velocity, `leaving` or `arriving`, that end has just that velocity relative to its body.
    """

    encounters: tuple[Encounter, ...]
    spacecraft: Spacecraft
    revs: tuple[int, int] = AUTO_REVS
    max_tof_days: float = math.inf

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

    def leg(
        self,
        leg: int,
        epochs: np.ndarray,
        mass_kg: float | None = None,
        *,
        leaving: np.ndarray | None = None,
        arriving: np.ndarray | None = None,
    ) -> Leg:
        """One leg at the tour's epochs. `solve.chains` gives it its mass, if that is left out."""
        first, second = self.encounters[leg : leg + 2]
        times = (epochs[leg] + first.stay_days, epochs[leg + 1])
        craft = self._craft(leg, mass_kg, times[0] - epochs[0], leaving, arriving)
        plain = Leg.between(first.body, second.body, times, craft, self.revs)
        excess = [np.zeros(3) if v is None else np.array(v, float) for v in (leaving, arriving)]
        start, end = with_excess(plain.body_states, np.array(excess))
        link = Link(second.kind, second.mass_change_kg, excess[0], excess[1])
        return replace(plain, start=start, end=end, link=link)

    def legs_at(
        self,
        leg: int,
        before: np.ndarray,
        after: np.ndarray,
        mass_kg: Array | None,
        *,
        launch_mjd: np.ndarray | None = None,
        leaving: np.ndarray | None = None,
        arriving: np.ndarray | None = None,
    ) -> Legs:
        """One leg between many epochs of its two encounters. All the arrays broadcast.

        The arrays have aged since `launch_mjd`. The tanks are left out: they are a matter for the
        whole tour.
        """
        first, second = self.encounters[leg : leg + 2]
        departs = before + first.stay_days
        days = departs - (self.windows[0, 0] if launch_mjd is None else launch_mjd)
        craft = self._craft(leg, mass_kg, days, leaving, arriving).changed(dry_mass_kg=None)
        start, end = first.rows(departs, leaving), second.rows(after, arriving)
        return Legs(start, end, craft, self.mu_km3_s2, self.revs)

    def _craft(
        self,
        leg: int,
        mass_kg: Array | None,
        age_days: Array,
        leaving: np.ndarray | None,
        arriving: np.ndarray | None,
    ) -> Spacecraft:
        first, second = self.encounters[leg : leg + 2]
        craft = self.spacecraft.aged(age_days if leg else 0.0)
        mass = craft.mass_kg if mass_kg is None else mass_kg
        if first.kind is not Meeting.LAUNCH or leaving is not None:
            craft = craft.in_flight(None if mass is None else mass + first.mass_change_kg)
        elif craft.launcher is None:
            craft = craft.changed(mass_kg=mass)
        if craft.dry_mass_kg is not None:  # what is left or taken on is no propellant
            cargo = sum(one.mass_change_kg for one in self.encounters[1 : leg + 1])
            craft = craft.changed(dry_mass_kg=craft.dry_mass_kg + cargo)
        return craft.changed(arrival_vinf_km_s=second.arriving_km_s if arriving is None else 0.0)
