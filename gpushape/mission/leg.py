"""One rendezvous, with all that a solver needs to know about it."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.astro.elements import state_to_equinoctial
from gpushape.backends.batch import Batch
from gpushape.bodies import Bodies
from gpushape.kernels.ends import Ends, read_ends
from gpushape.kernels.lanes import Job
from gpushape.mission.legs import Legs, end_rows
from gpushape.mission.link import Link, with_excess
from gpushape.mission.spacecraft import Spacecraft


@dataclass(frozen=True, eq=False)
class Leg:
    """End states in km and km/s, a flight time, and the spacecraft as it leaves.

    The spacecraft's excess speeds are the freedom at each end. `revs_max` is -1 for auto, and
    `depart_mjd` NaN if the leg has no date. `origin` and `target` are empty if it joins no bodies.
    """

    start: np.ndarray
    end: np.ndarray
    tof_days: float
    mu_km3_s2: float = MU_SUN_KM3_S2
    spacecraft: Spacecraft = field(default_factory=Spacecraft)
    revs_min: int = 0
    revs_max: int = -1
    depart_mjd: float = math.nan
    name: str = ""
    origin: str = ""
    target: str = ""
    link: Link = field(default_factory=Link)

    def __post_init__(self) -> None:
        self.spacecraft.check_sunlit(self.mu_km3_s2)

    @classmethod
    def between(
        cls,
        origin: Bodies,
        target: Bodies,
        epochs: tuple[float, float],
        spacecraft: Spacecraft,
        revs: tuple[int, int],
    ) -> Self:
        """From one body to another, leaving and arriving at these MJDs."""
        (depart, arrive), names = map(float, epochs), (str(origin.names[0]), str(target.names[0]))
        ends = origin.states(0, depart), target.states(0, arrive)
        return cls(
            *(*ends, arrive - depart, origin.mu_km3_s2, spacecraft, *revs, depart),
            *(route_name(*names), *names),
        )

    @property
    def arrive_mjd(self) -> float:
        """NaN if the leg has no date."""
        return self.depart_mjd + self.tof_days

    @property
    def body_states(self) -> np.ndarray:
        """Those of its origin and its target, as two rows."""
        excess = np.array([self.link.leaving_km_s, self.link.arriving_km_s])
        return with_excess(np.array([self.start, self.end]), -excess)

    @property
    def mass_kg(self) -> float:
        """The spacecraft's, or NaN."""
        return self.spacecraft.mass_kg or math.nan

    @property
    def thrust_n(self) -> float:
        """The spacecraft's, or NaN."""
        return self.spacecraft.thrust_n or math.nan

    @property
    def isp_s(self) -> float:
        """The spacecraft's, or NaN."""
        return self.spacecraft.isp_s or math.nan

    @property
    def dry_mass_kg(self) -> float:
        """The spacecraft's, or NaN."""
        return self.spacecraft.dry_mass_kg or math.nan

    def flown_with(self, **numbers: Any) -> Self:
        """The same leg, with other numbers of the spacecraft."""
        return replace(self, spacecraft=self.spacecraft.changed(**numbers))

    @cached_property
    def orbits(self) -> np.ndarray:
        """Equinoctial elements at departure and at arrival, as two rows."""
        return state_to_equinoctial(np.array([self.start, self.end]), self.mu_km3_s2)

    @cached_property
    def ends(self) -> Ends:
        """The leg in the kernels' canonical units, as NumPy scalars."""
        start, end, setup, _ = (table.values[0] for table in self.batch().tables)
        with np.errstate(all="ignore"):
            return read_ends(Job(start, end - start, setup, (), (), (), ()))

    def most_force(self, radius: np.ndarray) -> np.ndarray:
        """The mean thrust to be had at each radius, over the first mass. Both are canonical."""
        thrust_n = self.spacecraft.thrust_at(radius * self.orbits[0, 0])
        return 1e3 * thrust_n / (self.mass_kg * self.ends.accel_mm_s2)

    def batch(self, revs: int | None = None) -> Batch:
        """`as_legs`, for a backend."""
        return self.as_legs(revs).batch()

    def as_legs(self, revs: int | None = None) -> Legs:
        """The leg as one candidate, at its own counts or at the one given.

        It has no dry mass, since a solver may start from a path that the tanks cannot make.
        """
        start, end = end_rows(self.orbits, np.array([0.0, self.tof_days]))
        counts = (self.revs_min, self.revs_max) if revs is None else (revs, revs)
        craft = self.spacecraft.changed(dry_mass_kg=None)
        return Legs(start, end, craft, self.mu_km3_s2, counts, axes=(1,))


def route_name(*bodies: str) -> str:
    """Such as "Earth to Mars"."""
    return " to ".join(bodies)
