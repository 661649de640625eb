"""Solutions as the arrays of a file, and back."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from gpushape.errors import InputError
from gpushape.mission.leg import Leg
from gpushape.mission.link import Link, Meeting
from gpushape.mission.spacecraft import TABLES, Spacecraft
from gpushape.mission.varying import KEYWORDS_OF_AXES
from gpushape.solve.solution import Solution
from gpushape.status import Status
from gpushape.store.solution_file import Contents

_LEG = [part.name for part in fields(Leg) if part.name not in ("spacecraft", "link")]
_LINK = [part.name for part in fields(Link)]
_OF_ENCOUNTERS = ("flyby_vinf_km_s", "flyby_altitude_km", "flyby_turn_deg", "mass_change_kg")
_NOT_VALUES = ("tour", "depart_mjd", "arrive_mjd", "tof_days", "revs", "status", *_OF_ENCOUNTERS)

Group = tuple[Solution, ...]  # the legs of one tour, or all the legs of a file that has no tours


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
        **_encounter_columns(items),
        "status": np.array([item.status for item in items], np.int8),
    }


def _encounter_columns(items: Sequence[Solution]) -> dict[str, np.ndarray]:
    """What happens where each leg ends. A column that no leg has a use for is left out."""
    rows = [
        (
            np.linalg.norm(item.arriving_km_s) if link.passes else np.nan,
            *(link.altitude_km, link.turn_deg, link.mass_change_kg or np.nan),
        )
        for item, link in ((item, item.leg.link) for item in items)
    ]
    columns = zip(_OF_ENCOUNTERS, np.array(rows, float).T, strict=False)
    return {name: column for name, column in columns if not np.isnan(column).all()}


def names_of(items: Sequence[Solution]) -> dict[str, np.ndarray]:
    """The words of each leg's row: its bodies where the name is more, and how it ends."""
    legs = [item.leg for item in items]
    has_bodies = all(leg.target and leg.name != leg.target for leg in legs)
    names = ("name", "origin", "target") if has_bodies else ("name",)
    words = {name: [getattr(leg, name) for leg in legs] for name in names}
    if any(leg.link.meeting is not Meeting.RENDEZVOUS for leg in legs):
        words["encounter"] = [leg.link.meeting.value for leg in legs]
    return {name: np.array(column, dtype=object) for name, column in words.items()}


def varied_columns(items: Sequence[Solution], axes: Sequence[str]) -> dict[str, np.ndarray]:
    """The numbers that a trade study varied, as each leg's spacecraft has them at its start."""
    crafts = [item.leg.spacecraft for item in items]

    def column(keyword: str) -> np.ndarray:
        if keyword == "c3_km2_s2":  # a stored leg has only its root
            return column("launch_vinf_km_s") ** 2
        return np.array([getattr(craft, keyword) for craft in crafts], float)

    return {axis: column(KEYWORDS_OF_AXES[axis]) for axis in axes}


def tour_numbers(groups: Sequence[Group]) -> dict[str, np.ndarray]:
    """The column that tells the legs of several tours apart, counted from 1; or none."""
    numbers = np.repeat(np.arange(1, len(groups) + 1, dtype=np.int32), list(map(len, groups)))
    return {"tour": numbers} if len(groups) > 1 else {}


def to_contents(groups: Sequence[Group], settings: Mapping[str, Any], total: int) -> Contents:
    """What a file stores of them."""
    if not (items := [item for group in groups for item in group]):
        raise InputError("There are no solutions to save.")
    legs = {name: np.array([getattr(item.leg, name) for item in items]) for name in _LEG}
    crafts = [item.leg.spacecraft.settings for item in items]
    for name in crafts[0]:  # a table becomes JSON, and a number that is None becomes NaN
        column = [craft[name] for craft in crafts]
        legs[name] = (
            np.array([*map(json.dumps, column)]) if name in TABLES else np.array(column, float)
        )
    legs["kind"] = np.array([item.kind for item in items])
    if settings.get("tour"):
        legs |= {name: np.array([getattr(i.leg.link, name) for i in items]) for name in _LINK}
    table = tour_numbers(groups) | table_of(items)
    return Contents(settings, table, legs, [item.arrays for item in items], total)


def from_contents(contents: Contents) -> list[Group]:
    """The inverse of `to_contents`. A field that a file lacks takes its default."""
    legs = {k: list(v) if v.ndim > 1 else v.tolist() for k, v in contents.legs.items()}
    legs |= {name: list(map(json.loads, legs[name])) for name in TABLES if name in legs}
    if "target" not in legs:
        legs |= _bodies_of_version_1(legs["name"], contents.settings.get("origin"))
    table = {name: column.tolist() for name, column in contents.table.items()}

    def solution(row: int) -> Solution:
        own = {name: column[row] for name, column in legs.items()}
        link, craft = Link(**{n: own[n] for n in _LINK if n in own}), Spacecraft.of_settings(own)
        leg = Leg(**{n: own[n] for n in _LEG if n in own}, spacecraft=craft, link=link)
        values = {name: column[row] for name, column in table.items() if name not in _NOT_VALUES}
        status, revs = Status(table["status"][row]), table["revs"][row]
        return Solution(
            own["kind"], leg, status, revs, values, contents.arrays[row]
        ).with_final_mass()

    numbers = np.array(table.get("tour", [1] * len(contents.arrays)))
    rows = (np.flatnonzero(numbers == number).tolist() for number in np.unique(numbers))
    return [tuple(map(solution, own)) for own in rows]


def _bodies_of_version_1(names: list[str], only_origin: str | None) -> dict[str, list[str]]:
    """Format 1 kept a leg's bodies only in its name: the target's alone, or "A to B"."""
    if only_origin:
        return {"origin": [only_origin] * len(names), "target": names}
    parts = [name.partition(" to ") for name in names]
    return {"origin": [a if b else "" for a, _, b in parts], "target": [b for *_, b in parts]}
