"""The epochs and passing velocities of a tour of flybys, chosen together.

Each leg is a row of impulses within what the engine gives. Linearised, the least ΔV of the whole
chain is a cone program, which is solved again about its own answer until the legs meet their
bodies. A leg may use more than the engine has at a high price, so there is always an answer, and
it shows where a chain is too tight.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from gpushape.astro.constants import DAY_S
from gpushape.tours.picking.chain_step import OVERRUN_PRICE, chain_step
from gpushape.tours.picking.impulses import Kicked
from gpushape.tours.picking.quest import Quest
from gpushape.tours.picking.routes import RouteSet

# What a chain leaves of the thrust and of the tanks for the error of its impulses.
DUTY, RESERVE = 0.985, 0.002
MOST_STEPS = 20
STIFFENING = 1.6  # from one step to the next, so that they die out
MOST_MISS = 1e-3  # of a leg's full burn
MOST_OVERRUN = 2e-3
SETTLED = 3e-4  # a step's change in the cost, as a share


@dataclass(frozen=True, eq=False)
class Chain:
    """One route, of which the legs before `first` are flown already, and left `first_mass_kg`.

    Each leg may use its share `duty` of the thrust. Its flight starts at the leg `first`.
    """

    quest: Quest
    route: RouteSet
    flight: Kicked
    duty: np.ndarray
    first: int = 0
    first_mass_kg: float = math.nan
    reserve: float = RESERVE

    @classmethod
    def of(cls, quest: Quest, route: RouteSet) -> Self:
        """Solved from the route's own epochs and excess velocities."""
        flight = Kicked.guessed(quest, route)
        return cls(quest, replace(route, leeway=None), flight, np.full(route.legs, DUTY))._solved()

    def changed(self, **changes: Any) -> Self:
        """With other fields, and solved again from the thrust that it has."""
        chain = replace(self, **changes)
        flight = self.flight.carried_to(self.quest, chain.route, chain.first)
        return replace(chain, flight=flight)._solved()

    def _solved(self) -> Self:
        """At its least cost or, if the steps do not settle, where they ended."""
        chain, stiffening = self, 1.0
        for _ in range(MOST_STEPS):
            if not chain.flight.is_sound:
                break
            step = chain_step(
                self.quest, chain.route, self.first, chain.flight, chain._most_km_s, stiffening
            )
            if step is None or not step[1].is_sound:
                break
            stiffening *= STIFFENING if chain.flight.is_near else 1.0
            chain, before = replace(chain, route=step[0], flight=step[1]), chain.cost_km_s
            if chain.meets and abs(chain.cost_km_s - before) < SETTLED * chain.cost_km_s + 1e-5:
                break
        return chain

    @property
    def weighed(self) -> RouteSet:
        """Its route, with the mass that its impulses leave."""
        return replace(self.route, mass_kg=self._masses_kg[-1, -1:])

    @cached_property
    def overruns_km_s(self) -> np.ndarray:
        """For each leg, the ΔV that it takes and the engine does not have."""
        return np.maximum(self.flight.sizes_km_s - self._most_km_s, 0).sum(axis=1)

    @cached_property
    def cost_km_s(self) -> float:
        """What it minimises, with any miss counted as an overrun."""
        wrong = self.overruns_km_s.sum() + (0.0 if self.meets else self.flight.misses_km_s.sum())
        cost = self.flight.sizes_km_s.sum() + OVERRUN_PRICE * wrong
        return float(cost) if self.flight.is_sound else math.inf

    @cached_property
    def can_thrust(self) -> bool:
        """Whether the engine can fly every leg."""
        within = self.overruns_km_s <= MOST_OVERRUN * self._most_km_s.sum(axis=1)
        return self.meets and bool(within.all())

    @property
    def holds(self) -> bool:
        """Whether the tanks can too."""
        least, most = self.quest.least_mass_kg, self.quest.spacecraft.mass_kg
        return self.can_thrust and self._masses_kg[-1, -1] >= least + self.reserve * (most - least)

    @property
    def meets(self) -> bool:
        """Whether its legs reach their bodies."""
        allowed = MOST_MISS * self._most_km_s.sum(axis=1) + 1e-9
        return self.flight.is_sound and bool((self.flight.misses_km_s < allowed).all())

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
