"""How promising an unfinished route is."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from gpushape.astro.constants import DAY_S
from gpushape.astro.rocket import exhaust_speed_km_s
from gpushape.mission.link import Meeting
from gpushape.tours.picking.quest import Quest
from gpushape.tours.picking.routes import RouteSet

# The bodies that a hop of time T and cost ΔV can reach grow as T³ΔV⁶ for a rendezvous, and as T³ΔV²
# for a flyby. So the hops still to come go as the time left to this power, times the ΔV left to
# the rest of 1.
TIME_POWER = {Meeting.RENDEZVOUS: 1 / 3, Meeting.FLYBY: 0.6}
# The share of the time left for which the engine can usefully burn. Fitted on GTOC7 and GTOC4.
BUSY_SHARE = {Meeting.RENDEZVOUS: 0.7, Meeting.FLYBY: 0.8}
SHORTEST_SHARE = 0.75  # of the shortest hops so far


@dataclass(frozen=True, eq=False)
class Merit:
    """A route's score so far, and what its time and propellant may still bring.

    Its numbers are read off the beam: the score of a whole tour, a hop's usual product of ΔV and
    time, and the shortest hop that is worth looking for. If it is `thrifty`, it ranks for the
    least propellant over the quest's number of legs.
    """

    quest: Quest
    whole_score: float
    hop_km_s_days: float = 0.0
    shortest_days: float = 0.0
    thrifty: bool = False

    @classmethod
    def at_launch(cls, quest: Quest) -> Self:
        """Before anything is known of the hops, a tour is taken to have ten."""
        return cls(quest, 10 * float(np.abs(quest.worth[quest.targets]).mean()) or 1.0)

    def __call__(
        self, legs: int, days: np.ndarray, mass_kg: np.ndarray, score: np.ndarray
    ) -> np.ndarray:
        """Of routes that reached their last body this long after launch. More is better."""
        if not self.thrifty:
            return score + self.whole_score * self.share_left(days, mass_kg)
        hops = (self.quest.legs or legs) - legs
        flying = self.quest.max_tof_days - days - hops * self.quest.stay_days
        to_come = self.hop_km_s_days * hops**2 / np.maximum(flying, 1e-9)
        return -self._spent_km_s(np.maximum(mass_kg, 1e-9)) - to_come

    def of(self, routes: RouteSet) -> np.ndarray:
        """The same, of whole routes."""
        return self(routes.legs, _days(routes), routes.mass_kg, routes.score)

    def share_of(self, routes: RouteSet) -> np.ndarray:
        """`share_left`, of whole routes."""
        return self.share_left(_days(routes), routes.mass_kg)

    def share_left(self, days: np.ndarray, mass_kg: np.ndarray) -> np.ndarray:
        """The share of a tour's hops that is still to come."""
        return self._means(self.quest.max_tof_days - days, mass_kg) / self._first_means

    def learnt_from(self, routes: RouteSet) -> Self:
        """With the rates that these routes have shown."""
        used = max(1 - float(np.median(self.share_of(routes))), 1e-3)
        flying = _days(routes) - (routes.legs - 1) * self.quest.stay_days
        hop = float(np.median(self._spent_km_s(routes.mass_kg) * flying)) / routes.legs**2
        hop = max(hop, self._least_hop)
        whole = max(float(np.median(routes.score)) / used, 0.0) or self.whole_score
        hops = np.diff(routes.epochs[:, 1:]) - self.quest.stay_days
        shortest = SHORTEST_SHARE * float(np.quantile(hops, 0.02)) if hops.size > 32 else 0.0
        return type(self)(self.quest, whole, hop, shortest, self.thrifty)

    def _means(self, days: np.ndarray, mass_kg: np.ndarray) -> np.ndarray:
        quest, days = self.quest, np.maximum(days, 1e-9)
        mass_kg = np.maximum(mass_kg, quest.least_mass_kg + 1e-9)
        in_tanks, in_time = mass_kg - quest.least_mass_kg, self._burn_kg_a_day * days
        usable = (in_tanks**-4 + in_time**-4) ** -0.25  # the lesser, with its corner rounded
        power = TIME_POWER[quest.meeting]
        return days**power * (-np.log1p(-usable / mass_kg)) ** (1 - power)

    def _spent_km_s(self, mass_kg: np.ndarray) -> np.ndarray:
        craft = self.quest.spacecraft
        return exhaust_speed_km_s(craft.isp_s) * np.log(craft.mass_kg / mass_kg)

    @cached_property
    def _first_means(self) -> np.ndarray:
        quest = self.quest
        return self._means(np.array(quest.max_tof_days), np.array(quest.spacecraft.mass_kg))

    @property
    def _least_hop(self) -> float:
        """So that time is not free after a first leg that the launch paid for."""
        craft, days = self.quest.spacecraft, self.quest.period_days / 20
        return 1e-3 * craft.thrust_n / craft.mass_kg * DAY_S * days**2

    @cached_property
    def _burn_kg_a_day(self) -> float:
        quest = self.quest
        some = quest.targets[:: 1 + len(quest.targets) // 256]
        radii = np.linalg.norm(quest.bodies.states(some, quest.depart[0])[:, :3], axis=1)
        flows = quest.spacecraft.flow_at(
            radii if quest.meeting is Meeting.RENDEZVOUS else radii.min()
        )
        return max(float(np.mean(flows)), 1e-15) * DAY_S * BUSY_SHARE[quest.meeting]


def _days(routes: RouteSet) -> np.ndarray:
    return routes.epochs[:, -1] - routes.epochs[:, 0]
