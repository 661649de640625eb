"""Tables of positions and velocities. Rows that share a name are that body's ephemeris."""

import re
from collections.abc import Sequence

import numpy as np

from gpushape.astro.frames import equatorial_to_ecliptic
from gpushape.bodies.collection import Bodies
from gpushape.bodies.motion import states_to_orbits
from gpushape.bodies.names import repeated
from gpushape.bodies.readers import doubts, element_table, headers, statements, tidying
from gpushape.bodies.readers.labels import catalog_columns, row_names
from gpushape.bodies.readers.measures import choose, epoch_column, measured
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.rows import to_bodies
from gpushape.bodies.readers.tracks import from_samples, state_rows
from gpushape.bodies.skipped import SkippedRow
from gpushape.errors import InputError
from gpushape.tables import Table, header_key
from gpushape.tables.units import UNITS, Unit

_AXES = ("x", "y", "z", "vx", "vy", "vz")
_SPEED_WITH = {"km": "km_s", "au": "au_d", "m": "m_s"}
# Tools that leave the units out of their titles: astroquery, Sorcha, and the CCSDS messages.
_LENGTH_BY_TITLE = {"datetime_jd": "au", "epoch_?mjd_tdb": "au", "x_dot": "km"}


def has_states(header: Sequence[str]) -> bool:
    """Whether the header gives states, and no full set of elements."""
    return set(_AXES) <= headers.classify(header).keys() and not element_table.has_elements(header)


def from_table(table: Table, request: Request) -> Bodies:
    table = tidying.joined(table)
    found = headers.classify(table.header)
    if "epoch" not in found:
        raise InputError(f"{table.source} has states but no epoch; add the column epoch")
    doubts.check_alignment(table)
    used = [choose(table, found[key]) for key in ("epoch", *_AXES)]
    stated = statements.conventions_of(table, request)
    length = stated.length or _usual_length(table.header)
    speed = stated.speed or (length and UNITS[_SPEED_WITH[length.name]])
    values = [epoch_column(table, "epoch", used[0], stated, request)]
    for axis, column in zip(_AXES, used[1:], strict=True):
        values.append(measured(table, axis, column, speed if "v" in axis else length, request)[0])
    samples = np.column_stack(values)
    turned, faults = statements.placement_of(table, request, used)
    with np.errstate(all="ignore"):
        samples[turned, 1:] = equatorial_to_ecliptic(samples[turned, 1:])
    columns = catalog_columns(table, leave_out=[column.position for column in used])
    for row in np.flatnonzero(~np.isfinite(samples).all(axis=1)).tolist():
        position = used[int(np.isfinite(samples[row]).argmin())].position
        title, cell = table.header[position], table.cells[row, position]
        problem = f"cannot be read from {cell[:30]!r}" if cell else "is missing"
        faults.setdefault(row, f"{title} {problem}; fill it in")

    names, mu = row_names(columns, table.lines), request.mu_km3_s2
    tracks: dict[str, list[int]] = {}
    for row in repeated(names).tolist():
        if row not in faults:
            tracks.setdefault(str(names[row]), []).append(row)
    alone = np.delete(np.arange(len(table)), [row for rows in tracks.values() for row in rows])
    orbits = states_to_orbits(samples[alone, 0], samples[alone, 1:], mu)
    singles = state_rows(orbits, names[alone], table.lines[alone])
    singles.columns = {title: cells[alone] for title, cells in columns.items()}
    singles.broken = [SkippedRow(line, "", reason) for line, reason in table.broken]
    singles.faults = {
        **singles.faults,
        **{int(np.searchsorted(alone, row)): why for row, why in faults.items()},
    }
    parts = [to_bodies(singles, request)]
    for name, rows in tracks.items():
        own = {title: cells[rows[:1]] for title, cells in columns.items()}
        parts.append(from_samples(name, int(table.lines[rows[0]]), samples[rows], request, own))
    return Bodies.concatenate(parts)


def _usual_length(header: Sequence[str]) -> Unit | None:
    keys = [header_key(title) for title in header]
    for sign, unit in _LENGTH_BY_TITLE.items():
        if any(re.fullmatch(sign, key) for key in keys):
            return UNITS[unit]
    return None
