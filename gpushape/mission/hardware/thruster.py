"""A thruster's throttle table."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np

from gpushape.astro import rocket
from gpushape.mission.hardware.curve import HardwareTable

# The jet's power over the electric power. Real engines have 0.1 to 0.8, and a unit that is wrong
# by 1,000 takes any of them out of this range.
EFFICIENCIES = (0.005, 1.0)
# One more engine takes over across this share of an engine's power, so that the table has no jump.
_HANDOVER = 0.01


@dataclass(frozen=True, repr=False)
class Thruster(HardwareTable):
    """One engine's thrust and specific impulse at each level of power, in any order.

    Thrust and mass flow are linear in power between rows. Under the lowest row the engine is off,
    and it takes no more power than the highest.
    """

    power_kw: Any
    thrust_mn: Any
    isp_s: Any
    name: str = ""

    UNITS: ClassVar = {"power_kw": "kW", "thrust_mn": "mN", "isp_s": "s"}

    def _check_each(self, *columns: np.ndarray) -> None:
        for name, column in zip(self.UNITS, columns, strict=True):
            self._refuse(column <= 0, f"{name} is {{:g}}; give a value above zero.", column)
        share = efficiency(*columns)
        self._refuse(
            (share < EFFICIENCIES[0]) | (share > EFFICIENCIES[1]),
            "the jet would carry {:.3g} % of the power, which no engine does; check the values "
            "and their units.",
            100 * share,
        )

    def _conflict(self, lower: np.ndarray, upper: np.ndarray) -> str | None:
        if lower[0] == upper[0]:
            return f"both are for {lower[0]:g} kW; keep one setting for each power."
        if (upper[1:] < lower[1:]).all():
            return (
                f"{upper[0]:g} kW gives less thrust and less Isp than {lower[0]:g} kW; "
                "mend or remove one of them."
            )
        return None


def efficiency(power_kw: np.ndarray, thrust_mn: np.ndarray, isp_s: np.ndarray) -> np.ndarray:
    """The share of the electric power that the jet carries."""
    return 0.5e-3 * thrust_mn * rocket.exhaust_speed_km_s(isp_s) / power_kw


@lru_cache(maxsize=64)
def throttle_of(thruster: Thruster, count: int) -> np.ndarray:
    """Rows of power in kW, thrust in N and flow in kg/s for up to `count` engines together.

    The fewest engines run that can take all the power, and they share it equally. One more is not
    started until it adds thrust. So the table of fewer engines is the start of this one.
    """
    thrust = 1e-3 * np.array(thruster.thrust_mn)
    flow = rocket.flow_kg_s(thrust, np.array(thruster.isp_s))
    rows = one = np.column_stack([thruster.power_kw, thrust, flow])
    for running in range(2, count + 1):
        rows = _handed_over(rows, running * one, _HANDOVER * one[-1, 0])
    rows.flags.writeable = False
    return rows


def _handed_over(fewer: np.ndarray, more: np.ndarray, width: float) -> np.ndarray:
    """`fewer`, and then `more` from the power at which it gives as much thrust."""
    last = fewer[-1]
    above = int(np.argmax(more[:, 1] > last[1]))
    rising = more[max(above - 1, 0) : above + 1]
    start = max(last[0], float(np.interp(last[1], rising[:, 1], rising[:, 0])))
    joint = start + width
    first = [joint, *(np.interp(joint, more[:, 0], column) for column in more.T[1:])]
    held = [[start, *last[1:]]] if start > last[0] else []
    return np.vstack([fewer, *held, first, more[more[:, 0] > joint]])
