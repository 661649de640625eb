"""What is asked of a tour whose targets are still to be picked."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpushape.astro.elements import Array
from gpushape.astro.period import period_days
from gpushape.astro.rocket import exhaust_speed_km_s
from gpushape.bodies import Bodies
from gpushape.mission.link import Meeting
from gpushape.mission.options import MOST_VINF_KM_S
from gpushape.mission.spacecraft import Spacecraft
from gpushape.mission.tour import Encounter, Tour

# With no dry mass, a tour may burn all but this share of the spacecraft.
LEAST_MASS_SHARE = 0.05
_ROUNDING_DAYS, _NUDGE_KM_S = 1e-9, 1e-3


@dataclass(frozen=True, eq=False)
class Quest:
    """`origins`, `targets` and `end` are positions in `bodies`, and `worth` has one for each body.

    A tour leaves an origin, meets targets as `meeting` says, and then the `end` or one more
    target as `last_meeting` says. No body is met twice, though a tour may end where it began.
    """

    bodies: Bodies
    origins: np.ndarray
    targets: np.ndarray
    worth: np.ndarray
    spacecraft: Spacecraft
    depart: tuple[float, float]
    max_tof_days: float
    tof_days: tuple[float, float] = (0.0, math.inf)
    stay_days: float = 0.0
    meeting: Meeting = Meeting.RENDEZVOUS
    last_meeting: Meeting = Meeting.RENDEZVOUS
    flyby_km_s: float = MOST_VINF_KM_S
    end: int | None = None
    legs: int | None = None

    @property
    def mu_km3_s2(self) -> float:
        """Of the centre that all the bodies orbit."""
        return self.bodies.mu_km3_s2

    @property
    def most_open_legs(self) -> float:
        """The most legs that a route may have, short of a last leg that is of its own kind."""
        return (self.legs or math.inf) - self.has_own_last_leg

    @property
    def has_own_last_leg(self) -> bool:
        """Whether the last leg differs from the others, so that not every route is a tour."""
        other_end = self.last_meeting is not self.meeting or self.end is not None
        return other_end or bool(self.spacecraft.arrival_vinf_km_s)

    @property
    def seeks_cheapest(self) -> bool:
        """Whether all its tours score alike, so that only their propellant tells them apart."""
        return self.legs is not None and not np.ptp(self.worth[self.targets])

    @property
    def least_mass_kg(self) -> float:
        """The dry mass, or what stands for it."""
        return self.spacecraft.dry_mass_kg or LEAST_MASS_SHARE * self.spacecraft.mass_kg

    @cached_property
    def period_days(self) -> float:
        """The time scale of its paths: the shorter of an origin's and a target's usual period."""
        orbits = (self.bodies.elements(own, self.depart[0]) for own in (self.origins, self.targets))
        return float(min(np.median(period_days(own, self.mu_km3_s2)) for own in orbits))

    def launch_mass_kg(self, speed_km_s: Array) -> Array:
        """The mass that leaves at this excess speed."""
        if (curve := self.spacecraft.launch_curve) is None:
            return np.full(np.shape(speed_km_s), float(self.spacecraft.mass_kg))
        return np.interp(speed_km_s**2, *curve.T)

    def launch_price(self, speed_km_s: float) -> float:
        """The mass that a faster launch loses, as ΔV for each km/s more."""
        slower, faster = self.launch_mass_kg(speed_km_s + np.array([0.0, _NUDGE_KM_S]))
        return exhaust_speed_km_s(self.spacecraft.isp_s) * math.log(slower / faster) / _NUDGE_KM_S

    def allows(self, days: np.ndarray) -> np.ndarray:
        """Whether a leg may be this long, but for the rounding of its epochs."""
        return (days > max(self.tof_days[0] - _ROUNDING_DAYS, 0)) & (
            days < self.tof_days[1] + _ROUNDING_DAYS
        )

    def arrival_km_s(self, last: bool) -> float:
        """The speed relative to its target with which a leg may end."""
        if (self.last_meeting if last else self.meeting) is Meeting.FLYBY:
            return self.flyby_km_s
        return self.spacecraft.arrival_vinf_km_s if last else 0.0

    def craft(self, leg: int, mass_kg: Array, age_days: Array, last: bool) -> Spacecraft:
        """The spacecraft as it sets out on a leg, counted from 0."""
        craft = self.spacecraft.in_flight(mass_kg).aged(age_days) if leg else self.spacecraft
        return craft.changed(arrival_vinf_km_s=self.arrival_km_s(last))

    def tour(self, bodies: np.ndarray, epochs: np.ndarray) -> Tour:
        """The tour of one route, with each window closed on its epoch."""
        kinds = [
            (Meeting.LAUNCH, 0.0, 0.0),
            *[(self.meeting, self.stay_days, self.arrival_km_s(False))] * (len(bodies) - 2),
            (self.last_meeting, 0.0, self.arrival_km_s(True)),
        ]
        encounters = tuple(
            Encounter(self.bodies.take([body]), (mjd, mjd), *kind)
            for body, mjd, kind in zip(bodies, epochs.tolist(), kinds, strict=True)
        )
        return Tour(encounters, self.spacecraft, max_tof_days=self.max_tof_days)
