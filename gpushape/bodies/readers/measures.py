"""A table's column as km, km/s, degrees or MJD, with a note of how it was read."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.counts import EPOCH_KINDS
from gpushape.astro.epochs import iso_date
from gpushape.astro.timescales import TIME_SCALES
from gpushape.bodies.conventions import Conventions
from gpushape.bodies.readers import doubts
from gpushape.bodies.readers.headers import MEANINGS, Column
from gpushape.bodies.readers.packing import unpack_date
from gpushape.bodies.readers.request import Request
from gpushape.errors import InputError
from gpushape.tables import Table
from gpushape.tables.epoch_cells import kind_by_size
from gpushape.tables.units import Unit, unit_named

_WITH_UNIT = re.compile(r"(?P<number>[^ ]*[0-9.]) ?(?P<unit>[A-Za-z][A-Za-z /]*(?:-1)?)")


def choose(table: Table, columns: list[Column]) -> Column:
    """One of the columns for a quantity: SBDB gives epochs in up to three forms."""

    def form(column: Column) -> tuple[bool, bool]:
        is_rough = column.epoch_kind in ("cal", "year")
        return TIME_SCALES[column.time_scale or "tdb"] != "tdb", is_rough

    first = min(columns, key=form)
    table.only([column.position for column in columns if column[1:] == first[1:]])
    return first


def measured(
    table: Table, quantity: str, column: Column, default: Unit | None, request: Request
) -> tuple[NDArray[np.float64], bool]:
    """The values, and whether the file gave their unit, in the title or as in "2.68 AU".

    With no `default`, a number that has no unit is an error.
    """
    title, dimension = table.header[column.position], MEANINGS[quantity].dimension
    unit, values = column.unit or default, table.numbers(column.position)
    bare, used = ~np.isnan(values), {unit} if unit else set()
    factors = np.full(len(table), unit.factor if unit else 1.0)
    if own := _units_in_cells(table, column.position, ~bare):
        rows, numbers, units = list(own), *zip(*own.values(), strict=True)
        values[rows] = _with_cells(table, column.position, rows, numbers).numbers(0)[rows]
        factors[rows] = [each.factor for each in units]
        used = {*units, *(used if bare.any() else ())}
    if wrong := [each.name for each in used if each.dimension != dimension]:
        raise InputError(f"{table.source}: the column {title!r} cannot be in {wrong[0]}; rename it")
    if dimension and unit is None and bare.any():
        raise InputError(doubts.unit_question(table.source, title, dimension, request))
    names = " and ".join(sorted(each.name for each in used))
    request.note(title, MEANINGS[quantity].words + (f", {names}" if names else ""))
    with np.errstate(over="ignore"):
        return values * factors, bool(column.unit or (own and not bare.any()))


def epoch_column(
    table: Table,
    quantity: str,
    column: Column,
    stated: Conventions,
    request: Request,
    *,
    is_needed: bool = True,
) -> NDArray[np.float64]:
    """MJDs in TDB. JPL's calendar columns are in the Julian calendar before October 1582."""
    title, kind = table.header[column.position], column.epoch_kind or stated.epoch_kind
    time_scale = column.time_scale or stated.time_scale
    alone = _with_cells(table, column.position, [], [])
    if len(rows := np.flatnonzero(np.isnan(alone.numbers(0)) & (alone.cells[:, 0] != ""))):
        cells = alone.cells[rows, 0].tolist()
        plain = {cell: _plain_epoch(cell) for cell in set(cells)}
        alone = _with_cells(table, column.position, rows.tolist(), [plain[cell] for cell in cells])
    numbers = alone.numbers(0)
    if is_needed:
        doubts.check_epochs(table.source, title, numbers, kind, request)
    mjd = alone.epochs(0, kind=kind, time_scale=time_scale, julian_before_1582=kind == "cal")
    request.note(title, f"{MEANINGS[quantity].words}, {_described(alone, mjd, kind, time_scale)}")
    return mjd


def _plain_epoch(cell: str) -> str:
    """Without astropy's unit of days, and unpacked if it is the MPC's."""
    mjd = unpack_date(cell)
    return re.sub(r"(?<=[0-9.]) ?d(?:ays?)?$", "", cell) if np.isnan(mjd) else f"mjd:{mjd!r}"


def _described(alone: Table, mjd: NDArray, kind: str | None, time_scale: str | None) -> str:
    known = np.flatnonzero(~np.isnan(mjd))
    if not len(known):
        return "blank"
    cell, number = alone.cells[known[0], 0], alone.numbers(0)[known[0]]
    kind = None if np.isnan(number) else kind_by_size(number, kind)
    scale = time_scale or (EPOCH_KINDS[kind].time_scale if kind else "tdb")
    how = EPOCH_KINDS[kind].meaning if kind else "dates"
    unless = "" if kind else " unless they say otherwise"
    return f"{how} in {scale.upper()}{unless}: {cell} is {iso_date(mjd[known[0]])} TDB"


def _units_in_cells(table: Table, position: int, where: NDArray) -> dict[int, tuple[str, Unit]]:
    rows = np.flatnonzero(where & (table.cells[:, position] != "")).tolist()
    matches = zip(
        rows, map(_WITH_UNIT.fullmatch, table.cells[rows, position].tolist()), strict=True
    )
    return {row: (m["number"], unit) for row, m in matches if m and (unit := unit_named(m["unit"]))}


def _with_cells(table: Table, position: int, rows: list[int], cells: Sequence[str]) -> Table:
    """The column as the first of a table, with some cells replaced."""
    column = table.cells[:, [position]]
    column[rows, 0] = cells
    return replace(table, header=[table.header[position]], cells=column, marks=table.decimal_marks)
