"""Tables with a header that names the elements: SBDB's CSV, and whatever a user writes."""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from gpushape.bodies.conventions import Conventions
from gpushape.bodies.readers import doubts, headers, statements, tidying
from gpushape.bodies.readers.anomalies import false_anomalies
from gpushape.bodies.readers.labels import catalog_columns, row_names
from gpushape.bodies.readers.measures import choose, epoch_column, measured
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.rows import ANOMALIES, RawRows, unreadable
from gpushape.bodies.skipped import SkippedRow
from gpushape.errors import InputError
from gpushape.tables import Table, header_key
from gpushape.tables.numbers import NO_VALUE
from gpushape.tables.units import UNITS

_LENGTHS, _TIMES = ("a", "q", "apoapsis"), ("epoch", "tp")
_PLACES = ("mean", "true", "eccentric", "mean_longitude")
_ANGLES = ("i", "node", "peri", "apse_longitude", *_PLACES)
_NEEDED = {
    "the semi-major axis (a, a_km) or periapsis distance (q)": _LENGTHS,
    "the eccentricity (e)": ("e",),
    "the inclination (i)": ("i",),
    "the node (om)": ("node",),
    "the argument of periapsis (w)": ("peri", "apse_longitude"),
    "the mean anomaly (ma), true anomaly (true_anomaly) or time of periapsis (tp)": (
        *_PLACES,
        "tp",
    ),
    "the epoch (epoch)": _TIMES,
}
_SBDB_TITLES = {"spkid", "full_name", "pdes", "orbit_id", "epoch_cal", "tp_cal", "moid", "neo"}
_MOST_ROWS_TYPED = 20


def has_elements(header: Sequence[str]) -> bool:
    """Whether the header gives all that an orbit needs."""
    return not _missing(headers.classify(header))


def table_rows(table: Table, request: Request) -> RawRows:
    """The table's elements in km, degrees and MJD."""
    table = tidying.joined(table)
    candidates = headers.classify(table.header)
    _check_complete(table, candidates)
    doubts.check_alignment(table)
    if "a" in candidates and len(candidates.get("q", [])) > 1:
        del candidates["q"]  # q and Q in a header of one case; neither is needed
    chosen = {
        quantity: choose(table, columns)
        for quantity, columns in candidates.items()
        if quantity in (*_LENGTHS, *_TIMES, *_ANGLES, "e")
    }
    values = _values(table, chosen, statements.conventions_of(table, request), request)
    chosen = {quantity: column for quantity, column in chosen.items() if quantity in values}
    placement = statements.placement_of(table, request, chosen.values())
    if "peri" not in values:
        values["peri"] = values["apse_longitude"] - values["node"]
    if "mean" not in values and "mean_longitude" in values:
        values["mean"] = values["mean_longitude"] - values["node"] - values["peri"]

    def as_written(quantity: str, row: int) -> str:
        others = {"a": _LENGTHS, "mean": ANOMALIES, "epoch": _TIMES}
        sources = [chosen[q].position for q in others.get(quantity, [quantity]) if q in chosen]
        return next(filter(None, table.cells[row, sources].tolist()), "")

    used = [c.position for q, c in chosen.items() if q not in ("q", "apoapsis", "tp")]
    columns = catalog_columns(table, leave_out=used)
    if _is_rounded_export(table, values):
        request.warn(
            "the elements have SBDB's default rounding, which moves a body about a million km in "
            "ten years; export again with 'full precision' ticked (full-prec=1 in the API)"
        )
    return RawRows(
        row_names(columns, table.lines),
        table.lines,
        values,
        columns,
        [SkippedRow(line, "", reason) for line, reason in table.broken],
        {**_garbled(table, chosen, values), **placement.faults},
        as_written,
        placement.equatorial,
    )


def _values(
    table: Table, chosen: dict[str, headers.Column], stated: Conventions, request: Request
) -> dict[str, NDArray]:
    """Each chosen column, less those that turn out to hold something else."""
    defaults = {
        "length": stated.length or (UNITS["au"] if request.about_sun else None),
        "angle": stated.angle or UNITS["deg"],
    }
    values, has_unit = {}, {}
    for quantity, column in chosen.items():
        if quantity in _TIMES:
            is_needed = quantity == "epoch" or not chosen.keys() & set(_PLACES)
            values[quantity] = epoch_column(
                table, quantity, column, stated, request, is_needed=is_needed
            )
        else:
            default = defaults.get(headers.MEANINGS[quantity].dimension or "")
            values[quantity], has_unit[quantity] = measured(
                table, quantity, column, default, request
            )
    titles = {quantity: table.header[column.position] for quantity, column in chosen.items()}

    if false := false_anomalies(values, titles, request):
        for quantity in false:
            del values[quantity], request.notes[titles[quantity]]
        return _values(table, {q: chosen[q] for q in values}, stated, request)
    bare, in_radians = {}, {}
    for quantity in values.keys() & _ANGLES:
        unit = chosen[quantity].unit or (None if has_unit[quantity] else stated.angle)
        if unit == UNITS["rad"]:
            in_radians[quantity] = np.radians(values[quantity])
        elif unit is None and not has_unit[quantity]:
            bare[quantity] = values[quantity]
    doubts.check_angles(table.source, bare, in_radians)
    return values


def _garbled(
    table: Table, chosen: dict[str, headers.Column], values: dict[str, NDArray]
) -> dict[int, str]:
    """Rows that another column could stand in for, but which show signs of damage."""
    faults = {}
    for quantity in sorted(chosen.keys() & {"a", "mean", "epoch"}):
        position, rows = chosen[quantity].position, np.flatnonzero(np.isnan(values[quantity]))
        for row, cell in zip(rows.tolist(), table.cells[rows, position].tolist(), strict=True):
            if cell.lower() not in NO_VALUE:
                faults[row] = unreadable(quantity, cell)
    return faults


def _missing(found: Collection[str]) -> list[str]:
    return [what for what, options in _NEEDED.items() if not set(options) & set(found)]


def _check_complete(table: Table, found: Collection[str]) -> None:
    if missing := _missing(found):
        unclear = " ('anomaly' could be the mean or the true one)" * ("anomaly" in found)
        raise InputError(
            f"{table.source} has no column for {'; '.join(missing)}{unclear}. Its columns are "
            f"{', '.join(table.header)[:400]}. Add or rename columns, or export it again with them"
        )


def _is_rounded_export(table: Table, values: dict[str, NDArray]) -> bool:
    """SBDB's default has 4 decimals of e and 2 of each angle; a hand-made table is let be."""
    keys = set(map(header_key, table.header))
    is_long = len(table) > _MOST_ROWS_TYPED and keys >= {"epoch", "om", "w", "ma"}
    if not len(table) or not (keys & _SBDB_TITLES or is_long):
        return False
    digits = {"e": 4, "i": 2, "node": 2, "peri": 2}
    with np.errstate(all="ignore"):
        short = [np.round(values[name], places) == values[name] for name, places in digits.items()]
    return bool(np.logical_and.reduce(short).mean() > 0.5)
