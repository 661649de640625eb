"""Reading a file of bodies, whatever its format."""

import math
from collections.abc import Sequence

from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.bodies.collection import Bodies
from gpushape.bodies.readers import element_table, headers
from gpushape.bodies.readers.request import Request
from gpushape.bodies.skipped import summarise
from gpushape.errors import InputError
from gpushape.tables import read_table
from gpushape.tables.text import FilePath


def read_catalog(
    path: FilePath,
    *,
    mu_km3_s2: float = MU_SUN_KM3_S2,
    span_mjd: tuple[float, float] | None = None,
    needed: Sequence[str] | None = None,
) -> Bodies:
    """The bodies in a file, whose format is told from its content.

    Rows that cannot be used are named in a `GpushapeWarning` and kept in `skipped`.
    `span_mjd` and `needed` only save work on an SPK kernel, which is then read just around that
    period and for bodies of those names.
    """
    if not (math.isfinite(mu_km3_s2) and mu_km3_s2 > 0):
        raise InputError(f"mu is {mu_km3_s2}; give the central body's GM in km³/s², above zero")
    request = Request(str(path), float(mu_km3_s2), span_mjd, needed)
    bodies = _read(path, request)
    skipped, total = bodies.skipped, len(bodies) + len(bodies.skipped)
    if not total:
        raise InputError(f"{path} has no rows; give a file with at least one body")
    if not len(bodies):
        raise InputError(f"{path} has no usable row ({total:,} skipped):{summarise(skipped)}")
    if skipped:
        request.warn(f"skipped {len(skipped):,} of {total:,} rows:{summarise(skipped)}")
    return bodies


def _read(path: FilePath, request: Request) -> Bodies:
    return element_table.from_table(read_table(path, headers.is_element_header), request)
