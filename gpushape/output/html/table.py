"""A report's tables, and the CSV that goes with them. Users' text passes through `escaped`."""

import csv
import html
import io
import math
from typing import Any

from gpushape.astro.epochs import iso_date
from gpushape.output.captions import caption_of
from gpushape.output.html.content import Listing, Row
from gpushape.output.text import printable, spreadsheet_text
from gpushape.store.quantities import COSTATES, date_name

_BURN_EPOCHS = ("first_burn_mjd", "last_burn_mjd")


def listing_table(listing: Listing) -> str:
    """Every row can be picked, and every column sorted. The columns go by their importance."""
    if not (rows := listing.rows):
        return ""
    names = _shown(rows, [name for name in listing.leading if name in rows[0]])
    kinds = _kinds(rows, names)
    head = ['<th class="number" scope="col" aria-sort="ascending"><button>#</button></th>']
    head += [
        f'<th class="{kinds[n]}" scope="col"><button>{_heading(n)}</button></th>' for n in names
    ]
    lines = [f"<thead><tr>{''.join(head)}</tr></thead><tbody>"]
    for index, row in enumerate(rows):
        number = f'<td class="number" data-order="{index}">{index + 1}</td>'
        cells = "".join(_cell(name, row, kinds[name]) for name in names)
        marked = ' class="doubtful"' * bool(row.get("close_approach"))
        lines.append(f'<tr data-view="{index}" tabindex="0"{marked}>{number}{cells}</tr>')
    return "\n".join([*lines, "</tbody>"])


def plain_table(rows: list[Row]) -> str:
    """One that is only to be read."""
    names = _shown(rows, [])
    kinds = _kinds(rows, names)
    head = "".join(f'<th class="{kinds[n]}" scope="col">{_heading(n)}</th>' for n in names)
    body = (f"<tr>{''.join(_cell(name, row, kinds[name]) for name in names)}</tr>" for row in rows)
    return f"<thead><tr>{head}</tr></thead><tbody>{''.join(body)}</tbody>"


def csv_text(rows: list[Row]) -> str:
    """Every column and every digit."""
    text = io.StringIO()
    for cells in [rows[0], *(row.values() for row in rows)] if rows else []:
        csv.writer(text).writerow([spreadsheet_text(c) if isinstance(c, str) else c for c in cells])
    return text.getvalue()


def escaped(value: Any) -> str:
    """As text that HTML will show unchanged."""
    return html.escape(printable(str(value)))


def _shown(rows: list[Row], leading: list[str]) -> list[str]:
    """Less the MJDs beside dates, the costates, and a status that is always ok."""
    hidden = {*COSTATES, *["status"] * all(row.get("status") == "ok" for row in rows)}
    names = dict.fromkeys([*leading, *rows[0]])
    return [name for name in names if name not in hidden and date_name(name) not in rows[0]]


def _kinds(rows: list[Row], names: list[str]) -> dict[str, str]:
    kinds = {n: "text" if any(isinstance(row[n], str) for row in rows) else "number" for n in names}
    return kinds | {name: "text name" for name in names if name in ("name", "origin", "target")}


def _heading(name: str) -> str:
    caption = caption_of(name)
    unit = f' <span class="unit">({escaped(caption.unit)})</span>' if caption.unit else ""
    return escaped(caption.name) + unit


def _cell(name: str, row: Row, kind: str) -> str:
    value = row[name]
    key = row.get(name.replace("_date", "_mjd"), value)
    order = f' data-order="{key}"' if isinstance(key, int | float) else ""
    if name in _BURN_EPOCHS and value is not None:
        value = iso_date(math.floor(value))
    elif isinstance(value, float):
        value = format(value, caption_of(name).form)
    elif name.endswith("_date") and key is not value and value:
        value = value.partition("T")[0]
    elif name == "status":
        value = value.replace("_", " ")
    return f'<td class="{kind}"{order}>{"" if value is None else escaped(value)}</td>'
