"""Tables of positions and velocities. Rows that share a name are that body's ephemeris."""

from collections.abc import Sequence

import numpy as np

from gpushape.astro.constants import AU_KM, DAY_S
from gpushape.bodies.collection import Bodies
from gpushape.bodies.motion import states_to_orbits
from gpushape.bodies.names import repeated
from gpushape.bodies.readers import element_table, headers
from gpushape.bodies.readers.labels import catalog_columns, row_names
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.rows import to_bodies
from gpushape.bodies.readers.tracks import from_samples, state_rows
from gpushape.bodies.skipped import SkippedRow
from gpushape.errors import InputError
from gpushape.tables import Table

_AXES = ("x", "y", "z", "vx", "vy", "vz")
_LENGTHS = {"km": 1.0, "au": AU_KM, "m": 1e-3}
_SPEEDS = {"km_s": 1.0, "au_d": AU_KM / DAY_S, "m_s": 1e-3}


def has_states(header: Sequence[str]) -> bool:
    """Whether the header gives states and no elements."""
    found = headers.classify(header)
    return set(_AXES) <= found.keys() and "e" not in found


def from_table(table: Table, request: Request) -> Bodies:
    found = headers.classify(table.header)
    if "epoch" not in found:
        raise InputError(f"{table.source} has states but no epoch; add the column epoch")
    used = [element_table.choose(table, found[key]) for key in ("epoch", *_AXES)]
    values = [element_table.epoch_column(table, used[0])]
    for axis, (position, unit) in zip(_AXES, used[1:], strict=True):
        factors = _SPEEDS if axis[0] == "v" else _LENGTHS
        if unit not in factors:
            raise InputError(
                f"{table.source}: the unit of the column {table.header[position]!r} is in doubt; "
                f"call it {' or '.join(f'{axis}_{known}' for known in factors)}"
            )
        with np.errstate(over="ignore"):
            values.append(table.numbers(position) * factors[unit])
    samples = np.column_stack(values)
    columns = catalog_columns(table, leave_out=[column.position for column in used])
    faults = element_table.frame_faults(table, request)
    for row in np.flatnonzero(~np.isfinite(samples).all(axis=1)).tolist():
        faults[row] = "the epoch, a position or a velocity is missing or unreadable; fill it in"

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
