"""What may move at a leg's ends: its epochs, and the excess velocities."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from gpushape.astro.constants import DAY_S
from gpushape.astro.period import period_days
from gpushape.kernels.maths import TURN
from gpushape.mission.leg import Leg
from gpushape.solve.sources import Window

# In one round an epoch moves by at most this share of its body's period. The longitude then gains
# less than a turn even at e = 0.9, which is what lets the revolutions be counted through the move.
REACH = 0.15
BACKLASH_RAD = 0.5  # how far an excess velocity might move a longitude against its epoch


def with_excess(leg: Leg, excess_km_s: np.ndarray) -> Leg:
    """The leg between the spacecraft's own states, given its velocity less each body's."""
    start, end = np.array([leg.start, leg.end]) + np.pad(excess_km_s, ((0, 0), (3, 0)))
    return replace(leg, start=start, end=end)


@lru_cache(8)  # differences in the excess velocities leave the epochs as they are
def _leg_near(window: Window, depart: float, arrive: float) -> Leg:
    """An ephemeris may end where the window does, so a trial past its edge is extrapolated."""
    arrivals = window.arrive or np.add(window.depart, window.tof_days or 0.0)
    epochs = np.array([depart, arrive])
    inside = np.clip(epochs, *np.transpose([window.depart, arrivals]))
    leg = window.leg_at(*inside)
    states = np.array([leg.start, leg.end])
    gravity = -leg.mu_km3_s2 * states[:, :3] / np.linalg.norm(states[:, :3], axis=1)[:, None] ** 3
    start, end = states + np.hstack([states[:, 3:], gravity]) * DAY_S * (epochs - inside)[:, None]
    return replace(leg, start=start, end=end, depart_mjd=depart, tof_days=arrive - depart)


@dataclass(frozen=True, eq=False)
class Freedom:
    """The ends as they stand, and the moves from there.

    A move is departure and arrival in radians of mean motion, then two canonical velocities.
    Only its `free` parts are variables.
    """

    leg: Leg  # between the bodies
    sweep: float  # of `flown`
    excess_km_s: np.ndarray  # (2, 3)
    window: Window | None = None  # if the epochs are free

    @cached_property
    def flown(self) -> Leg:
        """The leg that the shape joins."""
        return with_excess(self.leg, self.excess_km_s)

    @property
    def revs(self) -> int:
        """Complete revolutions."""
        return round(float(self.sweep - self.flown.ends.sweep) / TURN)

    @cached_property
    def free(self) -> np.ndarray:
        """A mask over the eight parts of a move."""
        return np.repeat([self.window is not None, *(self._most_excess > 0)], (2, 3, 3))

    @cached_property
    def size(self) -> int:
        """The number of variables."""
        return int(self.free.sum())

    def moved(self, variables: np.ndarray) -> "Freedom":
        """The ends after a move."""
        if not variables.any():
            return self
        days, excess = self._unpack(variables)
        leg = self.leg
        if self.window is not None:
            leg = _leg_near(self.window, *(self._epochs + days).tolist())
        turn = with_excess(leg, excess).orbits[:, 5] - self.flown.orbits[:, 5]
        way = np.where(days < 0, -1, 1)
        turn = way * ((way * turn + BACKLASH_RAD) % TURN - BACKLASH_RAD)
        return Freedom(leg, float(self.sweep + turn[1] - turn[0]), excess, self.window)

    def settled(self, variables: np.ndarray) -> "Freedom":
        """`moved`, less what an optimiser's tolerance lets past the limits."""
        days, excess = self._unpack(variables)
        speeds = np.maximum(np.linalg.norm(excess, axis=1), 1e-300)
        excess *= np.minimum(self._most_excess / speeds, 1)[:, None]
        if (window := self.window) is not None:
            depart, arrive = self._epochs + days
            depart = np.clip(depart, *window.depart)
            arrive = np.clip(arrive, *(window.arrive or np.add(depart, window.tof_days or 0.0)))
            days = np.array([depart, arrive]) - self._epochs
        change = (excess - self.excess_km_s).ravel() / self.leg.ends.speed_km_s
        return self.moved(np.append(days / self._days, change)[self.free])

    def limits(self, variables: np.ndarray) -> np.ndarray:
        """Numbers that must not be above zero."""
        days, excess = self._unpack(variables)
        allowed = self._most_excess > 0
        speeds = np.linalg.norm(excess, axis=1)[allowed] ** 2 / self._most_excess[allowed] ** 2
        if self.window is None:
            return speeds - 1
        depart, arrive = self._epochs + days
        second = arrive if self.window.tof_days is None else arrive - depart
        low, high = np.transpose([self.window.depart, self.window.tof_days or self.window.arrive])
        outside = np.array([low - (depart, second), (depart, second) - high]) / self._days[0]
        far = np.array([days, -days]) / self._days - TURN * REACH
        return np.concatenate([speeds - 1, outside.ravel(), far.ravel()])

    def went_far(self, variables: np.ndarray) -> bool:
        """Whether a move stopped at the end of its reach, and not at an optimum."""
        return bool((np.abs(self._unpack(variables)[0] / self._days) > 0.99 * TURN * REACH).any())

    def _unpack(self, variables: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        move = np.zeros(len(self.free))
        move[self.free] = variables
        excess = self.excess_km_s + move[2:].reshape(2, 3) * self.leg.ends.speed_km_s
        return move[:2] * self._days, excess

    @cached_property
    def _epochs(self) -> np.ndarray:
        return self.leg.depart_mjd + np.array([0, self.leg.tof_days])

    @cached_property
    def _days(self) -> np.ndarray:
        return period_days(self.leg.orbits, self.leg.mu_km3_s2) / TURN

    @cached_property
    def _most_excess(self) -> np.ndarray:
        operations = self.leg.spacecraft
        return np.array([operations.launch_vinf_km_s, operations.arrival_vinf_km_s])
