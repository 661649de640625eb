"""Thrusters and launchers as `gpushape library` shows them."""

import os
from collections.abc import Sequence
from typing import Any

from gpushape.errors import InputError
from gpushape.mission.hardware.library import KINDS, Entry, built_in, nearest, spelling, table_of
from gpushape.mission.hardware.thruster import Thruster
from gpushape.mission.hardware.titles import read_title
from gpushape.mission.values import file_and_curve
from gpushape.tables import read_table

_GROUPS = {f"{kind}{s}": kind for kind in KINDS for s in ("", "s")}


def is_overview(names: Sequence[str]) -> bool:
    """Whether whole groups are asked for."""
    return all(name.lower() in _GROUPS for name in names)


def entries_named(names: Sequence[str]) -> list[Entry]:
    """For each name a group, a built-in table or a file. No names stand for all the groups."""
    return [entry for name in names or KINDS for entry in _entries(name)]


def summary(entry: Entry) -> dict[str, Any]:
    """A table in one row. The thrust and the Isp are those at full power."""
    table = entry.table
    if isinstance(table, Thruster):
        numbers = {"min_power_kw": table.power_kw[0], "max_power_kw": table.power_kw[-1]}
        numbers |= {"thrust_mn": table.thrust_mn[-1], "isp_s": table.isp_s[-1]}
    else:
        numbers = {"max_mass_kg": table.mass_kg[0], "max_c3_km2_s2": table.c3_km2_s2[-1]}
    about = {"source": entry.source, "caveat": entry.caveat}
    return {"kind": type(table).__name__.lower(), "name": table.name, **numbers, **about}


def _entries(name: str) -> list[Entry]:
    if name.lower() in _GROUPS:
        return list(built_in(_GROUPS[name.lower()]).values())
    path = file_and_curve(name)[0]
    if os.path.isfile(path) or os.path.splitext(path)[1]:
        return [Entry(table_of(_kind_in(path), name, "The table"), "", "")]
    known = {key: entry for kind in KINDS for key, entry in built_in(kind).items()}
    same = [entry for key, entry in known.items() if spelling(key) == spelling(name)]
    family = [entry for key, entry in known.items() if spelling(key).startswith(spelling(name))]
    if not family or not spelling(name):
        raise InputError(
            f"{name!r} is no file, and no built-in thruster or launcher.{nearest(name, known)} "
            "See gpushape library for their names."
        )
    return same or family


def _kind_in(path: str) -> str:
    def measures(cells: Sequence[str]) -> set[str]:
        return {named[0] for cell in cells if (named := read_title(cell))}

    header = read_table(path, lambda cells: len(measures(cells)) > 1).header
    return "launcher" if measures(header) & {"c3", "vinf"} else "thruster"
