"""Solutions as the arrays of a file, and back."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from gpushape.errors import InputError
from gpushape.mission.leg import Leg
from gpushape.mission.spacecraft import TABLES, Spacecraft
from gpushape.solve.solution import Solution
from gpushape.status import Status
from gpushape.store.solution_file import Contents

_LEG = [part.name for part in fields(Leg) if part.name != "spacecraft"]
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
    crafts = [item.leg.spacecraft.settings for item in items]
    for name in crafts[0]:  # a table becomes JSON, and a number that is None becomes NaN
        column = [craft[name] for craft in crafts]
        legs[name] = (
            np.array([*map(json.dumps, column)]) if name in TABLES else np.array(column, float)
        )
    legs["kind"] = np.array([item.kind for item in items])
    return Contents(settings, table_of(items), legs, [item.arrays for item in items], total)


def from_contents(contents: Contents) -> tuple[Solution, ...]:
    """The inverse of `to_contents`. A field that a file lacks takes its default."""
    legs = {k: list(v) if v.ndim > 1 else v.tolist() for k, v in contents.legs.items()}
    legs |= {name: list(map(json.loads, legs[name])) for name in TABLES if name in legs}
    if "target" not in legs:
        legs |= _bodies_of_version_1(legs["name"], contents.settings.get("origin"))
    table = {name: column.tolist() for name, column in contents.table.items()}

    def solution(row: int) -> Solution:
        own = {name: column[row] for name, column in legs.items()}
        leg = Leg(**{n: own[n] for n in _LEG if n in own}, spacecraft=Spacecraft.of_settings(own))
        values = {name: column[row] for name, column in table.items() if name not in _NOT_VALUES}
        status, revs = Status(table["status"][row]), table["revs"][row]
        return Solution(
            own["kind"], leg, status, revs, values, contents.arrays[row]
        ).with_final_mass()

    return tuple(map(solution, range(len(contents.arrays))))


def _bodies_of_version_1(names: list[str], only_origin: str | None) -> dict[str, list[str]]:
    """Format 1 kept a leg's bodies only in its name: the target's alone, or "A to B"."""
    if only_origin:
        return {"origin": [only_origin] * len(names), "target": names}
    parts = [name.partition(" to ") for name in names]
    return {"origin": [a if b else "" for a, _, b in parts], "target": [b for *_, b in parts]}
