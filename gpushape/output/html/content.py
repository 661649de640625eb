"""What a report says, before it is HTML."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from gpushape.bodies.approach_notes import REMEDY, summary
from gpushape.errors import GpushapeError, GpushapeWarning
from gpushape.output.captions import caption_of
from gpushape.output.flights import NamedPath
from gpushape.output.html.charts import flight_chart
from gpushape.output.text import printable

Row = dict[str, Any]
Facts = list[tuple[str, str]]

WHOLE_TOUR = -1  # the view that belongs to no row, as in report.html
# After the rows that are charted in full, rows get lighter charts up to this many.
MOST_CHARTED = 100
_LEAST_COUNTED = 3  # close passes; fewer are each described


@dataclass(frozen=True)
class Listing:
    """The main table. `leading` are the columns that a narrow screen keeps longest, in order."""

    heading: str
    count: str
    rows: list[Row]
    leading: Sequence[str]


@dataclass(frozen=True)
class Page:
    """`views` has the charts of rows by their position, and `charts` the rest of the numbers."""

    title: str
    lead: str
    notices: Sequence[str]
    headline: Facts
    listing: Listing
    settings: dict[str, Facts]
    views: dict[int, Row]
    charts: Row = field(default_factory=dict)
    tables: dict[str, list[Row]] = field(default_factory=dict)


def charted(rows: int, charts: int) -> list[bool]:
    """For each of the first rows that get charts, whether they are in full detail."""
    count = min(rows, max(charts, MOST_CHARTED)) if charts else 0
    return [position < charts for position in range(count)]


def flight_view(name: str, fly: Callable[[], NamedPath], in_full: bool) -> Row:
    """A trajectory's charts, or the reason why there are none."""
    try:
        with warnings.catch_warnings(record=True, action="always") as doubts:
            flight = fly()
    except GpushapeError as error:  # one missing path should not cost the whole report
        warnings.warn(f"No trajectory is drawn for {name}. {error}", GpushapeWarning, stacklevel=2)
        return {"title": printable(name), "caption": printable(str(error))}
    said = [str(doubt.message) for doubt in doubts if doubt.category is GpushapeWarning]
    return {
        "title": printable(flight.title),
        "caption": printable(" ".join([flight.summary, *said])),
        "flight": flight_chart(flight, in_full),
    }


def headline(row: Row, cost: str, named_by: str | None, varied: Sequence[str] = ()) -> Facts:
    """The few figures of the best row that a reader should see first."""
    facts = [] if named_by is None else [(f"Best {named_by}".removesuffix(" name"), row[named_by])]
    days = "trip_days" if "trip_days" in row else "tof_days"
    for name in dict.fromkeys([cost, *varied, "depart_date", days, "final_mass_kg", "dv_km_s"]):
        if (value := row.get(name)) is not None:
            caption = caption_of(name)
            text = value.partition("T")[0] if isinstance(value, str) else caption.amount(value)
            facts.append((caption.name, text))
    return facts


def pass_notices(notes: Sequence[str]) -> list[str]:
    """One notice for all close approaches, if there are any."""
    if not notes:
        return []
    many = f"There are {len(notes):,} close passes of a planet before these transfers end."
    return [f"{summary(notes) if len(notes) < _LEAST_COUNTED else many} {REMEDY}."]
