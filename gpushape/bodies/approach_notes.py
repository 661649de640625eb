"""Telling the user which results rest on an ellipse that a planet has bent."""

import warnings
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpushape.astro.constants import AU_KM
from gpushape.astro.epochs import iso_date
from gpushape.bodies.approaches import close_approaches
from gpushape.bodies.collection import Bodies
from gpushape.errors import GpushapeWarning

COLUMN = "close_approach"  # of ranked rows
SETTING = "close_approaches"  # of solutions, which do not hold their bodies
REMEDY = (
    "A fixed ellipse does not hold across such a pass, so these costs and dates may be far off. "
    "Use a JPL Horizons table of vectors (centre 500@10) or an SPK kernel that covers the dates"
)
_NAMED_IN_A_WARNING = 3


class Passes(NamedTuple):
    """For each row a label such as "Earth 2029-04-14", or None; and a sentence for each pass."""

    labels: NDArray[np.object_]
    notes: list[str]


def passes_before(bodies: Bodies, names: Iterable[str], mjd: ArrayLike) -> Passes:
    """Those of the bodies of these names, each on its way to an epoch. Other names have none."""
    places = {name: place for place, name in enumerate(bodies.names.tolist())}
    index = np.array([places.get(name, -1) for name in names], dtype=int)
    found = close_approaches(bodies, index, np.where(index < 0, np.nan, np.ravel(mjd)))
    labels, known = np.full(len(index), None), dict[tuple[int, float], tuple[str, str]]()
    for row in np.flatnonzero(found.planet != "").tolist():
        if (key := (index[row], found.mjd[row])) not in known:
            planet, day = found.planet[row], iso_date(np.floor(found.mjd[row]))
            epoch = iso_date(np.floor(bodies.orbits[index[row], 0]))
            note = (
                f"{bodies.names[index[row]]} passes about {found.distance_km[row] / AU_KM:.2g} au "
                f"from {planet} near {day}, and its elements are of {epoch}"
            )
            known[key] = f"{planet} {day}", note
        labels[row] = known[key][0]
    return Passes(labels, [note for _, note in known.values()])


def summary(notes: Sequence[str]) -> str:
    """The first few, and a count of the rest."""
    others = len(notes) - _NAMED_IN_A_WARNING
    more = f" There are {others:,} more such passes." if others > 0 else ""
    return " ".join(f"{note}." for note in notes[:_NAMED_IN_A_WARNING]) + more


def warn_of_passes(notes: Sequence[str]) -> None:
    """Say what file to use, if there are any."""
    if notes:
        message = f"{summary(notes)} {REMEDY}, as --catalog or --bodies."
        warnings.warn(message, GpushapeWarning, stacklevel=3)
