"""`report`: what a file holds, for someone who has no gpushape."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from gpushape.api.keywords import File, Names, Number, Range, Varied, runs
from gpushape.api.query import query_of
from gpushape.errors import InputError
from gpushape.mission.commands import QUERY, REPORT
from gpushape.mission.given import Given
from gpushape.mission.values import path_text
from gpushape.output.html.markup import html_of
from gpushape.output.html.scan_page import scan_page
from gpushape.output.html.solutions_page import solutions_page
from gpushape.solve.sources import Source, open_results
from gpushape.store.files import check_new_output, replacing
from gpushape.store.ranking import row_count
from gpushape.store.scans import Scan


def _report(given: Given) -> Path:
    path, source = Path(path_text(given.typed("output"), "--output")), given.get("source")
    n, charts = given.get("n"), given["charts"]
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A browser would not open {path}; end its name with .html.")
    row_count(n, 1)
    check_new_output(path, source, given["force"])
    # By its path, since a scan may have got further since it was opened.
    opened = open_results(source.path if isinstance(source, Scan) else source)
    if isinstance(opened, Scan):
        page = scan_page(query_of(opened, given), given.get("where", ()), n, charts)
    elif unusable := [QUERY[name].flag for name in QUERY if given.get(name)]:
        raise InputError(f"{' and '.join(unusable)} can only be used on a scan; drop that.")
    else:
        page = solutions_page(opened, n, charts)
    with replacing(path, force=given["force"]) as stream:
        stream.write(html_of(page).encode())
    return path


@runs(_report, REPORT)
def report(
    source: Source,
    output: File,
    *,
    n: int | None = 100,
    charts: int = 10,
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
    force: bool = False,
) -> Path:
    """Write one offline HTML file on a scan or on solutions: a table, charts and the settings.

    The table has the `n` best targets (None for all) or, of one target, its best opportunities,
    among the cells that meet the filters of `query`. The first `charts` rows get a porkchop and a
    trajectory in full detail, and the rest of the first hundred get lighter ones.
    """
