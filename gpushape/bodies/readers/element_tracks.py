"""Astroquery's tables of Horizons elements, in which a body has a row for each epoch."""

import numpy as np

from gpushape.astro.elements import equinoctial_to_state
from gpushape.bodies.collection import Bodies
from gpushape.bodies.motion import Ellipses
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.rows import RawRows, usable_orbits
from gpushape.bodies.readers.tracks import from_samples
from gpushape.tables import header_key


def is_ephemeris(header: list[str]) -> bool:
    """In other tables, rows that share a name are rival orbits, and are kept apart."""
    keys = {header_key(title).replace("_", "") for title in header}
    return "targetname" in keys and any(key.startswith("datetime") for key in keys)


def from_rows(rows: RawRows, request: Request) -> Bodies:
    mu = request.mu_km3_s2
    orbits, usable, skipped = usable_orbits(rows, request)
    kept = np.arange(len(orbits))[usable]
    mjd = orbits[kept, 0]
    elements = Ellipses(orbits[kept], mu).elements(np.arange(len(kept)), mjd)
    samples = np.column_stack([mjd, equinoctial_to_state(elements, np.float64(mu))])
    parts = [Bodies.none(mu, skipped)]
    for name in dict.fromkeys(rows.names[kept].tolist()):
        own = rows.names[kept] == name
        first = kept[own][:1]
        columns = {title: cells[first] for title, cells in rows.columns.items()}
        parts.append(from_samples(name, int(rows.lines[first[0]]), samples[own], request, columns))
    return Bodies.concatenate(parts)
