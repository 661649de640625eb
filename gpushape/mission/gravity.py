"""What a body's gravity can do to a spacecraft that passes it, by patched conics."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gpushape.astro.elements import Array
from gpushape.bodies import Bodies
from gpushape.errors import InputError
from gpushape.tables import header_key

# GM, the equatorial radius and the least altitude. The altitudes are judgement: they clear the air
# of the inner planets, the worst of Jupiter's radiation, and the main rings of the other giants.
PLANETS = {
    "mercury": (22031.87, 2440.53, 200.0),
    "venus": (324858.59, 6051.8, 300.0),
    "earth": (398600.44, 6378.137, 300.0),
    "mars": (42828.37, 3396.19, 300.0),
    "jupiter": (126686532.0, 71492.0, 350000.0),
    "saturn": (37931206.0, 60268.0, 85000.0),
    "uranus": (5793951.0, 25559.0, 30000.0),
    "neptune": (6835100.0, 24764.0, 40000.0),
    "pluto": (869.6, 1188.3, 300.0),
}
# For each of those three, the columns of a catalog that give it, and their factors.
_COLUMNS = (
    {"gm_km3_s2": 1.0, "gm": 1.0},
    {"radius_km": 1.0, "radius": 1.0, "diameter_km": 0.5, "diameter": 0.5},
    {"min_altitude_km": 1.0, "min_altitude": 1.0},
)
_ALTITUDE_RADII = 0.1  # for a body that is given none


@dataclass(frozen=True)
class Gravity:
    """A body that may be passed no lower than `min_altitude_km` over its radius."""

    gm_km3_s2: float
    radius_km: float
    min_altitude_km: float

    @classmethod
    def of(cls, body: Bodies, min_altitude_km: float | None = None) -> Self:
        """From the columns of a body's catalog and, for what those lack, the planet of its name."""
        name = str(body.names[0])
        usual = PLANETS.get(name.lower().removesuffix(" barycenter"), (np.nan,) * 3)
        listed = np.array([_listed(body, columns)[0] for columns in _COLUMNS])
        gm, radius, altitude = np.where(np.isnan(listed), usual, listed).tolist()
        if not (0 < gm < body.mu_km3_s2 and 0 < radius < np.inf):
            raise InputError(
                f"A gravity assist at {name} needs its GM, above zero and below the centre's, and "
                "its radius; give its file the columns gm_km3_s2 and radius_km."
            )
        if min_altitude_km is not None:
            altitude = min_altitude_km
        if altitude < 0:
            raise InputError(
                f"The min_altitude_km of {name} is {altitude:g}, which is under its surface; give "
                "a height of zero or more."
            )
        return cls(gm, radius, _ALTITUDE_RADII * radius if np.isnan(altitude) else altitude)

    def most_turn(self, speed_km_s: Array) -> Array:
        """The angle in radians by which the lowest pass turns an excess velocity of this size."""
        nearest_km = self.radius_km + self.min_altitude_km
        return 2 * np.arcsin(1 / (1 + nearest_km * speed_km_s**2 / self.gm_km3_s2))

    def altitude_km(self, speed_km_s: Array, turn: Array) -> Array:
        """Of the pass that turns it by this angle."""
        with np.errstate(divide="ignore"):
            return self.gm_km3_s2 / speed_km_s**2 * (1 / np.sin(turn / 2) - 1) - self.radius_km

    def least_speed_km_s(self, distance_km: float, mu_km3_s2: float) -> float:
        """The escape speed at the edge of its sphere of influence, this far from the centre.

        A slower spacecraft lingers beside the body, which patched conics cannot describe.
        """
        sphere_km = distance_km * (self.gm_km3_s2 / mu_km3_s2) ** 0.4
        return float(np.sqrt(2 * self.gm_km3_s2 / sphere_km))


def has_gravity(bodies: Bodies) -> np.ndarray:
    """Which bodies have a GM in their catalog."""
    return _listed(bodies, _COLUMNS[0]) > 0


def _listed(bodies: Bodies, factors: dict[str, float]) -> np.ndarray:
    """For each body, the value in the first of these columns that has one."""
    numbers = {header_key(n): a for n, a in bodies.columns.items() if a.dtype.kind in "fi"}
    found = np.full(len(bodies), np.nan)
    for name, factor in factors.items():
        found = np.where(np.isnan(found), factor * numbers.get(header_key(name), np.nan), found)
    return found
