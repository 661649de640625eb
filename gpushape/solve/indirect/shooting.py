"""The boundary value problem of one leg at one revolution count.

The first unknowns are the costates of H, f, g, h, k and L at departure, the price of ΔV there, and
a vector q for each end that has an excess speed V. The part of q inside the unit ball is the free
impulse over V, and the rest of it must equal the primer. So either all of V is used, along the
primer, or the primer vanishes: both cases of the transversality condition in one equation.

The path is flown in equal segments of L. The other unknowns are the joints between them, each the
kernel's state with the costate of L in the place of L, and each must equal what arrives there.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gpushape.astro.elements import state_to_equinoctial
from gpushape.kernels.extremal import settings as at
from gpushape.kernels.extremal.dynamics import primer_at, turning
from gpushape.kernels.fuel.nodes import load_orbit
from gpushape.kernels.maths import TURN
from gpushape.mission.leg import Leg
from gpushape.solve.indirect.aims import aimed_span, excess_limits
from gpushape.solve.indirect.drive import Drive, drive_of
from gpushape.solve.indirect.flying import Dynamics
from gpushape.solve.indirect.launch import Launch, launch_of, price_and_share
from gpushape.solve.paths.trajectory import from_rotating

COSTATE_L, PRICE, FREE = 5, 6, 7  # places among the unknowns
SIGNS = (1.0, -1.0)  # excess velocity over the free impulse, at launch and at arrival
WITHIN = 1 - 1e-12  # so that rounding never puts an excess speed over its limit
ROUGH, FINE = 1e-10, 1e-13  # the integrator's tolerance on the way, and near bang-bang thrust
FINE_SMOOTHING = 5e-4
ROUNDED_SHARE = 0.1
JOINT = at.STATE_SIZE


class Tether(NamedTuple):
    """A cost of stiffness/2 times the squared distance of each joint's orbit from an anchor."""

    stiffness: float
    anchor: np.ndarray  # unknowns


@dataclass(frozen=True, eq=False)
class Shooting:
    """In the canonical units of `Leg.ends`.

    `boost` multiplies the thrust, and `sunnier` the array. A `fixed_price` at departure asks for
    the least thrust instead: the logarithm of the boost is then the unknown in its place, and ΔV
    has no price at arrival.
    """

    leg: Leg
    revs: int
    smoothing: float = 1.0
    rounded: bool = False
    boost: float = 1.0
    segments: int = 1
    fixed_price: float | None = None
    tether: Tether | None = None
    sunnier: float = 1.0
    span: tuple[float, float] | None = None  # of L, if the joints are not where `revs` puts them

    @cached_property
    def dynamics(self) -> Dynamics:
        """What the kernel needs."""
        tolerance = FINE if self.smoothing < FINE_SMOOTHING else ROUGH
        drive = self.drive if self.sunnier == 1 else self.drive.sunnier(self.sunnier)
        return Dynamics(drive, self.smoothing, self.rounded, tolerance)

    @property
    def drive(self) -> Drive:
        """The engine, before any boost."""
        return drive_of(self.leg)

    @property
    def launch(self) -> Launch | None:
        """The launcher, if there is one. The price among the unknowns is then its load."""
        return launch_of(self.leg)

    @property
    def capacity(self) -> float:
        """Roughly, the ΔV of burning at the top row all the way."""
        return self.boost * self.drive.force * float(self.leg.ends.time)

    @cached_property
    def free_ends(self) -> list[tuple[int, slice, float]]:
        """For each end with an excess speed: 0 or 1, the place of its q, and V in km/s."""
        speeds = excess_limits(self.leg)
        ends = [end for end in (0, 1) if speeds[end] > 0]
        return [(e, slice(FREE + 3 * i, FREE + 3 * i + 3), speeds[e]) for i, e in enumerate(ends)]

    @property
    def head(self) -> int:
        """The number of unknowns before the joints."""
        return FREE + 3 * len(self.free_ends)

    @cached_property
    def longitudes(self) -> np.ndarray:
        """L at each joint, between its likely values at the two ends."""
        first, last = self.span or np.add(aimed_span(self.leg), (0.0, TURN * self.revs))
        return np.linspace(first, last, self.segments + 1)

    @cached_property
    def tethered(self) -> tuple[np.ndarray, np.ndarray]:
        """The places of the joints' orbits, and of the costates that a tether makes jump."""
        places = (self.head + JOINT * np.arange(self.segments - 1)[:, None] + np.arange(5)).ravel()
        return places + at.ORBIT, places + at.COSTATES

    def end_states(self, unknowns: np.ndarray) -> np.ndarray:
        """(n, 2, 6): the spacecraft after launch and before arrival, in km and km/s."""
        states = np.tile([self.leg.start, self.leg.end], (len(unknowns), 1, 1)).astype(float)
        for end, q, speed in self.free_ends:
            states[:, end, 3:] += SIGNS[end] * WITHIN * speed * self.used(unknowns[:, q], speed)
        return states

    def elements(self, states: np.ndarray) -> np.ndarray:
        """H, f, g, h, k and L, counted through the revolutions, of pairs of end states."""
        leg = self.leg
        elements = state_to_equinoctial(states, leg.mu_km3_s2)
        elements[..., 0] = np.sqrt(elements[..., 0] / leg.orbits[0, 0])
        near = self.longitudes[[0, -1]]
        elements[..., 5] += TURN * np.round((near - elements[..., 5]) / TURN)
        return elements

    def starts(self, unknowns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(segments, n, columns): the kernel's rows for n sets of unknowns; and the last orbits."""
        ends = self.elements(self.end_states(unknowns)) if self.free_ends else self._fixed_ends
        rows = np.zeros((self.segments, len(unknowns), at.START_SIZE))
        first, sizing = rows[0], self.fixed_price is not None
        first[:, at.ORBIT : at.ORBIT + 5], first[:, at.MASS] = ends[:, 0, :5], 1.0
        first[:, at.COSTATES : at.COSTATES + 5] = unknowns[:, :5]
        first[:, at.PRICE] = self.fixed_price if sizing else unknowns[:, PRICE]
        if self.launch:
            first[:, at.PRICE], share = price_and_share(unknowns[:, PRICE], self.smoothing)
            first[:, at.MASS] = share * self.launch.share(self.launched(unknowns))
        first[:, at.LONGITUDE] = unknowns[:, COSTATE_L]
        joints = unknowns[:, self.head :].reshape(len(unknowns), self.segments - 1, JOINT)
        rows[1:, :, :JOINT] = joints.swapaxes(0, 1)

        rows[..., at.TWIST] = rows[..., at.LONGITUDE] + _turning(rows)
        rows[..., at.LONGITUDE] = self.longitudes[:-1, None]
        rows[..., at.LAST_LONGITUDE] = self.longitudes[1:, None]
        first[:, at.LONGITUDE], rows[-1, :, at.LAST_LONGITUDE] = ends[..., 5].T
        boost = np.exp(unknowns[:, PRICE]) if sizing else self.boost
        rows[..., at.FORCE] = boost * self.drive.force
        return rows, ends[:, 1, :5]

    def misses(self, unknowns: np.ndarray) -> np.ndarray:
        """The equations' errors for each row of unknowns, with NaN where a flight failed."""
        with np.errstate(all="ignore"):
            rows, wanted = self.starts(unknowns)
            flown = self.dynamics.fly(rows.reshape(-1, at.START_SIZE)).reshape(rows.shape)
            last, misses = flown[-1], np.empty_like(unknowns)
            misses[:, :5] = last[:, at.ORBIT : at.ORBIT + 5] - wanted
            misses[:, COSTATE_L] = last[:, at.TIME] - self.leg.ends.time
            misses[:, PRICE] = last[:, at.PRICE] - float(self.fixed_price is None)
            for end, q, speed in self.free_ends:
                used = self.used(unknowns[:, q], speed)
                outside = unknowns[:, q] - used
                if self.launch and end == 0:
                    outside += rows[0][:, [at.PRICE]] * self.launch.pull(used, self.smoothing)
                misses[:, q] = self.primers((rows[0], last)[end]) - outside
            arriving = joints_of(flown[:-1]).swapaxes(0, 1).reshape(len(unknowns), -1)
            misses[:, self.head :] = arriving - unknowns[:, self.head :]
        if self.tether:
            orbits, costates = self.tethered
            stretch = unknowns[:, orbits] - self.tether.anchor[orbits]
            misses[:, costates] += self.tether.stiffness * stretch
        return misses

    def with_costates_scaled(self, unknowns: np.ndarray, scale: float) -> np.ndarray:
        """A copy whose primer is so many times as long everywhere, at the same price."""
        scaled = unknowns.copy()
        scaled[:PRICE] *= scale
        scaled[self.head :].reshape(-1, JOINT)[:, [*range(at.COSTATES, at.PRICE), -1]] *= scale
        for _, q, _ in self.free_ends:
            if (size := np.linalg.norm(scaled[q])) > 1:
                scaled[q] *= (1 + (size - 1) * scale) / size
        return scaled

    def primers(self, rows: np.ndarray) -> np.ndarray:
        """The primer at each of the kernel's rows, in the frame of the states."""
        primer = np.column_stack(primer_at(rows.T, rows[:, at.TWIST])[2])
        return from_rotating(primer, *rows.T[[at.ORBIT + 3, at.ORBIT + 4, at.LONGITUDE]])

    def launched(self, unknowns: np.ndarray) -> np.ndarray:
        """The excess velocity at launch, over the greatest."""
        speed = excess_limits(self.leg)[0]
        q = unknowns[..., FREE : FREE + 3]
        return WITHIN * self.used(q, speed) if speed else np.zeros_like(unknowns[..., :3])

    def used(self, q: np.ndarray, speed: float) -> np.ndarray:
        """The nearest point of the unit ball, with its corner rounded as the throttle's are.

        The rounding gives up some of the speed, which must be little beside what the engine gives.
        """
        size = np.linalg.norm(q, axis=-1, keepdims=True)
        engine = self.capacity / max(self.boost, 1.0) * self.leg.ends.speed_km_s
        slack = 0.25 * self.smoothing**2 * min(1.0, ROUNDED_SHARE * engine / speed)
        slack = slack * size**4 / (1 + size**4)  # so that an end with speed to spare feels no pull
        total = 1 + size + slack
        return q * (2 / (total + np.sqrt((1 - size) ** 2 + slack * (total + 1 + size))))

    @cached_property
    def _fixed_ends(self) -> np.ndarray:
        return self.elements(np.array([[self.leg.start, self.leg.end]], float))


def joints_of(rows: np.ndarray) -> np.ndarray:
    """The kernel's rows as joints."""
    joints = rows[..., :JOINT].copy()
    joints[..., at.LONGITUDE] = rows[..., at.TWIST] - _turning(rows)
    return joints


def _turning(rows: np.ndarray) -> np.ndarray:
    return turning(load_orbit(rows.T, at.ORBIT), load_orbit(rows.T, at.COSTATES)).T
