"""What a transfers file says of its units, its frame and its centre."""

import numpy as np

from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.bodies.conventions import Conventions
from gpushape.bodies.readers import frame_names
from gpushape.bodies.readers.preamble import read_preamble
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.statements import conventions_of, said_on
from gpushape.errors import InputError
from gpushape.tables import Table, header_key
from gpushape.tables.units import UNITS, Unit

STATE_STEMS = tuple(f"{v}{axis}{end}" for end in "0f" for v in ("", "v") for axis in "xyz")


def required_columns(table: Table, units: tuple[str, ...] | None) -> list[tuple[str, float]]:
    """The titles of both states and of the flight time, with the factor to km, km/s or days."""
    found, missing = [], []
    for stem in STATE_STEMS:
        dimension, usual = ("speed", "km_s") if stem[0] == "v" else ("length", "km")
        named = {
            key: unit
            for key in map(header_key, table.header)
            if key.startswith(f"{stem}_") and (unit := UNITS.get(key[len(stem) + 1 :]))
            if unit.dimension == dimension
        }
        if named:
            key = f"{stem}_{usual}" if f"{stem}_{usual}" in named else next(iter(named))
            found.append((key, named[key].factor))
        elif table.find(stem) is not None and (unit := _stated(table, units, dimension)):
            found.append((stem, unit.factor))
        else:
            missing.append(f"{stem}_{usual}")
    missing += ["tof_days"] * (table.find("tof_days") is None)
    if missing:
        raise InputError(
            f"{table.source} has no column {', '.join(missing)}; add or rename to match. A state's "
            "title may name another unit, as in x0_au, or leave it to --units, as in au,au/d."
        )
    return [*found, ("tof_days", 1.0)]


def check_placement(table: Table, places: list[str], mus: np.ndarray | None) -> None:
    """Refuse states about another centre, and say what an equatorial frame means for exports.

    A cost does not depend on the frame, so the states are never turned.
    """
    above = read_preamble(table.title)
    frames = said_on(table, above, "frame").tolist()
    if mus is None or len(mus) < 2:
        mu = float(mus[0]) if mus is not None and len(mus) else MU_SUN_KM3_S2
        said = zip(said_on(table, above, "centre").tolist(), frames, strict=True)
        for row, (centre, frame) in enumerate(said):
            centre = centre or (frame and frame_names.centre_in_frame(frame)) or above.centre
            if centre and (fault := frame_names.centre_fault(centre, mu)):
                raise InputError(f"{places[row]}: {fault}.")
    if "equatorial" in map(frame_names.plane_named, set(frames)):
        Request(table.source, MU_SUN_KM3_S2).warn(
            "its frame is equatorial, and results stay in it; export them with --source-frame icrf."
        )


def _stated(table: Table, units: tuple[str, ...] | None, dimension: str) -> Unit | None:
    request = Request(table.source, MU_SUN_KM3_S2, conventions=Conventions.from_options(units))
    return getattr(conventions_of(table, request), dimension)
