"""Solutions as the arrays of a file, and back."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from gpushape.errors import InputError
from gpushape.kernels.operations import Operations
from gpushape.solve.leg import Leg
from gpushape.solve.solution import Solution
from gpushape.status import Status
from gpushape.store.solution_file import Contents

_LEG = [part.name for part in fields(Leg) if part.name != "operations"]
_OPERATIONS = [part.name for part in fields(Operations)]
_NOT_VALUES = ("depart_mjd", "arrive_mjd", "tof_days", "revs", "status")


def table_of(items: Sequence[Solution]) -> dict[str, np.ndarray]:
    """The numbers of each leg's row. Epochs are left out if no leg has one."""
    depart = np.array([item.leg.depart_mjd for item in items], float)
    tof = np.array([item.leg.tof_days for item in items], float)
    names = dict.fromkeys(name for item in items for name in item.values)
    return {
        **({} if np.isnan(depart).all() else {"depart_mjd": depart, "arrive_mjd": depart + tof}),
        "tof_days": tof,
        "revs": np.array([item.revs for item in items], np.int16),
        **{n: np.array([item.values.get(n, np.nan) for item in items], float) for n in names},
        "status": np.array([item.status for item in items], np.int8),
    }


def to_contents(items: Sequence[Solution], settings: Mapping[str, Any], total: int) -> Contents:
    """What a file stores of them."""
    if not items:
        raise InputError("There are no solutions to save.")
    legs = {name: np.array([getattr(item.leg, name) for item in items]) for name in _LEG}
    for name in _OPERATIONS:  # None becomes NaN
        legs[name] = np.array([asdict(item.leg.operations)[name] for item in items], float)
    legs["kind"] = np.array([item.kind for item in items])
    return Contents(settings, table_of(items), legs, [item.arrays for item in items], total)


def from_contents(contents: Contents) -> tuple[Solution, ...]:
    """The inverse of `to_contents`. A field that a file lacks takes its default."""
    legs = {k: list(v) if v.ndim > 1 else v.tolist() for k, v in contents.legs.items()}
    table = {name: column.tolist() for name, column in contents.table.items()}

    def solution(row: int) -> Solution:
        given = {n: legs[n][row] for n in _OPERATIONS if n in legs and not math.isnan(legs[n][row])}
        leg = Leg(**{n: legs[n][row] for n in _LEG if n in legs}, operations=Operations(**given))
        values = {name: column[row] for name, column in table.items() if name not in _NOT_VALUES}
        status, revs = Status(table["status"][row]), table["revs"][row]
        return Solution(legs["kind"][row], leg, status, revs, values, contents.arrays[row])

    return tuple(map(solution, range(len(contents.arrays))))
