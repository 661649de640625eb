"""Transfers that a caller gives as arrays."""

from dataclasses import replace
from types import ModuleType
from typing import Any

from gpushape.astro.elements import Array
from gpushape.backends.batch import namespace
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
    """The checked transfers. All their arrays are CuPy's if one that was given is."""
    xp = namespace(*map(given.typed, ("start", "end", "tof_days", "node_offsets", *_MANY)))
    craft = given.make(Spacecraft)
    transfers = TransferList(
        state_vectors(xp, given.get("start"), "start"),
        state_vectors(xp, given.get("end"), "end"),
        real_numbers(xp, given.get("tof_days"), "tof_days", DAYS),
        real_numbers(xp, given.get("mu_km3_s2"), "mu_km3_s2"),
        *_revolutions(xp, given.get("revs")),
        craft.changed(**{name: xp.asarray(value) for name, value in craft.given.items()}),
    )
    transfers.check()
    return transfers


def _revolutions(xp: ModuleType, revs: Any) -> tuple[Array, Array]:
    if revs is None or isinstance(revs, str):
        first, last = values.revolutions(revs, "revs")
        return xp.asarray(first), xp.asarray(last)
    counts = real_numbers(xp, revs, "revs")
    bad = ~((counts == xp.floor(counts)) & (counts >= -1) & (counts <= values.MAX_REVS))
    if bad.any():
        raise InputError(
            f"revs has {float(counts.ravel()[bad.argmax()]):g}; give whole numbers from 0 to "
            f"{values.MAX_REVS}, or -1 for auto."
        )
    return xp.maximum(counts, 0), counts
