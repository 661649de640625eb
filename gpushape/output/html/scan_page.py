"""The report on a scan, or on the best draws of a Monte Carlo run."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from gpushape.mission.objective import Objective
from gpushape.output.captions import caption_of, cost_column, settings_text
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
    some,
)
from gpushape.output.html.facts import filter_texts, outcome_facts, settings_facts
from gpushape.output.surface import C3, has_grid, surface_index
from gpushape.querying.opportunities import opportunities
from gpushape.querying.selection import Query
from gpushape.store.passes import flagged, passes_of
from gpushape.store.scans import Scan


def scan_page(asked: Query, where: Sequence[str], n: int | None, charts: int) -> Page:
    """The best of each target that meets the filters or, of one target, its best opportunities."""
    scan, goal = asked.scan, asked.filters.objective
    conditions = filter_texts(asked.filters, where)
    bodies = [scan.origin.names, scan.targets.names]
    for place, axis in enumerate(("origin", "target")):
        bodies[place] = bodies[place][asked.filters.bodies.get(axis, slice(None))]
    searched = len(bodies[0]) * len(bodies[1])
    if searched > 1:
        cells = asked.best_cells(None, per_target=True)
        best, found = flagged(scan.cells(cells[:n], asked.catalog_columns)), len(cells)
        what = "targets" if len(bodies[0]) == 1 else "pairs of bodies"
        listed = (
            f"All {found:,}" if found == len(best) else f"The best {len(best):,} of the {found:,}"
        )
        heading = "Best targets"
        count = f"{listed} {what} that have a transfer, out of {searched:,}."
    else:
        best = opportunities(asked, n) if has_grid(scan) else asked.top(n)
        heading = "Best launch opportunities" if has_grid(scan) else "Best transfers"
        count = f"The best {len(best):,}, out of {asked.count():,} transfers."
    rows, cost = best.rows(), cost_column(goal, best.columns)
    added = [name for name in best.header if _is_added(name, asked.catalog_columns)]
    leading = ["origin", "target", cost, "depart_date", "tof_days", "close_approach", *added]
    leading += ["arrive_date", "return_date", "final_mass_kg", "propellant_kg", "dv_km_s", C3]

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
    order = f"The {'most' if goal.wants_most else 'least'} {caption_of(cost).noun} comes first."
    lead = f"{scan.total:,} candidates, {settings_text(scan)}."
    settings = settings_facts(scan.settings)
    settings["Method"].append(("File", scan.path.name))
    settings["Draws" if "draw" in scan.axes else "Cells"] = outcome_facts(scan.count_statuses())
    views, porkchops = _views(scan, goal, rows, charts)
    return Page(
        f"{some(bodies[0], 'origins')} to {some(bodies[1], 'targets')}",
        lead + f" Only {'; '.join(conditions)}." * bool(conditions),
        notices,
        headline(rows[0], cost, "target" if searched > 1 else None) if rows else [],
        Listing(heading, f"{count} {order}", rows, leading),
        settings,
        views,
        {"porkchops": porkchops, "overview": _overview(rows, cost)},
    )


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


def _overview(rows: list[Row], cost: str) -> dict[str, Any] | None:
    if len(rows) < 3:
        return None
    x, y = ([row[name] for row in rows] for name in ("tof_days", cost))
    return {"x": x, "y": y, "caption": str(caption_of(cost))}
