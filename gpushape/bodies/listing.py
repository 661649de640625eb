"""Bodies as columns to print. What is printed can be read again as a catalog."""

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.constants import AU_KM
from gpushape.bodies.centres import SUN, centre_of
from gpushape.bodies.collection import Bodies
from gpushape.bodies.motion import SAMPLE_FIELDS
from gpushape.bodies.names import IDENTIFIER_COLUMNS
from gpushape.bodies.readers.headers import classify

_BRIEF_COLUMNS = ("H", "class")


def elements(bodies: Bodies, *, brief: bool = False) -> dict[str, NDArray]:
    """Names, orbits and the catalog's columns. An ephemeris shows its span and middle orbit."""
    epoch, a_km, e, *angles = bodies.orbits.T
    about_sun = centre_of(bodies.mu_km3_s2) == SUN
    size = {"a_au": np.round(a_km / AU_KM, 15)} if about_sun else {"a_km": a_km}
    columns = {"name": bodies.names, "epoch_mjd": epoch, **size, "e": e}
    columns |= zip(("i_deg", "om_deg", "w_deg", "ma_deg"), angles, strict=True)
    if len(bodies.span):
        span = np.full((len(bodies), 2), np.nan)
        span[bodies.span.body] = bodies.span.values
        columns |= {"first_mjd": span[:, 0], "last_mjd": span[:, 1]}
    for title, values in bodies.columns.items():
        is_wanted = title in _BRIEF_COLUMNS if brief else not classify([title])
        if is_wanted and title not in IDENTIFIER_COLUMNS[:2]:
            columns.setdefault(title, values)
    return columns


def states(bodies: Bodies, mjd: float) -> dict[str, NDArray]:
    """Names, positions and velocities at an epoch."""
    vectors = bodies.states(np.arange(len(bodies)), mjd)
    return {
        "name": bodies.names,
        **dict(zip(SAMPLE_FIELDS[1:], vectors.T, strict=True)),
        "epoch_mjd": np.full(len(bodies), mjd),
    }


def filters(bodies: Bodies) -> list[str]:
    """The main names that a condition can use."""
    return list(dict.fromkeys(["name", "a", "e", "i", "q", "Q", "om", "w", "ma", *bodies.columns]))
