"""A launcher's curve, as the shooting problem reads it.

The curve bounds the first mass from above. Either the launch is full and a kilogram more would be
worth something, or it is lighter and the price at departure is zero. One unknown, the load, stands
for both: above zero it is the price, and below it is the logarithm of the share that is launched.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gpushape.astro import rocket
from gpushape.mission.leg import Leg

LOAD_ROUNDING = 0.1  # of the throttle's smoothing
# The slope turns at a row across this share of the greatest C3, which between these bounds is the
# throttle's smoothing. The mass is always read from the table itself.
BEND_RANGE = (2e-5, 0.1)


@dataclass(frozen=True, eq=False)
class Launch:
    """C3 and mass are shares of their greatest."""

    c3: np.ndarray
    mass: np.ndarray
    exhaust: float  # the engine's exhaust speed, over the greatest launch speed

    def share(self, used: np.ndarray) -> np.ndarray:
        """The most mass, for rows of the excess velocity over the greatest."""
        return np.interp((used * used).sum(axis=-1), self.c3, self.mass)

    def pull(self, used: np.ndarray, smoothing: float) -> np.ndarray:
        """The primer at which more launch speed just pays for its loss of mass, at a price of 1."""
        c3, width = (used * used).sum(axis=-1, keepdims=True), np.clip(smoothing, *BEND_RANGE)
        slopes = np.diff(self.mass) / np.diff(self.c3)
        past = np.clip(0.5 + (c3 - self.c3[1:-1]) / width, 0.0, 1.0)
        slope = slopes[0] + (past * past * (3 - 2 * past)) @ np.diff(slopes)
        return (-2 * self.exhaust * slope / self.share(used))[..., None] * used

    def speed_with(self, share: float) -> float:
        """The greatest speed, as a share, at which this much is lifted."""
        return float(np.sqrt(np.interp(-share, -self.mass, self.c3)))


def price_and_share(load: np.ndarray, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
    """The price at departure, and the share of the launcher's mass that is launched."""
    size = np.hypot(load, LOAD_ROUNDING * smoothing)
    return 0.5 * (size + load), np.exp(0.5 * (load - size))


@lru_cache(maxsize=256)
def launch_of(leg: Leg) -> Launch | None:
    """Scale a leg's launcher, if it has one."""
    if (curve := leg.spacecraft.launch_curve) is None:
        return None
    speed = leg.spacecraft.launch_vinf_km_s or 1.0  # a curve may end at a C3 of 0
    exhaust = rocket.exhaust_speed_km_s(leg.isp_s)
    return Launch(curve[:, 0] / speed**2, curve[:, 1] / curve[0, 1], exhaust / speed)
