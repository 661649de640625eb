"""Rows that `top` or `query` listed, found again in the results that they came from."""

import json
import math
import os
import sys
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from gpushape.errors import InputError
from gpushape.mission.values import path_text
from gpushape.mission.varying import KEYWORDS_OF_AXES
from gpushape.solve.results import Solutions
from gpushape.status import Status
from gpushape.store.layout import pair_axes
from gpushape.store.scans import Scan
from gpushape.store.transfers import Transfers
from gpushape.tables import header_key, read_table, read_text

Row = dict[str, Any]

_NAMES = ("name", "origin", "target", "status")
_NUMBERS: tuple[str, ...] = ("depart_mjd", "arrive_mjd", "tof_days", "revs", "dv_km_s", "draw")
_WAY_HOME = ("leave_mjd", "return_mjd", "return_revs")
_NUMBERS += ("first_burn_mjd", "last_burn_mjd", "legs", *KEYWORDS_OF_AXES, *_WAY_HOME)
# A spreadsheet may keep only the digits that it shows.
_SAME_DAYS = 1e-3


def scan_rows(scan: Scan, rows: Any) -> list[Row]:
    """Those that have a cost, with all that makes a leg of each."""
    if "draw" in scan.axes:
        draws = np.array([row["draw"] for row in _read(rows, ["draw"])])
        if not np.all((draws >= 0) & (draws < scan.done) & (draws % 1 == 0)):
            raise InputError(f"These rows are not draws of {scan.path}; name the file they are of.")
        return _read(scan.cells(draws.astype(np.int64)), ["draw"])
    way_home = _WAY_HOME if scan.is_round_trip else ()
    found = _read(rows, [*pair_axes(scan.axes), "depart_mjd", "arrive_mjd", "revs", *way_home])
    for row in found:
        if not _is_transfer(row) or (way_home and not _comes_home(row)):
            raise InputError(
                f"The row of {row['target']!r} is no transfer; check its epochs and its revs."
            )
    return [row | {"revs": int(row["revs"])} for row in found]


def solutions_among(solutions: Solutions, rows: Any) -> list[Solutions]:
    """What each row stands for: a whole tour if it is a row of `tours`, and otherwise one leg."""
    found = _read(rows, ["name", "tof_days"])
    if "legs" in found[0]:
        return [solutions.tour(place + 1) for place in _positions(solutions.tours, found)]
    legs = solutions.all_legs
    return [legs[place] for place in _positions(legs.table, found)]


def _positions(table: Transfers, rows: list[Row]) -> list[int]:
    positions = []
    for row in rows:
        apart = np.where(
            table.name == row["name"], np.abs(table.tof_days - row["tof_days"]), np.inf
        )
        if row.get("depart_mjd") is not None and "depart_mjd" in table.columns:
            apart += np.abs(table.depart_mjd - row["depart_mjd"])
        (same,) = np.nonzero(apart <= _SAME_DAYS)
        if not len(same):
            raise InputError(f"These solutions have no row {row['name']!r} with those times.")
        gaps = np.abs(table.dv_km_s[same] - (row.get("dv_km_s") or 0.0))
        positions.append(int(same[np.nan_to_num(gaps, nan=np.inf).argmin()]))
    return positions


def refuse_printed_rows(path: str) -> None:
    """Rows name their bodies, but do not hold the orbits or the spacecraft."""
    with suppress(OSError):
        if not os.path.isfile(path):  # a pipe can be read but once
            return
        with open(path, "rb") as stream:
            start = stream.read(2000)
        if b"depart_mjd" in start and b"dv_km_s" in start and b"x0_km" not in start:
            raise InputError(
                f"{path} lists rows of results; name the file that they came from, and give "
                f"{path} as --rows."
            )


def _is_transfer(row: Row) -> bool:
    return row["arrive_mjd"] > row["depart_mjd"] and row["revs"] >= 0


def _comes_home(row: Row) -> bool:
    in_order = row["arrive_mjd"] - _SAME_DAYS <= row["leave_mjd"] < row["return_mjd"]
    return in_order and row["return_revs"] >= 0


def _read(rows: Any, needed: list[str]) -> list[Row]:
    found = [row for row in _rows_of(rows) if row.get("status") in (None, "", Status.OK.label)]
    if not found:
        raise InputError("None of the rows has a cost; pick others.")
    for number, row in enumerate(found, 1):
        for name in needed:
            value = row.get(name)
            usable = isinstance(value, str) if name in _NAMES else isinstance(value, int | float)
            if not usable or (isinstance(value, float) and not math.isfinite(value)):
                raise InputError(
                    f"Row {number} of --rows has no {name}; give rows that top or query listed "
                    "for this file, as CSV or JSON."
                )
    return found


def _rows_of(rows: Any) -> list[Row]:
    if isinstance(rows, Transfers):
        return rows.rows()
    if hasattr(rows, "to_dict"):  # a DataFrame
        rows = rows.to_dict("records")
    if isinstance(rows, str) and rows == "-":
        with tempfile.TemporaryDirectory() as folder:
            (copy := Path(folder, "standard input")).write_bytes(sys.stdin.buffer.read())
            return _file_rows(str(copy))
    if isinstance(rows, str | os.PathLike) or not isinstance(rows, Iterable):
        return _file_rows(path_text(rows, "--rows"))
    listed = list(rows)
    if not all(isinstance(row, Mapping) for row in listed):
        raise InputError("--rows must be rows of results, or the path of a file of them.")
    return [dict(row) for row in listed]


def _file_rows(path: str) -> list[Row]:
    text = read_text(path)
    if text.lstrip().startswith("["):
        try:
            return _rows_of(json.loads(text))
        except json.JSONDecodeError as error:
            raise InputError(f"{path} is not valid JSON: {error}.") from None
    table = read_table(path, lambda cells: any(header_key(c) in _NUMBERS for c in cells))
    table.check_whole()
    columns = {
        name: table.numbers(at).tolist() if name in _NUMBERS else map(_unescaped, table.text(at))
        for name in (*_NAMES, *_NUMBERS)
        if (at := table.find(name)) is not None
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _unescaped(cell: str) -> str:
    """Our CSV puts an apostrophe before a name that a spreadsheet would run."""
    return cell[1:] if cell[:1] == "'" and cell[1:].lstrip()[:1] in tuple("=+-@") else cell
