"""`report`: what a file holds, for someone who has no gpushape."""

import math
import os
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from gpushape.errors import GpushapeError, GpushapeWarning, InputError
from gpushape.mission import values
from gpushape.mission.spacecraft import Spacecraft
from gpushape.mission.values import path_text
from gpushape.output.flights import NamedPath, scanned_flight, solved_flight
from gpushape.output.html.charts import flight_chart, porkchop_chart
from gpushape.output.html.markup import Row, page
from gpushape.output.surface import has_grid, surface_index
from gpushape.output.text import printable
from gpushape.solve.results import Solutions
from gpushape.solve.sources import Source, open_results
from gpushape.status import Status
from gpushape.store.files import check_new_output, replacing
from gpushape.store.scans import Scan

# A report is passed on, and the folders of its author's machine are nobody else's business.
_PATHS = ("file", "catalog", "bodies", "source", "mission")
_WHOLE_TOUR = -1  # the view that belongs to no row, as in report.html


def report(
    source: Source,
    output: str | os.PathLike[str],
    *,
    n: int | None = 100,
    charts: int = 10,
    catalog_columns: Sequence[str] = (),
    force: bool = False,
) -> Path:
    """Write one offline HTML file on a scan or on solutions: settings, a table and charts.

    The table has the `n` best targets (None for all) or, of one target, its best opportunities.
    The first `charts` rows get a porkchop and a trajectory.
    """
    path, charts = Path(path_text(output, "--output")), values.whole(charts, "--charts")
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A browser would not open {path}; end its name with .html.")
    check_new_output(path, source, force)
    # By its path, since a scan may have got further since it was opened.
    opened = open_results(source.path if isinstance(source, Scan) else source)
    if isinstance(opened, Scan):
        text = _scan_page(opened, n, charts, catalog_columns)
    elif catalog_columns:
        raise InputError("Solutions have no catalog; drop --columns.")
    else:
        text = _solutions_page(opened, n, charts)
    with replacing(path, force=force) as stream:
        stream.write(text.encode())
    return path


def _scan_page(scan: Scan, n: int | None, charts: int, catalog_columns: Sequence[str]) -> str:
    origins, targets = scan.origin.names, scan.targets.names
    many = len(origins) * len(targets) > 1
    rows = scan.top(n, per_target=many, catalog_columns=catalog_columns).rows()
    views, porkchops = {}, dict[int, Any]()
    for position, row in enumerate(rows[:charts]):
        name = f"{row.get('origin', origins[0])} to {row['target']}"
        views[position] = _view(name, partial(scanned_flight, scan, row))
        if scan.settings["model"] == "fuel" and "flight" in views[position]:
            views[position]["caption"] += " The path is worked out on more nodes than the table."
        if has_grid(scan):
            index = surface_index(scan, row["target"], row.get("origin"))
            if index not in porkchops:
                porkchops[index] = porkchop_chart(scan, index)
            second = "arrive_mjd" if "arrive_mjd" in scan.axes else "tof_days"
            views[position] |= {"porkchop": index, "star": [row["depart_mjd"], row[second]]}
    notices = [] if rows else [f"No transfer has a cost: {scan.why_none()}."]
    if not scan.complete:
        notices.append(
            f"The scan is {scan.percent_done} % done, so better transfers may be missing."
        )
    lead = [
        f"{scan.total:,} candidates, {scan.settings['model']} model",
        _spacecraft(scan).caption,
    ]
    return page(
        f"{_some(origins, 'origins')} to {_some(targets, 'targets')}",
        ", ".join(filter(None, lead)),
        notices,
        rows,
        _facts(scan.describe() | {"origin": _some(origins, "origins")}),
        _data("Best targets" if many else "Best launch opportunities", views, porkchops),
    )


def _solutions_page(solutions: Solutions, n: int | None, charts: int) -> str:
    everything, tour = list(range(len(solutions))), solutions.settings.get("tour")
    failed = [index for index in everything if not solutions.table.ok[index]]
    order = everything if tour else [*solutions.ranked(n), *failed][:n]
    table, views = solutions.table.rows(), dict[int, Any]()
    for position, index in enumerate(order[:charts]):
        if index not in failed:
            fly = partial(solved_flight, solutions, [index])
            views[position] = _view(table[index]["name"], fly)
    names, origin = list(dict.fromkeys(solutions.table.name)), solutions.settings.get("origin")
    title = f"{origin} to {_some(names, 'targets')}" if origin else _some(names, "transfers")
    if tour and len(solutions) > 1 and not failed:
        views[_WHOLE_TOUR] = _view(title, partial(solved_flight, solutions, everything))
        title = views[_WHOLE_TOUR]["title"]
    notices = [f"{len(failed)} of {len(solutions)} legs have no cost."] * bool(failed)
    if len(solutions) < solutions.total:
        notices.append(f"The run was stopped after {len(solutions)} of {solutions.total} legs.")
    return page(
        title,
        f"{len(solutions)} {solutions.items[0].kind} leg{'s' * (len(solutions) > 1)}",
        notices,
        [table[index] for index in order],
        _facts(solutions.describe()),
        _data("Legs" if tour else "Best transfers", views, {}),
    )


def _view(name: str, fly: Callable[[], NamedPath]) -> dict[str, Any]:
    try:
        flight = fly()
    except GpushapeError as error:  # one missing path should not cost the whole report
        warnings.warn(f"No trajectory is drawn for {name}. {error}", GpushapeWarning, stacklevel=2)
        return {"title": printable(name), "caption": printable(str(error))}
    return {
        "title": printable(flight.title),
        "caption": flight.summary,
        "flight": flight_chart(flight),
    }


def _data(heading: str, views: dict[int, Any], porkchops: dict[int, Any]) -> Row:
    statuses = {int(status): status.label.replace("_", " ") for status in Status}
    return {"heading": heading, "views": views, "porkchops": porkchops, "statuses": statuses}


def _spacecraft(scan: Scan) -> Spacecraft:
    """Less the numbers that differ from draw to draw."""
    return Spacecraft.of_settings(
        {k: v for k, v in scan.settings.items() if not isinstance(v, str)}
    )


def _some(names: Any, plural: str) -> str:
    return str(names[0]) if len(names) == 1 else f"{len(names):,} {plural}"


def _facts(facts: dict[str, Any]) -> dict[str, Any]:
    def shown(name: str, value: Any) -> Any:
        if name in _PATHS:
            return Path(str(value)).name
        return f"{value:.12g}" if isinstance(value, float) and math.isfinite(value) else value

    return {name: shown(name, value) for name, value in facts.items()}
