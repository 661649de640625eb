"""`query` and `compact`: questions to a file, and a smaller copy of it."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from gpushape.api.keywords import File, Names, Number, Range, Varied, runs
from gpushape.mission.commands import COMPACT, QUERY
from gpushape.mission.given import Given
from gpushape.mission.typed_epochs import check_given_epochs
from gpushape.mission.values import path_text
from gpushape.querying.compaction import write_compact
from gpushape.querying.filters import filters_for
from gpushape.querying.selection import Query
from gpushape.sampling.result import open_montecarlo
from gpushape.store.files import kind_of
from gpushape.store.reader import Header
from gpushape.store.scans import Scan, open_scan

_FILTERS = {"target", "where", "max_dv_km_s", "max_propellant_kg"}


def _opened(source: Any) -> Scan:
    """By its path, since a run may have got further since it was opened."""
    path = path_text(getattr(source, "path", source), "The source")
    return open_montecarlo(path) if kind_of(path) == "montecarlo" else open_scan(path)


def query_of(scan: Scan, given: Given) -> Query:
    """The cells that meet the filters which were given."""
    if given.keywords & {"depart", "arrive"}:
        check_given_epochs(given, scan.origin)
    return Query(scan, given.make(filters_for, scan=scan), given.get("catalog_columns", ()))


def _query(given: Given) -> Query:
    return query_of(_opened(given.get("scan")), given)


def _compact(given: Given) -> Path:
    scan = _opened(given.get("source"))
    filters = given.make(filters_for, scan=scan) if given.keywords & _FILTERS else None
    path = Path(path_text(given.typed("output"), "--output"))
    return write_compact(scan, path, filters, given.get("digits"), force=given["force"])


@runs(_query, QUERY)
def query(
    scan: Scan | str | os.PathLike[str],
    *,
    target: Names | None = None,
    origin: Names | None = None,
    where: str | Iterable[str] | None = None,
    depart: Range | None = None,
    arrive: Range | None = None,
    tof_days: Range | None = None,
    revs: Range | None = None,
    max_dv_km_s: Number | None = None,
    max_propellant_kg: Number | None = None,
    c3_km2_s2: Range | None = None,
    declination_deg: Range | None = None,
    right_ascension_deg: Range | None = None,
    vary: Varied | None = None,
    having: str | Iterable[str] | None = None,
    objective: str | None = None,
    catalog_columns: Sequence[str] = (),
) -> Query:
    """The cells of a scan, or the draws, that have a cost and meet all the conditions.

    A range is "A..B" or a pair, with both ends included, and one may be left open. `where` tests
    the targets' catalog, and `having` a cell's own columns. One number is the most of a C3, or
    of a declination to either side. `vary` keeps some values of a number that the scan varied.
    `catalog_columns` are added to rows. Nothing is read until the `Query` is asked.
    """


@runs(_compact, COMPACT)
def compact(
    source: Header | File,
    output: File,
    *,
    target: Names | None = None,
    where: str | Iterable[str] | None = None,
    max_dv_km_s: Number | None = None,
    max_propellant_kg: Number | None = None,
    digits: int | None = None,
    force: bool = False,
) -> Path:
    """Write a compressed copy of a finished scan or Monte Carlo run, which reads as the original.

    The filters, as in `query`, keep only a scan's targets that have a matching cell. `digits`
    rounds results to at least that many significant digits, which compress far better.
    """
