"""Costing any windows between some pairs of bodies, and moving a transfer to another window."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from gpushape.astro.constants import DAY_S
from gpushape.astro.elements import Array
from gpushape.astro.kepler import mean_motion
from gpushape.bodies import Bodies
from gpushape.costing.burns import dated
from gpushape.costing.costs import Results, cost
from gpushape.costing.places import end_rows_of
from gpushape.kernels.columns import DAYS, LONGITUDE, MAX_REVS
from gpushape.kernels.models import Model
from gpushape.mission.legs import Legs
from gpushape.mission.objective import Objective
from gpushape.mission.spacecraft import Spacecraft
from gpushape.mission.values import AUTO_REVS
from gpushape.scanning.blending import blended
from gpushape.scanning.nesting import Nesting, Stretch
from gpushape.status import Status

if TYPE_CHECKING:
    from gpushape.backends.base import Backend

# Two costs count as one within this share of the model's error.
_SAME_COST = 2 / 3
# These hold for every window inside too. Any other failure says nothing of them.
_FINAL = (Status.TOO_LITTLE_THRUST, Status.TOO_LITTLE_PROPELLANT, Status.UNSUPPORTED_ORBIT)


def has_shortcuts(model: Model, revs: tuple[int, int]) -> bool:
    """Whether cells can stand for each other. A wider window has another count and least thrust."""
    return "first_burn_days" in model.outputs and not model.min_thrust and revs == AUTO_REVS


@dataclass(frozen=True, eq=False)
class Routes:
    """Pairs of an origin and a target, by their positions, and how their transfers are costed.

    A transfer's family is its count of revolutions, less the laps that the target has gained on
    the origin. It stays the same as a window moves, while the count jumps.
    """

    backend: "Backend"
    model: Model
    spacecraft: Spacecraft
    objective: Objective
    origins: Bodies
    targets: Bodies
    origin_index: np.ndarray
    target_index: np.ndarray
    revs: tuple[Array, Array] = AUTO_REVS

    def __len__(self) -> int:
        return len(self.target_index)

    @cached_property
    def nesting(self) -> Nesting:
        """How their windows nest."""
        return Nesting.of(self.spacecraft, self.origins, self.targets)

    def solve(self, pair: np.ndarray, window: Stretch, family: np.ndarray | None = None) -> Results:
        """One batch, with a `family` and `tof_days` too. A family that is not NaN is held to."""
        start, end, laps = self._ends(pair, window)
        revs = self.revs
        if family is not None:
            count = family + laps
            held = (count >= 0) & (count <= MAX_REVS)
            revs = np.where(held, count, revs[0]), np.where(held, count, revs[1])
        legs = Legs(start, end, self.spacecraft, self.origins.mu_km3_s2, revs)
        results = cost(self.backend, self.model, legs)
        results["family"] = np.where(results["status"] == Status.OK, results["revs"] - laps, np.nan)
        return results | {"depart_mjd": window.first, "tof_days": window.last - window.first}

    def between(self, early: Results, late: Results, window: Stretch) -> Results:
        """What `solve` would find for windows that end halfway between those of two results."""
        return blended(early, late, window)

    def moved(self, found: Results, pair: np.ndarray, window: Stretch) -> Results:
        """What `solve` found, as the dated results of other windows that hold those transfers."""
        results = dict(found)
        family, depart, tof = (results.pop(n) for n in ("family", "depart_mjd", "tof_days"))
        results = dated(results, depart)
        flight = window.last - window.first
        uncounted = (window.first != depart) | (flight != tof) | (results["revs"] < 0)
        (other,) = np.nonzero(~np.isnan(family) & uncounted)
        if len(other):
            laps = self._ends(pair[other], Stretch(window.first[other], window.last[other]))[2]
            results["revs"][other] = np.maximum(family[other] + laps, 0)
            share = results["thrust_share"][other] * (tof[other] / flight[other])
            results["thrust_share"][other] = np.minimum(share, self.spacecraft.duty_cycle)
        return results

    def costs(self, found: Results) -> np.ndarray:
        """The objective's cost; infinity where there can be none, and NaN where none was found."""
        costs = self.objective.cost(found[self.objective.column]).astype(float)
        return np.where(np.isin(found["status"], _FINAL), np.inf, costs)

    @property
    def slack_share(self) -> float:
        """Two costs that differ by this share count as the same."""
        return _SAME_COST * self.model.error

    def slack(self, found: Results) -> np.ndarray:
        """By how much another cost may differ from each, and count as the same."""
        return self.slack_share * found[self.objective.spent]

    def _ends(self, pair: np.ndarray, window: Stretch) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rows of both ends, and the laps by which the target's L then leads the origin's."""
        leaving, arriving = self.origin_index[pair], self.target_index[pair]
        start = end_rows_of(self.backend.host, self.origins, leaving, window.first)
        end = end_rows_of(self.backend.host, self.targets, arriving, window.last)
        laps = _laps(self.targets, arriving, end) - _laps(self.origins, leaving, start)
        return start, end, laps - (end[:, LONGITUDE] < start[:, LONGITUDE])


def _laps(bodies: Bodies, index: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The whole turns that L has dropped. It is never half a turn from the mean longitude."""
    first, last = int(index.min()), int(index.max())
    epoch, a_km, _, _, *angles = bodies.orbits[first : last + 1].T
    rate = mean_motion(a_km, bodies.mu_km3_s2) * DAY_S
    mean = (np.radians(sum(angles)) - rate * epoch)[index - first]
    mean += rate[index - first] * rows[:, DAYS]
    return np.rint((mean - rows[:, LONGITUDE]) / (2 * np.pi))
