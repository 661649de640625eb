"""`states`: where a body is, and how it moves."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from gpushape.api.keywords import File, Number, runs
from gpushape.astro.doubtful import SPACE_AGE_MJD
from gpushape.astro.epochs import EpochLike, to_mjd
from gpushape.bodies import Bodies
from gpushape.mission import values
from gpushape.mission.commands import SEARCH
from gpushape.mission.given import Given
from gpushape.mission.naming import Naming
from gpushape.mission.typed_epochs import check_typed_epochs


def _states(given: Given) -> NDArray[np.float64]:
    mjd, body = np.asarray(to_mjd(given.get("epochs"))), given.get("body")
    if isinstance(body, Bodies):
        found, several = body, len(body) != 1
    else:
        names, several = values.texts(body, "body"), values.is_several(body)
        if not mjd.size:
            return np.empty((*[len(names)] * several, *mjd.shape, 6))
        found = given.make(Naming).find(names, (float(mjd.min()), float(mjd.max())))
    if mjd.size and mjd.max() < SPACE_AGE_MJD:
        check_typed_epochs(given.get("epochs"), "epochs", found)
    index = np.arange(len(found)).reshape(-1, *[1] * mjd.ndim) if several else 0
    return found.states(index, mjd)


@runs(_states, SEARCH)
def states(
    body: str | int | list[str | int] | Bodies,
    epochs: EpochLike,
    *,
    catalog: File | None = None,
    bodies: File | None = None,
    mu_km3_s2: Number | None = None,
    units: str | Iterable[str] | None = None,
    frame: str | None = None,
    epoch_kind: str | None = None,
    time_scale: str | None = None,
) -> NDArray[np.float64]:
    """A body's states at one epoch or at many, in km and km/s, with a last axis of six.

    The body is a planet, or is looked up in the file `bodies` or `catalog`, as in `scan`. A list of
    names, or `Bodies` that holds several, adds a first axis.
    """
