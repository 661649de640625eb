"""One sequence of bodies, with the gravity of its assists and the time that its legs need."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from gpushape.astro.constants import DAY_S
from gpushape.astro.epochs import iso_date
from gpushape.astro.period import period_days
from gpushape.errors import InputError
from gpushape.mission.gravity import Gravity
from gpushape.mission.leg import route_name
from gpushape.mission.tour import Tour

# The shortest leg beside an assist, in the shorter of its bodies' periods; and between two passes
# of one body, which would otherwise count as two turns for one.
SHORTEST_PERIODS, SHORTEST_RETURN_PERIODS = 0.02, 0.25


@dataclass(frozen=True, eq=False)
class Route:
    """A tour, and the gravity of each assist by its position among the encounters."""

    tour: Tour
    gravities: Mapping[int, Gravity]

    @property
    def name(self) -> str:
        """All its bodies in order."""
        return route_name(*(encounter.name for encounter in self.tour.encounters))

    @cached_property
    def orbits(self) -> np.ndarray:
        """Each body's equinoctial elements."""
        return np.array([one.body.elements(0, one.window[0]) for one in self.tour.encounters])

    @cached_property
    def years(self) -> np.ndarray:
        """Each body's period in days. One on an open orbit has that of a neighbour."""
        own = period_days(self.orbits, self.tour.mu_km3_s2)
        return np.where(np.isfinite(own), own, self.tour.periods)

    @cached_property
    def leg_years(self) -> np.ndarray:
        """The shorter period of each leg's two bodies."""
        return np.minimum(self.years[:-1], self.years[1:])

    @cached_property
    def speeds(self) -> np.ndarray:
        """Each body's usual speed about the centre, in km/s."""
        return np.sqrt(self.tour.mu_km3_s2 / self.orbits[:, 0])

    @cached_property
    def least_speeds(self) -> dict[int, float]:
        """The slowest pass of each assist."""
        mu, distances = self.tour.mu_km3_s2, self.orbits[:, 0]
        return {at: one.least_speed_km_s(distances[at], mu) for at, one in self.gravities.items()}

    @cached_property
    def gaps(self) -> np.ndarray:
        """The fewest days from each epoch to the next: a stay, and then the shortest leg."""
        encounters, legs = self.tour.encounters, range(self.tour.legs)
        near, far = apsides_km(self.orbits)
        inner, outer = np.minimum(far[:-1], far[1:]), np.maximum(near[:-1], near[1:])
        inner = np.minimum(inner, outer)  # orbits that overlap need no climb
        fastest = parabolic_days(inner + outer, outer - inner, self.tour.mu_km3_s2)
        returns = [encounters[leg].name == encounters[leg + 1].name for leg in legs]
        shares = np.where(returns, SHORTEST_RETURN_PERIODS, SHORTEST_PERIODS)
        assisted = [leg in self.gravities or leg + 1 in self.gravities for leg in legs]
        shortest = np.where(assisted, np.fmax(shares * self.leg_years, fastest), 0.0)
        return shortest + [one.stay_days for one in encounters[:-1]]

    def tightened(self) -> Self:
        """The same, less the epochs that leave too little time for its legs. Some must be left."""
        (first, last), longest = self.tour.windows.T.copy(), self.tour.max_tof_days
        since = np.append(0.0, self.gaps.cumsum())
        if since[-1] >= longest:
            raise InputError(
                f"{self.name} needs more than {since[-1]:.0f} days on closed orbits, but --max-tof "
                f"is {longest:g}; give more, or drop a --via or a --stay."
            )
        first = np.maximum.accumulate(first - since) + since
        for place in np.flatnonzero(first > last)[:1]:
            raise InputError(
                f"The windows cannot hold {self.name}: on closed orbits, encounter {place + 1} "
                f"({self.tour.encounters[place].name}) cannot come before {_day(first[place])}, "
                f"but its window ends on {_day(last[place])}; widen it, or drop a --via."
            )
        last = np.minimum.accumulate((last - since)[::-1])[::-1] + since
        if first[-1] - last[0] > longest:
            raise InputError(
                f"The windows of {self.name} make it last {first[-1] - last[0]:g} days or more, "
                f"but --max-tof is {longest:g}; give more, or bring the windows closer."
            )
        first = np.maximum(first, first[-1] - longest + since)
        last = np.minimum(last, last[0] + longest - (since[-1] - since))
        given = self.tour.windows.T  # which rounding must not widen
        windows = np.column_stack([first.clip(*given), np.maximum(first, last).clip(*given)])
        return replace(self, tour=self.tour.within(windows))

    def in_order(self, epochs: np.ndarray) -> np.ndarray:
        """Rows of epochs, each moved no further than its windows, gaps and longest flight need."""
        (first, last), epochs = self.tour.windows.T, epochs.copy()
        epochs[:, 0] = epochs[:, 0].clip(first[0], last[0])
        for place, gap in enumerate(self.gaps, 1):
            latest = epochs[:, 0] + self.tour.max_tof_days - self.gaps[place:].sum()
            held = np.minimum(np.maximum(epochs[:, place], epochs[:, place - 1] + gap), latest)
            epochs[:, place] = held.clip(first[place], last[place])
        return epochs


def apsides_km(orbits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest distance of equinoctial orbits. An open one has no greatest."""
    p, e = orbits[..., 0], np.hypot(orbits[..., 1], orbits[..., 2])
    with np.errstate(divide="ignore"):
        return p / (1 + e), p / np.maximum(1 - e, 0)


def parabolic_days(radii_km: np.ndarray, chord_km: np.ndarray, mu_km3_s2: float) -> np.ndarray:
    """Euler's time between two points, from their summed radii. No closed orbit is quicker."""
    spread = (radii_km + chord_km) ** 1.5 - np.maximum(radii_km - chord_km, 0) ** 1.5
    return spread / (6 * np.sqrt(mu_km3_s2) * DAY_S)


def _day(mjd: float) -> str:
    return iso_date(mjd).partition("T")[0]
