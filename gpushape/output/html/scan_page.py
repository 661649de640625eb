"""The report on a scan, or on the best draws of a Monte Carlo run."""

import warnings
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

from gpushape.astro.epochs import iso_date
from gpushape.errors import GpushapeWarning
from gpushape.mission.commands import PER_DRAW
from gpushape.mission.objective import MOST_MASS, Objective
from gpushape.output.captions import (
    caption_of,
    cost_column,
    duration_column,
    duration_text,
    route_text,
    settings_text,
)
from gpushape.output.flights import scanned_flight
from gpushape.output.html.charts import porkchop_chart
from gpushape.output.html.content import (
    Listing,
    Page,
    Row,
    charted,
    flight_view,
    headline,
    pass_notices,
)
from gpushape.output.html.facts import filter_texts, outcome_facts, settings_facts
from gpushape.output.panels import Panel, coverage_panel, trade_panels
from gpushape.output.surface import C3, has_grid, surface_index
from gpushape.querying.coverage import Coverage
from gpushape.querying.opportunities import opportunities
from gpushape.querying.selection import Query
from gpushape.sampling.result import MonteCarlo
from gpushape.sampling.study import EPOCHS
from gpushape.store.passes import passes_of
from gpushape.store.scans import Scan
from gpushape.store.transfers import Transfers


def scan_page(asked: Query, where: Sequence[str], n: int | None, charts: int) -> Page:
    """The best of each target that meets the filters or, of one target, its best opportunities."""
    scan, goal = asked.scan, asked.filters.objective
    conditions = filter_texts(asked, where)
    found = None if "draw" in scan.axes else asked.coverage()
    many = len(scan.targets) > 1 if found is None else found.total > 1
    best, heading, count = _listed(asked, found, many, n)
    rows, cost = best.rows(), cost_column(goal, best.columns, scan.varied)
    added = [name for name in best.header if _is_added(name, asked.catalog_columns)]
    leading = ["origin", "target", cost, *scan.varied, "depart_date", duration_column(scan)]
    leading += ["close_approach", *added, *PER_DRAW, "arrive_date", "return_date"]
    leading += ["final_mass_kg", "propellant_kg", "dv_km_s", C3]

    why = (
        "No transfer meets the filters."
        if conditions
        else f"No transfer has a cost: {scan.why_none()}."
    )
    notices = pass_notices(passes_of(scan, best.columns).notes) if rows else [why]
    if not scan.complete:
        notices.append(
            f"The run is {scan.percent_done} % done, so better transfers may be missing."
        )
    order = f"The {'most' if cost == MOST_MASS.column else 'least'} {caption_of(cost).noun}"
    order += " of each spacecraft" * bool(found and found.variants[1:]) + " comes first."
    lead = f"{scan.total:,} candidates, {settings_text(scan)}."
    settings = settings_facts({**scan.settings, **_drawn_epochs(scan)})
    settings["Method"].append(("File", scan.path.name))
    settings["Draws" if "draw" in scan.axes else "Cells"] = outcome_facts(scan.count_statuses())
    views, porkchops = _views(scan, goal, rows, charts)
    return Page(
        route_text(asked),
        lead + f" Only {'; '.join(conditions)}." * bool(conditions),
        notices,
        headline(_best(rows, cost), cost, "target" if many else None, scan.varied) if rows else [],
        Listing(heading, f"{count} {order}", rows, leading),
        settings,
        views,
        {
            "porkchops": porkchops,
            "overview": _overview(scan, rows, cost),
            "panels": [asdict(panel) for panel in (_panels(asked, found) if rows else [])],
        },
    )


def _listed(
    asked: Query, found: Coverage | None, many: bool, n: int | None
) -> tuple[Transfers, str, str]:
    """The rows of the table, its heading, and a sentence on how many there are in all."""
    scan = asked.scan
    if not many and not scan.varied:
        best = opportunities(asked, n) if has_grid(scan) else asked.top(n)
        heading = "Best launch opportunities" if has_grid(scan) else "Best transfers"
        return best, heading, f"The best {len(best):,}, out of {asked.count():,} transfers."
    best = asked.top(n, per_target=True)
    if found is None:
        text = f"The best draws of {len(best):,} targets, out of {len(scan.targets):,}."
        return best, "Best targets", text
    if not many:
        text = f"{len(best):,} of the {len(found.variants):,} spacecraft have a transfer."
        return best, "Best transfers", text
    counts = [len(bests) for bests in found.bests]
    reached = " to ".join(f"{count:,}" for count in sorted({min(counts), max(counts)}))
    listed = "All" if sum(counts) == len(best) else f"The best {n:,} of the"
    what = "pairs of bodies" if "origin" in scan.axes else "targets"
    each = f", for each of {len(counts):,} spacecraft" * (len(counts) > 1)
    text = f"{listed} {reached} {what} that have a transfer, out of {found.total:,}{each}."
    return best, "Best targets", text


def _best(rows: list[Row], cost: str) -> Row:
    return (max if cost == MOST_MASS.column else min)(rows, key=lambda row: row[cost])


def _panels(asked: Query, found: Coverage | None) -> list[Panel]:
    if found is not None and len(found.variants) > 1:
        # The table has warned of close passes.
        with warnings.catch_warnings(action="ignore", category=GpushapeWarning):
            return trade_panels(asked)
    return [coverage_panel(found)] if found is not None and found.total > 1 else []


def _drawn_epochs(scan: Scan) -> dict[str, str]:
    """Their distributions with dates, where the settings have MJDs."""
    drawn = scan.study.distributions if isinstance(scan, MonteCarlo) else {}
    return {name: drawn[name].text(iso_date) for name in EPOCHS if name in drawn}


def _is_added(name: str, catalog_columns: Sequence[str]) -> bool:
    return any(name in (own, f"origin_{own}", f"catalog_{own}") for own in catalog_columns)


def _views(
    scan: Scan, goal: Objective, rows: list[Row], charts: int
) -> tuple[dict[int, Row], dict[int, Row]]:
    views, porkchops = {}, dict[int, Row]()
    for position, in_full in enumerate(charted(len(rows), charts)):
        row = rows[position]
        name = f"{row.get('origin', scan.origin.names[0])} to {row['target']}"
        view = views[position] = flight_view(name, partial(scanned_flight, scan, row), in_full)
        if scan.settings["model"] == "fuel" and "flight" in view:
            view["caption"] += " The path is worked out on more nodes than the table."
        if has_grid(scan):
            index = surface_index(scan, row)
            if index not in porkchops:
                porkchops[index] = porkchop_chart(scan, index, goal, in_full)
            second = "arrive_mjd" if "arrive_mjd" in scan.axes else "tof_days"
            view |= {"porkchop": index, "star": [row["depart_mjd"], row[second]]}
    return views, porkchops


def _overview(scan: Scan, rows: list[Row], cost: str) -> dict[str, Any] | None:
    if len(rows) < 3 or len({row[duration_column(scan)] for row in rows}) == 1:
        return None
    x, y = ([row[name] for row in rows] for name in (duration_column(scan), cost))
    return {"x": x, "y": y, "across": duration_text(scan), "caption": str(caption_of(cost))}
