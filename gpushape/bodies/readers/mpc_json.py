"""The Minor Planet Center's JSON: lists of asteroids or comets, and its mpc_orb format."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from gpushape.astro.constants import AU_KM
from gpushape.astro.dates import calendar_to_mjd
from gpushape.bodies.columns import text_array
from gpushape.bodies.readers import element_table
from gpushape.bodies.readers.mpc_asteroids import flag_columns
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.rows import RawRows
from gpushape.bodies.skipped import SkippedRow
from gpushape.tables import Table
from gpushape.tables.records import cell_text, dig, listed, records_table

_ANGLES = {"e": "e", "i": "i", "node": "Node", "peri": "Peri"}
_PERIHELION_DATE = ("Year_of_perihelion", "Month_of_perihelion", "Day_of_perihelion")
_EPOCH_DATE = ("Epoch_year", "Epoch_month", "Epoch_day")
_COMET_KEYS = (
    *("Designation_and_name", "Provisional_packed_desig", "Orbit_type", "Perihelion_dist"),
    *_PERIHELION_DATE,
    *_EPOCH_DATE,
)
_ASTEROID_KEYS = (
    *("Number", "Name", "Principal_desig", "Epoch", "M", "a"),
    *("U", "Num_obs", "Num_opps", "Hex_flags"),
)
_ORBIT_TITLES = {"q": "q", "e": "e", "i": "i", "node": "node", "argperi": "w", "peri_time": "tp"}


def read_list(records: Iterable[Any], are_comets: bool, request: Request) -> RawRows:
    """The same names and columns as the one-line formats give."""
    request.require_sun()
    keys = [*(_COMET_KEYS if are_comets else _ASTEROID_KEYS), *_ANGLES.values(), "H", "G"]
    table = records_table(request.source, keys, records)
    rows = (_comets if are_comets else _asteroids)(table)
    return replace(
        rows,
        values={**rows.values, **{name: _numbers(table, key) for name, key in _ANGLES.items()}},
        columns={"H": _numbers(table, "H"), "G": _numbers(table, "G"), **rows.columns},
        broken=[SkippedRow(line, "", reason) for line, reason in table.broken],
    )


def read_orbits(records: Iterable[Any], request: Request) -> RawRows:
    """mpc_orb, by its cometary elements."""
    request.require_sun()
    orbits = (o for record in records for o in listed(dig(record, "mpc_orb")) or [record])
    keys = ["name", "pdes", "number", "epoch", "frame", "H", *_ORBIT_TITLES.values()]
    table = records_table(request.source, keys, map(_flattened_orbit, orbits))
    return element_table.table_rows(table, request)


def _asteroids(table: Table) -> RawRows:
    number, name, designation = (table.cells[:, i] for i in range(3))
    names = np.strings.strip(number + " " + np.where(name == "", designation, name))
    values = {
        "epoch": table.epochs(table.header.index("Epoch")),
        "mean": _numbers(table, "M"),
        "a": _numbers(table, "a", AU_KM),
    }
    columns = {
        "pdes": text_array(designation),
        "U": _text(table, "U"),
        "n_obs": _numbers(table, "Num_obs"),
        "n_opp": _numbers(table, "Num_opps"),
        **flag_columns(_text(table, "Hex_flags")),
    }
    return RawRows(text_array(names), table.lines, values, columns)


def _comets(table: Table) -> RawRows:
    values = {
        name: calendar_to_mjd(*(_numbers(table, key) for key in keys), julian_before_1582=True)
        for name, keys in (("tp", _PERIHELION_DATE), ("epoch", _EPOCH_DATE))
    }
    values["q"] = _numbers(table, "Perihelion_dist", AU_KM)
    columns = {"packed": _text(table, _COMET_KEYS[1]), "class": _text(table, "Orbit_type")}
    return RawRows(_text(table, "Designation_and_name"), table.lines, values, columns)


def _flattened_orbit(orbit: Any) -> dict[str, Any]:
    names, values = (listed(dig(orbit, "COM", f"coefficient_{k}")) for k in ("names", "values"))
    elements = dict(zip(map(cell_text, names), values, strict=False))
    return {
        "name": dig(orbit, "designation_data", "name"),
        "pdes": dig(orbit, "designation_data", "unpacked_primary_provisional_designation"),
        "number": dig(orbit, "designation_data", "permid"),
        "epoch": dig(orbit, "epoch_data", "epoch"),
        "frame": dig(orbit, "system_data", "refsys"),
        "H": dig(orbit, "magnitude_data", "H"),
        **{title: elements.get(key) for key, title in _ORBIT_TITLES.items()},
    }


def _numbers(table: Table, key: str, factor: float = 1.0) -> np.ndarray:
    with np.errstate(over="ignore"):
        return table.numbers(table.header.index(key)) * factor


def _text(table: Table, key: str) -> np.ndarray:
    return text_array(table.cells[:, table.header.index(key)])
