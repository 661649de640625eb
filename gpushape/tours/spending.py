"""One measure of what a tour has cost so far, in km/s.

It is the ΔV that would leave the same mass at the spacecraft's own Isp, from the most that can be
launched. So it adds up over legs and orders tours as their final mass does, whatever a throttle
table or a launcher does to that mass. With a plain engine, or with no mass, it is the ΔV.
"""

from collections.abc import Mapping

import numpy as np

from gpushape.astro import rocket
from gpushape.mission.spacecraft import Spacecraft


def mass_after(craft: Spacecraft, spent_km_s: np.ndarray) -> np.ndarray | None:
    """What is left of the spacecraft at launch, if its mass and Isp are known."""
    return craft.mass_kg - craft.propellant_kg(spent_km_s) if craft.burns_mass else None


def spent_between(craft: Spacecraft, first_kg: np.ndarray, last_kg: np.ndarray) -> np.ndarray:
    """The measure of a fall from one mass to another."""
    return rocket.exhaust_speed_km_s(craft.isp_s) * np.log(first_kg / last_kg)


def spent_on(
    craft: Spacecraft, mass_kg: np.ndarray | None, results: Mapping[str, np.ndarray]
) -> np.ndarray:
    """The measure of legs that began with this mass. It is NaN for one that failed."""
    if mass_kg is None or not craft.tables:
        return results["dv_km_s"].astype(float)
    return spent_between(craft, mass_kg, results["final_mass_kg"])
