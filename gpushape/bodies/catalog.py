"""Reading a file of bodies, whatever its format."""

from collections.abc import Sequence
from typing import Any

from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.astro.epochs import EpochLike, parse_epoch
from gpushape.bodies.collection import Bodies
from gpushape.bodies.readers import (
    any_table,
    gtoc,
    horizons,
    jpl_elements,
    json_files,
    mpc_asteroids,
    mpc_comets,
    planet_table,
    spk,
)
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.rows import Rows, to_bodies
from gpushape.bodies.skipped import summarise
from gpushape.errors import InputError
from gpushape.tables.numbers import to_number
from gpushape.tables.text import FilePath, first_bytes, first_lines, read_text

# The first that recognises a file reads it, so the stricter come first.
_LINE_READERS: tuple[Any, ...] = (
    horizons,
    mpc_asteroids.FORMAT,
    mpc_comets.FORMAT,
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
) -> Bodies:
    """The bodies in a file, whose format is told from its content.

    Rows that cannot be used are named in a `GpushapeWarning` and kept in `skipped`.
    `span_mjd` and `needed` only save work on an SPK kernel, which is then read just around that
    period and for bodies of those names.
    """
    mu = to_number(str(mu_km3_s2))
    if not mu > 0:
        raise InputError(f"mu is {mu_km3_s2}; give the central body's GM in km³/s², above zero")
    span = None if span_mjd is None else (parse_epoch(span_mjd[0]), parse_epoch(span_mjd[1]))
    request = Request(str(path), mu, span, needed)
    is_kernel = spk.recognises(first_bytes(path, 8))
    bodies = spk.read(path, request) if is_kernel else _read_text(path, request)
    if isinstance(bodies, Rows):  # only now, when the file's text has been freed
        bodies = to_bodies(bodies, request)
    skipped, total = bodies.skipped, len(bodies) + len(bodies.skipped)
    if not total and is_kernel and needed is not None:
        return bodies
    if not total:
        raise InputError(f"{path} has no rows; give a file with at least one body")
    if not len(bodies):
        raise InputError(f"{path} has no usable row ({total:,} skipped):{summarise(skipped)}")
    if skipped:
        request.warn(f"skipped {len(skipped):,} of {total:,} rows:{summarise(skipped)}")
    return bodies


def _read_text(path: FilePath, request: Request) -> Bodies | Rows:
    text = read_text(path)
    if json_files.recognises(text):
        return json_files.read(text, request)
    opening = first_lines(text, request.source)
    reader = next((reader for reader in _LINE_READERS if reader.recognises(opening)), any_table)
    return reader.read(text, request)
