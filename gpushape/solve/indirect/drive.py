"""A leg's engine and its power, as the `extremal` kernel reads them."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from gpushape.astro import rocket
from gpushape.astro.constants import AU_KM, YEAR_DAYS
from gpushape.mission.leg import Leg

PLAIN_ROWS = np.array([[0.0, 0.0, 0.0], [1.0, 1.0, 1.0]])
# The engine comes on across this share of the array's power at the lowest row. Between these bounds
# it is the throttle's smoothing. The least lasts about a minute.
CUTOFF_RANGE = (1e-6, 0.005)


@dataclass(frozen=True, eq=False)
class Drive:
    """In the canonical units of `Leg.ends`, and in shares of the table's top row."""

    force: float  # the top row's mean thrust, over the first mass
    over_exhaust: float  # of the top row
    rows: np.ndarray  # (n, 3): power, thrust and flow, by rising power
    source: float = 2.0  # its power at departure, and at a distance of 1 if it is solar
    solar: bool = False
    steady: float = 0.0  # minus the bus's power
    decay: float = 0.0  # the rate at which the logarithm of the source's power falls

    @cached_property
    def caps(self) -> np.ndarray:
        """The top row, after those that the next row fails to match in thrust or in Isp."""
        _, thrust, flow = self.rows.T
        worse = (thrust[1:] < thrust[:-1]) | (thrust[1:] * flow[:-1] < flow[1:] * thrust[:-1])
        return self.rows[np.append(worse, True)]

    @property
    def cuts_off(self) -> bool:
        """Whether the engine stops at some distance or age."""
        return (self.solar or self.decay > 0) and self.rows[0, 0] > self.steady

    def sunnier(self, factor: float) -> "Drive":
        """The same engine on a larger array."""
        return replace(self, source=factor * self.source)

    def cutoff_band(self, smoothing: float) -> float:
        """The power over which the engine comes on."""
        fading = (self.rows[0, 0] - self.steady) if self.cuts_off else 0.0
        return max(fading * min(max(smoothing, CUTOFF_RANGE[0]), CUTOFF_RANGE[1]), 1e-30)


@lru_cache(maxsize=256)
def drive_of(leg: Leg) -> Drive:
    """Scale a leg's spacecraft. One operating point is a table from nothing up to it."""
    craft, ends, rows = leg.spacecraft, leg.ends, leg.spacecraft.throttle
    force = float(1e3 * leg.thrust_n * craft.duty_cycle / (leg.mass_kg * ends.accel_mm_s2))
    over_exhaust = float(ends.speed_km_s / rocket.exhaust_speed_km_s(leg.isp_s))
    au = AU_KM / leg.orbits[0, 0]
    if rows is not None:
        solar, top_kw = not craft.constant_power, rows[-1, 0]
        source = craft.power_kw * (au * au if solar else 1.0) / top_kw
        decay = -math.log1p(-craft.array_decay) * leg.tof_days / (YEAR_DAYS * ends.time)
        bus = craft.bus_power_kw / top_kw
        return Drive(force, over_exhaust, rows / rows[-1], source, solar, -bus, float(decay))
    if craft.full_power_au is None:
        return Drive(force, over_exhaust, PLAIN_ROWS)
    return Drive(force, over_exhaust, PLAIN_ROWS, (craft.full_power_au * au) ** 2, True)
