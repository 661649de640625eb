"""The boundary value problem of one leg at one revolution count.

The unknowns are the costates of H, f, g, h, k and L at departure, the price of ΔV there, and a
vector q for each end that has an excess speed V. The part of q inside the unit ball is the free
impulse over V, and the rest of it must equal the primer. So either all of V is used, along the
primer, or the primer vanishes: both cases of the transversality condition in one equation.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpushape.astro import rocket
from gpushape.astro.constants import AU_KM
from gpushape.astro.elements import state_to_equinoctial
from gpushape.kernels.extremal import settings as at
from gpushape.kernels.extremal.dynamics import turning
from gpushape.kernels.gauss import Orbit
from gpushape.kernels.maths import TURN
from gpushape.solve.indirect.flying import Dynamics
from gpushape.solve.leg import Leg
from gpushape.solve.trajectory import from_rotating

COSTATE_L, PRICE, FREE = 5, 6, 7  # places among the unknowns
SIGNS = (1.0, -1.0)  # excess velocity over the free impulse, at launch and at arrival
ROUGH, FINE = 1e-10, 1e-13  # the integrator's tolerance on the way, and near bang-bang thrust
FINE_SMOOTHING = 2e-3
FULL_THROTTLE_PRICE = -1e3


@dataclass(frozen=True, eq=False)
class Shooting:
    """In the canonical units of `Leg.ends`.

    `boost` multiplies the thrust. With `sizing` the engine never stops, the costates have unit
    length, and the logarithm of the boost takes the place of the price: that is the least thrust.
    """

    leg: Leg
    revs: int
    smoothing: float = 1.0
    rounded: bool = False
    boost: float = 1.0
    sizing: bool = False

    @cached_property
    def dynamics(self) -> Dynamics:
        """What the kernel needs."""
        leg = self.leg
        reach = (leg.operations.full_power_au or math.inf) * AU_KM / leg.orbits[0, 0]
        return Dynamics(
            leg.ends.speed_km_s / rocket.exhaust_speed_km_s(leg.isp_s),
            reach * reach,
            self.smoothing,
            self.rounded,
            FINE if self.smoothing < FINE_SMOOTHING else ROUGH,
        )

    @cached_property
    def free_ends(self) -> list[tuple[int, slice, float]]:
        """For each end with an excess speed: 0 or 1, the place of its q, and V in km/s."""
        speeds = (self.leg.operations.launch_vinf_km_s, self.leg.operations.arrival_vinf_km_s)
        ends = [end for end in (0, 1) if speeds[end] > 0]
        return [(e, slice(FREE + 3 * i, FREE + 3 * i + 3), speeds[e]) for i, e in enumerate(ends)]

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return FREE + 3 * len(self.free_ends)

    def end_states(self, unknowns: np.ndarray) -> np.ndarray:
        """(n, 2, 6): the spacecraft after launch and before arrival, in km and km/s."""
        states = np.tile([self.leg.start, self.leg.end], (len(unknowns), 1, 1)).astype(float)
        for end, q, speed in self.free_ends:
            states[:, end, 3:] += SIGNS[end] * speed * self._in_ball(unknowns[:, q])
        return states

    def elements(self, states: np.ndarray) -> np.ndarray:
        """H, f, g, h, k and L, counted through the revolutions, of pairs of end states."""
        leg = self.leg
        elements = state_to_equinoctial(states, leg.mu_km3_s2)
        elements[..., 0] = np.sqrt(elements[..., 0] / leg.orbits[0, 0])
        near = leg.orbits[0, 5] + np.array([0, leg.ends.sweep + TURN * self.revs])
        elements[..., 5] += TURN * np.round((near - elements[..., 5]) / TURN)
        return elements

    def starts(self, unknowns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The kernel's row for each row of unknowns, and the orbit that it should reach."""
        ends = self.elements(self.end_states(unknowns)) if self.free_ends else self._fixed_ends
        first, last = ends[:, 0], ends[:, 1]
        rows = np.zeros((len(unknowns), at.START_SIZE))
        rows[:, at.ORBIT : at.ORBIT + 5], rows[:, at.MASS] = first[:, :5], 1.0
        rows[:, at.COSTATES : at.COSTATES + 5] = unknowns[:, :5]
        rows[:, at.LONGITUDE], rows[:, at.LAST_LONGITUDE] = first[:, 5], last[:, 5]
        turn = turning(Orbit(*first.T[:5]), Orbit(*unknowns.T[:5]))
        rows[:, at.TWIST] = unknowns[:, COSTATE_L] + turn
        boost = np.exp(unknowns[:, PRICE]) if self.sizing else self.boost
        rows[:, at.FORCE] = self._force * boost
        rows[:, at.PRICE] = FULL_THROTTLE_PRICE if self.sizing else unknowns[:, PRICE]
        return rows, last[:, :5]

    def misses(self, unknowns: np.ndarray) -> np.ndarray:
        """The equations' errors for each row of unknowns, with NaN where the flight failed."""
        with np.errstate(all="ignore"):
            first, wanted = self.starts(unknowns)
            last = self.dynamics.fly(first)
            misses = np.empty_like(unknowns)
            misses[:, :5] = last[:, at.ORBIT : at.ORBIT + 5] - wanted
            misses[:, COSTATE_L] = last[:, at.TIME] / self.leg.ends.time - 1
            if self.sizing:
                misses[:, PRICE] = np.linalg.norm(unknowns[:, :PRICE], axis=1) - 1
            else:  # near the least thrust the costates grow without bound, and this error with them
                misses[:, PRICE] = (last[:, at.PRICE] - 1) / (1 + np.abs(unknowns[:, PRICE]))
            for end, q, _ in self.free_ends:
                outside = unknowns[:, q] - self._in_ball(unknowns[:, q])
                misses[:, q] = self.primers((first, last)[end]) - outside
        return misses

    def primers(self, rows: np.ndarray) -> np.ndarray:
        """The primer at each of the kernel's rows, in the frame of the states."""
        primer = np.column_stack(self.dynamics.control(rows).primer)
        return from_rotating(primer, *rows.T[[at.ORBIT + 3, at.ORBIT + 4, at.LONGITUDE]])

    def _in_ball(self, q: np.ndarray) -> np.ndarray:
        """The nearest point of the unit ball, with its corner rounded as the throttle's are."""
        size, slack = np.linalg.norm(q, axis=1, keepdims=True), 0.25 * self.smoothing**2
        total = 1 + size + slack
        return q * (2 / (total + np.sqrt((1 - size) ** 2 + slack * (total + 1 + size))))

    @cached_property
    def _fixed_ends(self) -> np.ndarray:
        return self.elements(np.array([[self.leg.start, self.leg.end]], float))

    @cached_property
    def _force(self) -> float:
        return float(self.leg.most_force(np.float64(1e-9)))  # so near the Sun, at full power
