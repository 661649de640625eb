"""Launch geometry and arrival speeds, from the excess velocities that a model reports."""

from collections.abc import Mapping, Sequence

import numpy as np

from gpushape.astro.elements import Array
from gpushape.astro.frames import sky_direction
from gpushape.kernels.excess import ARRIVE_VECTOR, DEPART_VECTOR

LAUNCH_GEOMETRY = ("c3_km2_s2", "declination_deg", "right_ascension_deg")
ARRIVAL_SPEED = "arrive_vinf_km_s"


def launch_geometry(x: Array, y: Array, z: Array) -> dict[str, Array]:
    """Of an excess velocity in the J2000 ecliptic. The angles are on the Earth's J2000 equator."""
    values = (x * x + y * y + z * z, *sky_direction(x, y, z))
    return dict(zip(LAUNCH_GEOMETRY, values, strict=True))


def with_asymptotes(results: Mapping[str, Array]) -> dict[str, Array]:
    """The results, and what follows from the vectors among them."""
    found = dict(results)
    if DEPART_VECTOR[0] in results:
        found |= launch_geometry(*(results[name] for name in DEPART_VECTOR))
    if ARRIVE_VECTOR[0] in results:
        found[ARRIVAL_SPEED] = np.sqrt(sum(results[name] ** 2 for name in ARRIVE_VECTOR))
    return found


def reported(names: Sequence[str]) -> list[str]:
    """The names that a user is given: what follows from a vector takes its place."""
    stands_for = dict(zip(DEPART_VECTOR, LAUNCH_GEOMETRY, strict=True))
    stands_for |= dict.fromkeys(ARRIVE_VECTOR, ARRIVAL_SPEED)
    return list(dict.fromkeys(stands_for.get(name, name) for name in names))
