"""Transfers that a caller gives as arrays."""

from dataclasses import replace
from typing import Any

import numpy as np

from gpushape.astro.elements import Array
from gpushape.backends.batch import namespace
from gpushape.backends.cuda.placement import require_on
from gpushape.costing.transfer_list import TransferList
from gpushape.errors import InputError
from gpushape.mission import values
from gpushape.mission.arrays import real_numbers, state_vectors
from gpushape.mission.commands import EVALUATE
from gpushape.mission.given import Given
from gpushape.mission.options import SPACECRAFT
from gpushape.mission.spacecraft import Spacecraft
from gpushape.mission.units import DAYS

_MANY = ("mu_km3_s2", "revs", *(option.keyword for option in SPACECRAFT))
# The options of `evaluate`, where a number may be an array of them.
ARRAYS = EVALUATE | {name: replace(EVALUATE[name], check=values.as_typed) for name in _MANY}


def transfer_list(given: Given) -> TransferList:
    """The transfers, not yet checked. Each array stays where it is, on the host or on a GPU."""
    require_on(None, *map(given.typed, ("start", "end", "tof_days", "node_offsets", *_MANY)))
    craft = given.make(Spacecraft)
    start, end = (state_vectors(namespace(given.get(n)), given.get(n), n) for n in ("start", "end"))
    return TransferList(
        start,
        end,
        _numbers(given.get("tof_days"), "tof_days", DAYS),
        _numbers(given.get("mu_km3_s2"), "mu_km3_s2"),
        *_revolutions(given.get("revs")),
        craft.changed(**{name: _numbers(value, name) for name, value in craft.given.items()}),
    )


def _numbers(value: Any, name: str, unit: str = "") -> Array:
    """A lone number as a scalar, which goes with the arrays of either library."""
    return real_numbers(namespace(value), value, name, unit)[()]


def _revolutions(revs: Any) -> tuple[Array, Array]:
    if revs is None or isinstance(revs, str):
        first, last = values.revolutions(revs, "revs")
        return np.float64(first), np.float64(last)
    counts = _numbers(revs, "revs")
    bad = ~((counts == np.floor(counts)) & (counts >= -1) & (counts <= values.MAX_REVS))
    if bad.any():
        raise InputError(
            f"revs has {float(counts.ravel()[bad.argmax()]):g}; give whole numbers from 0 to "
            f"{values.MAX_REVS}, or -1 for auto."
        )
    return np.maximum(counts, 0), counts
