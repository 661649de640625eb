"""The built-in thrusters and launchers, and a table from whatever a user gives for one."""

import os
import re
import tomllib
from collections.abc import Callable, Collection, Mapping
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

from gpushape.errors import InputError
from gpushape.mission.hardware.launcher import Launcher
from gpushape.mission.hardware.reading import read_launcher, read_thruster
from gpushape.mission.hardware.thruster import Thruster
from gpushape.mission.values import file_and_curve, suggestion

KINDS: dict[str, type[Thruster | Launcher]] = {"thruster": Thruster, "launcher": Launcher}
_READERS: dict[str, Callable[[str, str | None], Thruster | Launcher]] = {
    "thruster": read_thruster,
    "launcher": read_launcher,
}


class Entry(NamedTuple):
    """A table, where its figures come from, and what to beware of."""

    table: Thruster | Launcher
    source: str
    caveat: str


@cache
def built_in(kind: str) -> dict[str, Entry]:
    """The thrusters or the launchers, by name."""
    text = resources.files(__package__).joinpath(f"{kind}s.toml").read_text(encoding="utf-8")
    return {
        name: Entry(_of_columns(kind, entry, name), entry["source"], entry["caveat"])
        for name, entry in tomllib.loads(text).items()
    }


def table_of(kind: str, value: Any, option: str) -> Thruster | Launcher:
    """From a table itself, a built-in name, FILE, FILE:NAME, or columns by name."""
    if isinstance(value, KINDS[kind]):
        return value
    if isinstance(value, Mapping) or hasattr(value, "columns"):
        names = value.keys() if isinstance(value, Mapping) else value.columns
        if missing := [name for name in KINDS[kind].UNITS if name not in names]:
            raise InputError(f"{option} has no {' or '.join(missing)}; add it.")
        return _of_columns(kind, value, value.get("name", "") if type(value) is dict else "")
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{option} is {value!r}; give the name of a {kind}, or a file.")
    known = {spelling(name): entry.table for name, entry in built_in(kind).items()}
    if isinstance(value, str) and spelling(value) in known and not {".", "/", "\\"} & set(value):
        return known[spelling(value)]
    path, curve = file_and_curve(os.fspath(value))
    if os.path.exists(path) or not isinstance(value, str) or {".", "/", "\\"} & set(value):
        return _READERS[kind](path, curve)
    names = list(built_in(kind))
    if close := [
        name for name in names if spelling(value) and spelling(name).startswith(spelling(value))
    ]:
        raise InputError(f"{option} is {value!r}; say which: {' or '.join(close)}.")
    raise InputError(
        f"{option} is {value!r}, which is no file and no built-in {kind}."
        f"{nearest(value, names)} "
        f"Those are {', '.join(names)}."
    )


def _of_columns(kind: str, columns: Any, name: str) -> Thruster | Launcher:
    return KINDS[kind](**{column: columns[column] for column in KINDS[kind].UNITS}, name=name)


def nearest(name: str, names: Collection[str]) -> str:
    """A sentence that offers the nearest of the names, in whatever case it was typed."""
    return suggestion(name.upper(), names) or suggestion(name.title(), names)


def spelling(name: str) -> str:
    """A name without its case and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())
