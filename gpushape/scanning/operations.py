"""The options of a real mission, read the same way by every command."""

import math
from collections.abc import Mapping
from typing import Any

from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.errors import InputError
from gpushape.kernels.operations import Operations
from gpushape.scanning import values

# Each argument and its flag.
OPERATION_FLAGS = {
    "launch_vinf_km_s": "launch-vinf",
    "c3_km2_s2": "c3",
    "arrival_vinf_km_s": "arrival-vinf",
    "duty_cycle": "duty-cycle",
    "full_power_au": "full-power-au",
}
MOST_VINF_KM_S = 50.0  # far past any launcher; more is a speed in m/s
_LEAST_STAR_MU_KM3_S2 = 0.01 * MU_SUN_KM3_S2  # ten times Jupiter's


def choose_operations(options: Mapping[str, Any]) -> Operations:
    """Check the keys of `OPERATION_FLAGS`, of which those absent or None take defaults."""

    def get(name: str, most: float, remedy: str) -> float | None:
        if options.get(name) is None:
            return None
        flag = "--" + OPERATION_FLAGS[name]
        value = values.number(options[name], flag)
        if not 0 <= value <= most or (value == 0 and name in ("duty_cycle", "full_power_au")):
            raise InputError(f"{flag} is {value:g}; give {remedy}.")
        return value

    speed = f"a speed from 0 to {MOST_VINF_KM_S:g} km/s"
    launch = get("launch_vinf_km_s", MOST_VINF_KM_S, speed)
    c3 = get("c3_km2_s2", MOST_VINF_KM_S**2, f"0 to {MOST_VINF_KM_S**2:g} km²/s²")
    if launch is not None and c3 is not None:
        raise InputError("--c3 is the square of --launch-vinf; give only one of them.")
    return Operations(
        launch or math.sqrt(c3 or 0.0),
        get("arrival_vinf_km_s", MOST_VINF_KM_S, speed) or 0.0,
        get("duty_cycle", 1.0, "a share above 0 and up to 1, such as 0.9") or 1.0,
        get("full_power_au", 1e3, "a distance from the Sun in au, such as 1.2"),
    )


def check_sunlit(operations: Operations, mu_km3_s2: float) -> None:
    """Refuse solar power about a planet, as it is reckoned by the distance from the centre."""
    if operations.full_power_au is not None and mu_km3_s2 < _LEAST_STAR_MU_KM3_S2:
        raise InputError(
            f"--full-power-au needs the Sun as the centre, but mu is {mu_km3_s2:.12g} km³/s²; "
            "drop it, and give the --thrust that the sunlight there allows."
        )
