"""Reading a file of bodies, whatever its format."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.astro.epochs import EpochLike, parse_epoch
from gpushape.bodies.collection import Bodies
from gpushape.bodies.conventions import Conventions
from gpushape.bodies.readers import (
    any_table,
    astorb,
    ccsds,
    gtoc,
    horizons,
    jpl_elements,
    json_files,
    mpc_asteroids,
    mpc_comets,
    oef,
    planet_table,
    spk,
    xephem,
)
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.rows import RawRows, to_bodies
from gpushape.bodies.skipped import summarise
from gpushape.errors import InputError
from gpushape.tables.delimited import first_table
from gpushape.tables.numbers import to_number
from gpushape.tables.text import FilePath, first_bytes, first_lines, read_texts

# The first that recognises a file reads it, so the stricter come first.
_LINE_READERS: tuple[Any, ...] = (
    any_table,
    horizons,
    ccsds,
    oef,
    mpc_asteroids.FORMAT,
    mpc_comets.FORMAT,
    astorb.FORMAT,
    xephem,
    jpl_elements,
    planet_table,
    gtoc,
)


def read_catalog(
    path: FilePath,
    *,
    mu_km3_s2: float | str = MU_SUN_KM3_S2,
    span_mjd: tuple[EpochLike, EpochLike] | None = None,
    needed: Sequence[str] | None = None,
    units: str | Sequence[str] | None = None,
    frame: str | None = None,
    epoch_kind: str | None = None,
    time_scale: str | None = None,
) -> Bodies:
    """The bodies in a file, whose format is told from its content.

    Rows that cannot be used are named in a `GpushapeWarning` and kept in `skipped`.
    `span_mjd` and `needed` only save work on an SPK kernel, which is then read just around that
    period and for bodies of those names.

    The rest state what a table leaves unsaid: its `units` (such as "km,km/s,rad"), its `frame`
    ("ecliptic" or "equatorial"), what the numbers in its epochs count (`epoch_kind`: "mjd", "jd",
    "mjd2000", "j2000", "gmat", "year" and others) and their `time_scale` (such as "utc").
    """
    conventions = Conventions.from_options(units, frame, epoch_kind, time_scale)
    return read_with_notes(path, conventions, mu_km3_s2, span_mjd, needed)[0]


def read_with_notes(
    path: FilePath,
    conventions: Conventions,
    mu_km3_s2: float | str = MU_SUN_KM3_S2,
    span_mjd: tuple[EpochLike, EpochLike] | None = None,
    needed: Sequence[str] | None = None,
) -> tuple[Bodies, dict[str, str]]:
    """The bodies, and how the file was read: its format, its frame and each column of the orbit."""
    mu = to_number(str(mu_km3_s2))
    if not mu > 0:
        raise InputError(f"mu is {mu_km3_s2}; give the central body's GM in km³/s², above zero")
    span = None if span_mjd is None else (parse_epoch(span_mjd[0]), parse_epoch(span_mjd[1]))
    request = Request(str(path), mu, span, needed, conventions)
    return _read(path, request), request.notes


def _read(path: FilePath, request: Request) -> Bodies:
    is_kernel = spk.recognises(first_bytes(path, 8))
    if is_kernel:
        request.note("format", spk.NAME)
        bodies: Bodies | RawRows = spk.read(path, request)
    else:
        bodies = first_table(read_texts(path), request.source, partial(_read_text, request=request))
    if isinstance(bodies, RawRows):  # only now, when the file's text has been freed
        bodies = to_bodies(bodies, request)
    skipped, total = bodies.skipped, len(bodies) + len(bodies.skipped)
    if not total and is_kernel and request.needed is not None:
        return bodies
    if not total:
        raise InputError(f"{path} has no rows; give a file with at least one body")
    if not len(bodies):
        raise InputError(f"{path} has no usable row ({total:,} skipped):{summarise(skipped)}")
    if skipped:
        request.warn(f"skipped {len(skipped):,} of {total:,} rows:{summarise(skipped)}")
    return bodies


def _read_text(text: str, request: Request) -> Bodies | RawRows:
    reader: Any = json_files
    if not json_files.recognises(text):
        opening = first_lines(text, request.source)
        reader = next((each for each in _LINE_READERS if each.recognises(opening)), any_table)
    request.notes["format"] = reader.NAME
    return reader.read(text, request)
