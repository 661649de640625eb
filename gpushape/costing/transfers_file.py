"""Transfers files: a CSV table with a pair of states and a flight time on each row."""

import os
import re
import warnings

import numpy as np

from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.costing.transfer_columns import STATE_STEMS, check_placement, required_columns
from gpushape.costing.transfer_list import TransferList
from gpushape.errors import GpushapeWarning, InputError
from gpushape.mission import values
from gpushape.mission.commands import PER_TRANSFER
from gpushape.mission.options import SPACECRAFT
from gpushape.mission.spacecraft import Spacecraft
from gpushape.tables import Table, header_key, read_table

_NEAR_MISSES = {
    "revs": r"(n_?)?rev(s|olutions)?",
    "mu_km3_s2": r"(mu|gm)(_.*)?",
    "mass_kg": r"(wet_|initial_)?mass(_(kg|t|g|lb))?|m0(_kg)?",
    "thrust_n": r"(max_)?thrust(_[mk]?n)?",
    "isp_s": r"isp(_sec)?",
    "dry_mass_kg": r"dry_mass(_(t|g|lb))?",
}
_BLANK = ("", "-", "--", "n/a", "na", "n.a.", "#n/a", "null", "none")


def read_transfers(
    path: str | os.PathLike[str],
    changes: Spacecraft,
    mu_km3_s2: float | None = None,
    revs: tuple[int, int] | None = None,
    units: tuple[str, ...] | None = None,
) -> tuple[list[str], TransferList]:
    """The rows' names and their transfers, not yet checked.

    What `changes` gives, or another argument, takes the place of the optional column of its name.
    A blank cell there means auto revolutions, the Sun's mu, or no value for the spacecraft.
    """
    table = read_table(os.path.expanduser(path), _is_header)
    columns = required_columns(table, units)
    table.check_whole()
    if not len(table):
        raise InputError(f"{path} has a header but no transfers; add a row for each.")

    column = table.find("name", "target", "id")
    given = [""] * len(table) if column is None else table.text(column)
    names = [name or f"row {row}" for row, name in enumerate(given, 1)]
    places = [f"{path}, line {n} ({name})" for n, name in zip(table.lines, names, strict=True)]

    _warn_of_unread(table, changes)
    listed = [name for name in PER_TRANSFER if name not in changes.numbers]
    mu = _numbers(table, "mu_km3_s2", places) if mu_km3_s2 is None else np.asarray(mu_km3_s2)
    required = np.stack([_required(table, name, places) * by for name, by in columns], axis=-1)
    check_placement(table, places, None if mu is None else np.unique(mu[~np.isnan(mu)]))
    return names, TransferList(
        required[:, :6],
        required[:, 6:12],
        required[:, 12],
        np.asarray(MU_SUN_KM3_S2) if mu is None else np.where(np.isnan(mu), MU_SUN_KM3_S2, mu),
        *_revolutions(table, revs, places),
        spacecraft=changes.changed(**{name: _numbers(table, name, places) for name in listed}),
        places=places,
    )


def _is_header(cells: list[str]) -> bool:
    """Any few of the columns will do, in any units, so that the rest can be asked for by name."""
    return sum(header_key(cell).split("_")[0] in (*STATE_STEMS, "tof") for cell in cells) >= 4


def _warn_of_unread(table: Table, changes: Spacecraft) -> None:
    """Name the columns that describe the spacecraft, but that only an option can give."""
    for option in SPACECRAFT:
        replaced = changes.keywords.keys() & {option.keyword, *option.displaces}
        if option.keyword in PER_TRANSFER or replaced or table.find(option.keyword) is None:
            continue
        warnings.warn(
            f"{table.source}: the column {option.keyword!r} is ignored; give {option.flag}, which "
            "holds for every row.",
            GpushapeWarning,
            stacklevel=3,
        )


def _required(table: Table, name: str, places: list[str]) -> np.ndarray:
    numbers = _numbers(table, name, places)
    if numbers is None or np.isnan(numbers).any():
        row = 0 if numbers is None else int(np.isnan(numbers).argmax())
        raise InputError(f"{places[row]}: {name} is blank; give a number.")
    return numbers


def _numbers(table: Table, name: str, places: list[str]) -> np.ndarray | None:
    """A column with NaN for blanks, or None if it is absent or all blank."""
    column = _find(table, name)
    if column is None:
        return None
    numbers, cells = table.numbers(column), table.text(column)
    for row in np.flatnonzero(np.isnan(numbers)):
        if cells[row].lower() not in _BLANK:
            raise InputError(
                f"{places[row]}: {name} is {cells[row][:40]!r}; give a finite number with no unit."
            )
    return None if np.isnan(numbers).all() else numbers


def _find(table: Table, name: str) -> int | None:
    """A column. Others are ignored, but not silently one that was meant as this one."""
    column = table.find(name)
    if column is None:
        for title in table.header:
            if re.fullmatch(_NEAR_MISSES[name], header_key(title)):
                warnings.warn(
                    f"{table.source}: the column {title!r} is ignored; to use it, name it {name} "
                    "and give it in those units.",
                    GpushapeWarning,
                    stacklevel=2,
                )
    return column


def _revolutions(
    table: Table, override: tuple[int, int] | None, places: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    column = None if override is not None else _find(table, "revs")
    if column is None:
        first, last = override or values.AUTO_REVS
        return np.asarray(first), np.asarray(last)
    known: dict[str, tuple[int, int]] = dict.fromkeys(_BLANK, values.AUTO_REVS)
    cells = [cell.lower() for cell in table.text(column)]
    for cell, number, place in zip(cells, table.numbers(column).tolist(), places, strict=True):
        if cell not in known:
            known[cell] = values.revolutions(cell if number != number else number, f"{place}: revs")
    ranges = np.array([known[cell] for cell in cells])
    return ranges[:, 0], ranges[:, 1]
