"""A solved shooting problem: a path that can be flown, and how near it is to an optimum."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse.linalg import SuperLU

from gpushape.kernels.extremal import settings as at
from gpushape.kernels.fuel.settle import NO_DV
from gpushape.solve.indirect.newton import GOAL_RANGE, NOISE, Budget, newton
from gpushape.solve.indirect.shooting import Shooting

FIRST_ITERATIONS, STEP_ITERATIONS = 40, 8
SHARP = 1e-8  # a switch then takes seconds
# Short burns under a flat primer leave the costates almost free, and a singular arc has no on-off
# form. Neither changes the cost, so a path with a smaller gap than this is not fought over.
SMALL_GAP = 1e-4
SETTLED_GAP = 1e-3
NEGLIGIBLE_DV = 3e-6  # 10 cm/s at the Earth's orbit


@dataclass(frozen=True, eq=False)
class Root:
    """A problem with the unknowns that solve it."""

    problem: Shooting
    unknowns: np.ndarray
    factors: SuperLU | None = None  # of the Jacobian here

    @cached_property
    def starts(self) -> np.ndarray:
        """The kernel's row at the start of each segment."""
        return self.problem.starts(self.unknowns[None])[0][:, 0]

    @cached_property
    def ends(self) -> np.ndarray:
        """The same, at the end of each."""
        return self.problem.dynamics.fly(self.starts)

    @property
    def kept(self) -> float:
        """The final mass over the first, or over the most that a launcher lifts."""
        return min(self.ends[-1, at.MASS], 1.0)

    @property
    def dv(self) -> float:
        """The cost: the canonical ΔV that the propellant would give at the top row's Isp."""
        return abs(math.log(self.kept)) / self.problem.drive.over_exhaust

    @cached_property
    def trace(self) -> np.ndarray:
        """The kernel's row after each of the integrator's steps."""
        return self.problem.dynamics.trace(self.starts)

    @cached_property
    def gap(self) -> float:
        """The share of the cost that an on-off throttle could save, at most, near this path.

        It is the duality gap: what the smoothed thrust leaves of the Hamiltonian's maximum.
        """
        if self.problem.smoothing <= SHARP:
            return 0.0
        dynamics, rows = self.problem.dynamics, self.trace
        best, now = replace(dynamics, smoothing=SHARP).control(rows), dynamics.control(rows)
        earned = now.use.thrust * np.linalg.norm(now.primer, axis=0)
        lost = now.most * (best.use.gain - earned + now.use.flow * rows[:, at.PRICE])
        lost = lost @ np.gradient(rows[:, at.TIME]) + self._unused_excess
        return float(lost) / max(self.dv, NO_DV)

    @cached_property
    def weakness(self) -> float:
        """The share of the cost that the leg's own engine could save, if this one is weaker.

        No engine gains by burning once the costates are scaled to keep the primer under the price.
        """
        if self.problem.boost >= 1:
            return 0.0
        now = self.problem.dynamics.control(self.trace)
        shares = now.use.switching / np.linalg.norm(now.primer, axis=0).clip(1e-300)
        return max(float(shares.max()), 0.0)

    @property
    def is_settled(self) -> bool:
        """Whether it passes for an optimum."""
        return self.gap + self.weakness < SETTLED_GAP + NEGLIGIBLE_DV / max(self.dv, NO_DV)

    @property
    def busy(self) -> float:
        """Roughly, the share of the flight time for which the leg's own engine burns."""
        burnt = (self.starts[0, at.MASS] - self.kept) / self.problem.drive.over_exhaust
        return burnt * self.problem.boost / self.problem.capacity

    @property
    def rank(self) -> float:
        """The cost, with a small preference for a throttle that is on or off."""
        return self.dv * (
            1 + SMALL_GAP * (self.problem.smoothing > SHARP or self.problem.boost < 1)
        )

    @cached_property
    def thrust_bound(self) -> float:
        """A boost under which no path near this one arrives. It is tight at the least thrust.

        No weaker engine can push as far along the costates as this one does. A launcher has
        no such bound, since it may be loaded as lightly as need be.
        """
        if self.problem.launch:
            return 0.0
        dynamics, rows = self.problem.dynamics, self.trace.copy()
        now, rows[:, at.PRICE] = dynamics.control(rows), 0.0
        full = replace(dynamics, smoothing=SHARP).control(rows).use.thrust
        reach = now.most * np.linalg.norm(now.primer, axis=0) * np.gradient(rows[:, at.TIME])
        pushed = reach @ now.use.thrust - self._unused_excess
        return self.problem.boost * float(pushed / (reach @ full))

    @property
    def _unused_excess(self) -> float:
        """The push along the costates that the rounding of the excess speeds gives up."""
        problem, total = self.problem, 0.0
        for _, q, speed in problem.free_ends:
            used = problem.used(self.unknowns[q], speed)
            primer = np.linalg.norm(self.unknowns[q] - used)
            total += speed * float(primer * (1 - np.linalg.norm(used)))
        return total / problem.leg.ends.speed_km_s


def root_of(
    problem: Shooting, guess: np.ndarray, budget: Budget, iterations: int = FIRST_ITERATIONS
) -> Root | None:
    """Solve from a guess."""
    found = newton(problem, guess, budget, iterations)
    return found and Root(problem, *found)


def polished(root: Root, budget: Budget, noise: float = NOISE) -> Root | None:
    """The same root, to the last digits."""
    found = newton(root.problem, root.unknowns, budget, STEP_ITERATIONS, GOAL_RANGE[0], noise)
    return found and Root(root.problem, *found)
