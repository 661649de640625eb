"""Tables with a header that names the elements: SBDB's CSV, and whatever a user writes."""

import re
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.constants import AU_KM
from gpushape.bodies.readers import headers
from gpushape.bodies.readers.labels import catalog_columns, row_names
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.rows import Rows, unreadable
from gpushape.bodies.skipped import SkippedRow
from gpushape.errors import InputError
from gpushape.tables import Table, header_key
from gpushape.tables.numbers import NO_VALUE

_LENGTHS, _TIMES = ("a", "q", "apoapsis"), ("epoch", "tp")
_TURNING = ("node", "peri", "mean", "true", "apse_longitude", "mean_longitude")
_KM = {None: AU_KM, "au": AU_KM, "km": 1.0, "m": 1e-3}
_DEGREES = {None: 1.0, "deg": 1.0, "rad": 180 / np.pi}
_NEEDED = {
    "the semi-major axis (a, a_km) or periapsis distance (q)": _LENGTHS,
    "the eccentricity (e)": ("e",),
    "the inclination (i)": ("i",),
    "the node (om)": ("node",),
    "the argument of periapsis (w)": ("peri", "apse_longitude"),
    "the mean anomaly (ma), true anomaly (true_anomaly) or time of periapsis (tp)": (
        *("mean", "true", "mean_longitude", "tp"),
    ),
    "the epoch (epoch)": _TIMES,
}
# Six angles in degrees all fall under 2π by chance once in 3e10 tables.
_ANGLES_THAT_PROVE_RADIANS = 6
_SBDB_TITLES = {"spkid", "full_name", "pdes", "orbit_id", "epoch_cal", "tp_cal", "moid", "neo"}
_MOST_ROWS_TYPED = 20
_OTHER_FRAME = re.compile(r"equator|icrf|eme2000|1950", re.IGNORECASE)


def table_rows(table: Table, request: Request) -> Rows:
    """The table's elements in km, degrees and MJD."""
    candidates = headers.classify(table.header)
    _check_complete(table, candidates)
    if "a" in candidates and len(candidates.get("q", [])) > 1:
        del candidates["q"]  # q and Q in a header of one case; neither is needed
    chosen = {
        quantity: choose(table, columns)
        for quantity, columns in candidates.items()
        if quantity in (*_LENGTHS, *_TIMES, *_TURNING, "e", "i")
    }
    values = {name: _values(table, name, column, request) for name, column in chosen.items()}
    _check_not_radians(table, [values[q] for q in _TURNING if q in chosen and not chosen[q].unit])
    if "peri" not in values:
        values["peri"] = values["apse_longitude"] - values["node"]
    if "mean" not in values and "mean_longitude" in values:
        values["mean"] = values["mean_longitude"] - values["node"] - values["peri"]

    def as_written(quantity: str, row: int) -> str:
        others = {"a": _LENGTHS, "mean": ("mean", "true", "tp"), "epoch": _TIMES}
        sources = [chosen[q].position for q in others.get(quantity, [quantity]) if q in chosen]
        return next(filter(None, table.cells[row, sources].tolist()), "")

    used = [c.position for q, c in chosen.items() if q not in ("q", "apoapsis", "tp")]
    columns = catalog_columns(table, leave_out=used)
    if _is_rounded_export(table, values):
        request.warn(
            "the elements have SBDB's default rounding, which moves a body about a million km in "
            "ten years; export again with 'full precision' ticked (full-prec=1 in the API)"
        )
    return Rows(
        row_names(columns, table.lines),
        table.lines,
        values,
        columns,
        [SkippedRow(line, "", reason) for line, reason in table.broken],
        {**_garbled(table, chosen, values), **frame_faults(table, request)},
        as_written,
    )


def frame_faults(table: Table, request: Request) -> dict[int, str]:
    """Rows that say they are not in the J2000 ecliptic, which planets and catalogs share."""
    if not request.about_sun:
        return {}
    advice = "convert it to the J2000 ecliptic"
    if "equator" in table.title.lower() and "ecliptic" not in table.title.lower():
        raise InputError(f"the title of {table.source} says that it is equatorial; {advice}")
    column = table.find("frame", "ref_plane", "equinox")
    cells = [] if column is None else table.text(column)
    others = {c for c in set(cells) if _OTHER_FRAME.search(c) and "eclip" not in c.lower()}
    return {row: f"the frame is {c!r}; {advice}" for row, c in enumerate(cells) if c in others}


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


def _check_complete(table: Table, found: Collection[str]) -> None:
    missing = [what for what, options in _NEEDED.items() if not set(options) & set(found)]
    if missing:
        unclear = " ('anomaly' could be the mean or the true one)" * ("anomaly" in found)
        raise InputError(
            f"{table.source} has no column for {'; '.join(missing)}{unclear}. Its columns are "
            f"{', '.join(table.header)[:400]}. Add or rename columns, or export it again with them"
        )


def choose(table: Table, columns: list[headers.Column]) -> headers.Column:
    """One of the columns for a quantity: SBDB gives epochs in up to three forms."""
    first = min(columns, key=lambda column: column.unit == "cal")
    table.only([column.position for column in columns if column.unit == first.unit])
    return first


def epoch_column(table: Table, column: headers.Column) -> NDArray[np.float64]:
    """MJDs. JPL's calendar columns are in the Julian calendar before October 1582."""
    return table.epochs(column.position, scale=column.unit, julian_before_1582=column.unit == "cal")


def _values(table: Table, quantity: str, column: headers.Column, request: Request) -> NDArray:
    position, unit = column
    title = table.header[position]
    if quantity in _TIMES:
        return epoch_column(table, column)
    if quantity in _LENGTHS and unit is None and not request.about_sun:
        raise InputError(
            f"{table.source}: {title!r} would be in au, but mu = {request.mu_km3_s2:.12g} km³/s² "
            f"is not the Sun's; call the column {title}_km or {title}_au, or leave out --mu"
        )
    factors = _KM if quantity in _LENGTHS else _DEGREES
    if unit not in factors:
        raise InputError(f"{table.source}: the column {title!r} cannot be in {unit}; rename it")
    with np.errstate(over="ignore"):
        return table.numbers(position) * factors[unit]


def _check_not_radians(table: Table, unlabelled: list[NDArray]) -> None:
    angles = np.abs(np.concatenate([*unlabelled, []]))
    if (angles > 2 * np.pi + 1e-3).any():
        return
    if len(np.unique(angles[np.abs(np.round(angles, 2) - angles) > 0])) >= (
        _ANGLES_THAT_PROVE_RADIANS
    ):
        raise InputError(
            f"{table.source}: no angle is over 2π, so they may be radians; add _rad or _deg to "
            "the names of the angle columns, as in i_rad, om_rad, w_rad and ma_rad"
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
