"""The epochs and passing velocities of a tour of flybys, chosen together.

Each leg is a row of impulses within what the engine gives. Linearised, the least ΔV of the whole
chain is a cone program, which is solved again about its own answer until the legs meet their
bodies. A leg may use more than the engine has at a high price, so there is always an answer, and
it shows where a chain is too tight.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from gpushape.astro.constants import DAY_S
from gpushape.tours.picking.chain_step import OVERRUN_PRICE, chain_step
from gpushape.tours.picking.impulses import Kicked, impulse_shares
from gpushape.tours.picking.quest import Quest
from gpushape.tours.picking.routes import RouteSet

# What a chain leaves of the thrust and of the tanks for the error of its impulses.
DUTY, RESERVE = 0.985, 0.002
MOST_STEPS = 12
STIFFENING = 1.6  # from one step to the next, so that they die out
MOST_MISS = 1e-3  # of a leg's full burn
MOST_OVERRUN = 2e-3
SETTLED_KM_S = 2e-3  # a step's change in the cost


@dataclass(frozen=True, eq=False)
class Chain:
    """One route, of which the legs before `first` are flown already, and left `first_mass_kg`.

    Each leg may use its share `duty` of the thrust. The other arrays start at the leg `first`.
    """

    quest: Quest
    route: RouteSet
    duty: np.ndarray
    first: int = 0
    first_mass_kg: float = math.nan
    reserve: float = RESERVE
    impulses: tuple[np.ndarray, np.ndarray] | None = None  # their shares of the time, and in km/s

    @classmethod
    def of(cls, quest: Quest, route: RouteSet) -> Self:
        """Solved from the route's own epochs and excess velocities."""
        return cls(quest, replace(route, leeway=None), np.full(route.legs, DUTY)).solved()

    def solved(self) -> Self:
        """At its least cost or, if the steps do not settle, where they ended."""
        shares = impulse_shares(self.quest, self.route.epochs[0, self.first :])
        chain, before = replace(self, impulses=(shares, np.zeros((*shares.shape, 3)))), math.inf
        for number in range(MOST_STEPS):
            if not math.isfinite(chain.cost_km_s) or (
                chain._meets and abs(chain.cost_km_s - before) < SETTLED_KM_S
            ):
                break
            step = chain_step(
                self.quest,
                chain.route,
                self.first,
                chain.flight,
                chain._most_km_s,
                STIFFENING**number,
            )
            if step is None:
                break
            chain, before = (
                replace(chain, route=step[0], impulses=(shares, step[1])),
                chain.cost_km_s,
            )
        return chain

    @property
    def weighed(self) -> RouteSet:
        """Its route, with the mass that its impulses leave."""
        return replace(self.route, mass_kg=self._masses_kg[-1, -1:])

    @cached_property
    def flight(self) -> Kicked:
        """Its open legs as they stand."""
        assert self.impulses is not None
        return Kicked.of(self.quest, self.route, self.first, *self.impulses)

    @cached_property
    def overruns_km_s(self) -> np.ndarray:
        """For each leg, the ΔV that it takes and the engine does not have."""
        return np.maximum(self.flight.sizes_km_s - self._most_km_s, 0).sum(axis=1)

    @cached_property
    def cost_km_s(self) -> float:
        """What it minimises. It is infinite for a chain that has left the closed orbits."""
        cost = self.flight.sizes_km_s.sum() + OVERRUN_PRICE * self.overruns_km_s.sum()
        return float(cost) if np.isfinite(cost + self.flight.by_epochs.sum()) else math.inf

    @cached_property
    def can_thrust(self) -> bool:
        """Whether the engine can fly every leg."""
        within = self.overruns_km_s <= MOST_OVERRUN * self._most_km_s.sum(axis=1)
        return self._meets and bool(within.all())

    @property
    def holds(self) -> bool:
        """Whether the tanks can too."""
        least, most = self.quest.least_mass_kg, self.quest.spacecraft.mass_kg
        return self.can_thrust and self._masses_kg[-1, -1] >= least + self.reserve * (most - least)

    @property
    def _meets(self) -> bool:
        misses = np.abs(self.flight.miss * self.flight.scales).max(axis=1)
        return bool((misses < MOST_MISS * self._most_km_s.sum(axis=1) + 1e-4).all())

    @cached_property
    def _engine(self) -> tuple[np.ndarray, np.ndarray]:
        """The thrust and the mass flow at each impulse."""
        craft, flight = self.quest.spacecraft, self.flight
        radii = np.linalg.norm(flight.states[..., :3], axis=2)
        ages = flight.mjd - self.route.epochs[0, 0]
        least = 1e-6 * craft.thrust_n  # an engine that is off must still leave an answer
        return np.maximum(craft.thrust_at(radii, ages), least), craft.flow_at(radii, ages)

    @cached_property
    def _masses_kg(self) -> np.ndarray:
        """After each impulse."""
        (thrust, flow), speed = self._engine, np.linalg.norm(self.route.excess_km_s[0, 0])
        mass = self.first_mass_kg if self.first else self.quest.launch_mass_kg(speed)
        spent = np.cumsum(1e3 * self.flight.sizes_km_s * flow / thrust).reshape(thrust.shape)
        return np.maximum(mass * np.exp(-spent), self.quest.least_mass_kg / 2)

    @cached_property
    def _most_km_s(self) -> np.ndarray:
        """The greatest size of each impulse."""
        (thrust, flow), seconds = self._engine, DAY_S * self.flight.widths_days
        seconds = seconds * self.duty[self.first :, None]
        return 1e-3 * thrust * seconds / (self._masses_kg + flow * seconds / 2)
