"""Going to a body and coming home."""

from dataclasses import asdict, dataclass, fields
from typing import Any, Self

import numpy as np

from gpushape.astro.elements import Array
from gpushape.bodies import Bodies
from gpushape.errors import InputError
from gpushape.mission.leg import Leg
from gpushape.mission.link import Meeting
from gpushape.mission.options import OPTIONS
from gpushape.mission.spacecraft import Spacecraft
from gpushape.mission.tour import Encounter, Tour


@dataclass(frozen=True)
class RoundTrip:
    """The least stay, the longest whole trip, and the masses left and taken on at the target.

    The dry mass is that at launch: it includes what is dropped, and not the sample.
    """

    stay_days: float
    max_tof_days: float
    drop_mass_kg: float
    sample_mass_kg: float

    @classmethod
    def of(
        cls,
        flights: tuple[float, float] | None,
        round_trip: bool = False,
        stay_days: float | None = None,
        max_tof_days: float | None = None,
        drop_mass_kg: float | None = None,
        sample_mass_kg: float | None = None,
    ) -> Self | None:
        """From the options of these names and the bounds of a leg; None for a scan one way."""
        if not round_trip:
            typed = zip(
                fields(cls), (stay_days, max_tof_days, drop_mass_kg, sample_mass_kg), strict=True
            )
            if flags := [OPTIONS[part.name].flag for part, value in typed if value is not None]:
                raise InputError(f"{flags[0]} is for a round trip; add --return, or leave it out.")
            return None
        if flights is None:
            raise InputError("A round trip bounds each leg by --tof; give it in place of --arrive.")
        stay = stay_days or 0.0
        least, most = (2 * days + stay for days in flights)
        if max_tof_days is not None and max_tof_days < least:
            raise InputError(
                f"--max-tof is {max_tof_days:g} days, but two of the shortest flights and the stay "
                f"take {least:g}; allow longer, or shorten --tof or --stay."
            )
        return cls(stay, max_tof_days or most, drop_mass_kg or 0.0, sample_mass_kg or 0.0)

    @classmethod
    def settings_of(cls, trip: "RoundTrip | None") -> dict[str, Any]:
        """As a file stores a trip, or the lack of one."""
        blank = dict.fromkeys(["round_trip", *(part.name for part in fields(cls))])
        return blank if trip is None else {"round_trip": True, **asdict(trip)}

    @property
    def mass_change_kg(self) -> float:
        """At the target."""
        return self.sample_mass_kg - self.drop_mass_kg

    @property
    def changes_mass(self) -> bool:
        """Whether anything is left or taken on."""
        return bool(self.drop_mass_kg or self.sample_mass_kg)

    def check(self, craft: Spacecraft) -> None:
        """Refuse masses that this spacecraft cannot leave or take on."""
        if self.changes_mass:
            craft.require(("mass_kg", "isp_s"), "A mass that is left or taken on")
        dry = craft.dry_mass_kg is not None
        if self.drop_mass_kg and self.drop_mass_kg >= (most := craft.dry_mass_kg or craft.mass_kg):
            raise InputError(
                f"--drop-mass is {self.drop_mass_kg:g} kg, which leaves nothing of the {most:g} kg "
                f"of {'--dry-mass' if dry else 'the spacecraft'}; that mass includes what is left."
            )

    def empty_kg(self, craft: Spacecraft) -> float:
        """The least that the tanks allow on reaching the target."""
        return craft.dry_mass_kg or self.drop_mass_kg

    def outbound(self, craft: Spacecraft) -> Spacecraft:
        """The spacecraft on the way out, which must stop at the target."""
        return craft.changed(arrival_vinf_km_s=0.0, dry_mass_kg=self.empty_kg(craft) or None)

    def homeward(self, craft: Spacecraft, mass_kg: Array | None, age_days: Array) -> Spacecraft:
        """The spacecraft as it leaves the target with this mass. Its tanks are not minded."""
        return craft.aged(age_days).in_flight(mass_kg).changed(dry_mass_kg=None)

    def legs(
        self,
        bodies: tuple[Bodies, Bodies],
        epochs: tuple[float, float, float, float],
        craft: Spacecraft,
        revs: tuple[int, int],
    ) -> tuple[Leg, Leg]:
        """Out and home, given the departure, the arrival, the leaving and the return.

        The second leg's mass is to be set once the first is flown.
        """
        (home, target), (depart, arrive, leave, back) = bodies, epochs
        encounters = (
            Encounter(home, (depart, depart), Meeting.LAUNCH),
            Encounter(
                target,
                (arrive, arrive),
                stay_days=leave - arrive,
                mass_change_kg=self.mass_change_kg,
            ),
            Encounter(home, (back, back), excess_km_s=craft.arrival_vinf_km_s),
        )
        tour, met = Tour(encounters, craft, revs), np.array([depart, arrive, back])
        return tour.leg(0, met), tour.leg(1, met)
