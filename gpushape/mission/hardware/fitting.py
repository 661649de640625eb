"""Whether the parts of a spacecraft fit together."""

import warnings
from typing import TYPE_CHECKING

import numpy as np

from gpushape.errors import GpushapeWarning, InputError
from gpushape.mission.options import LAUNCHER, OPTIONS, THRUSTER

if TYPE_CHECKING:
    from gpushape.mission.spacecraft import Spacecraft

# Full power out to 17 au takes this much more than the engines can use. So would watts for kW.
_MOST_SPARE_POWER = 300.0


def check_parts(craft: "Spacecraft") -> None:
    """Refuse a number whose table is missing, and a thruster that could never run."""
    for table, *numbers in (THRUSTER, LAUNCHER):
        idle = [OPTIONS[name].flag for name in numbers if craft.states(name)]
        if idle and not craft.states(table):
            plain = " With --thrust, solar power is --full-power-au." * (table == "thruster")
            raise InputError(f"{idle[0]} means nothing without --{table}; give one.{plain}")
    if (rows := craft.throttle) is None:
        return
    if craft.power_kw is None:
        raise InputError(
            "--thruster needs power; give --power, the array's kW at 1 au. The engines take "
            f"{rows[0, 0]:g} to {rows[-1, 0]:g} kW."
        )
    spare = craft.power_kw - craft.bus_power_kw
    if np.all(spare <= 0) or (craft.constant_power and np.all(spare < rows[0, 0])):
        raise InputError(
            f"--power less --bus-power leaves {float(np.max(spare)):g} kW, and the thruster needs "
            f"{rows[0, 0]:g} kW to run; give more power, and both in kW."
        )
    if np.any(spare > _MOST_SPARE_POWER * rows[-1, 0]):
        warnings.warn(
            f"--power is {float(np.max(craft.power_kw)):g} kW, and the engines take at most "
            f"{rows[-1, 0]:g} kW. If that was in watts, give it in kW.",
            GpushapeWarning,
            stacklevel=1,
        )
