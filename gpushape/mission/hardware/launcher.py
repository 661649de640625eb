"""A launcher's mass against launch energy."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np

from gpushape.mission.hardware.curve import HardwareTable
from gpushape.mission.options import MOST_VINF_KM_S

# A curve that runs down to nothing ends at this share of its greatest mass.
_LEAST_SHARE = 1e-3


@dataclass(frozen=True, repr=False)
class Launcher(HardwareTable):
    """The mass that a launcher lifts at each C3, in any order.

    It is linear between rows. A C3 under the first row's has that row's mass, and one over the
    last row's is out of reach.
    """

    c3_km2_s2: Any
    mass_kg: Any
    name: str = ""

    UNITS: ClassVar = {"c3_km2_s2": "km2/s2", "mass_kg": "kg"}

    def _check_each(self, *columns: np.ndarray) -> None:
        c3, mass = columns
        self._refuse(mass < 0, "mass_kg is {:g}; give zero or more.", mass)
        most = MOST_VINF_KM_S**2
        self._refuse(c3 > most, f"c3_km2_s2 is {{:g}}; give up to {most:g}, in km²/s².", c3)
        order = np.argsort(c3)
        if c3.max() < 0 or np.interp(0.0, c3[order], mass[order]) <= 0:
            reason = "no mass escapes at a C3 of {:g}; give rows with a mass at a C3 of 0 or more."
            self._refuse(c3 == c3.max(), reason, c3)

    def _conflict(self, lower: np.ndarray, upper: np.ndarray) -> str | None:
        if lower[0] == upper[0]:
            return f"both are for a C3 of {lower[0]:g}; keep one mass for each."
        if upper[1] > lower[1]:
            return (
                f"the mass rises from {lower[1]:g} to {upper[1]:g} kg as the C3 rises from "
                f"{lower[0]:g} to {upper[0]:g}; mend or remove one of them."
            )
        return None


@lru_cache(maxsize=64)
def launch_curve_of(launcher: Launcher, margin: float, cap_kg: float) -> np.ndarray:
    """Rows of C3 and the mass that may be used, from a C3 of 0. The cap holds after the margin."""
    c3, mass = np.array(launcher.c3_km2_s2), (1 - margin) * np.array(launcher.mass_kg)
    most = min(float(np.interp(0.0, c3, mass)), cap_kg)
    last = _last_with(_LEAST_SHARE * most, c3, mass)
    knots = np.unique([0.0, corner := _last_with(most, c3, mass), *c3[c3 > corner], last])
    knots = knots[knots <= last]
    rows = np.column_stack([knots, np.minimum(np.interp(knots, c3, mass), most)])
    rows.flags.writeable = False
    return rows


def _last_with(mass_kg: float, c3: np.ndarray, mass: np.ndarray) -> float:
    """The greatest C3, and 0 at the least, at which the launcher lifts this much."""
    row = int(np.count_nonzero(mass >= mass_kg)) - 1
    pair = slice(row, row + 2)
    return max(float(np.interp(-mass_kg, -mass[pair], c3[pair])), 0.0)
