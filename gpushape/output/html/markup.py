"""The report's HTML. Every piece of a user's text passes through `_text` or JSON."""

import base64
import csv
import hashlib
import html
import io
import json
from collections.abc import Mapping, Sequence
from importlib import resources
from typing import Any

from gpushape.output.text import printable, spreadsheet_text
from gpushape.version import VERSION

Row = dict[str, Any]

_HEADINGS = {
    "origin": "Origin",
    "target": "Target",
    "name": "Name",
    "depart_date": "Departure",
    "arrive_date": "Arrival",
    "tof_days": "Flight (days)",
    "revs": "Revs",
    "dv_km_s": "ΔV (km/s)",
    "propellant_kg": "Propellant (kg)",
    "peak_accel_mm_s2": "Peak accel. (mm/s²)",
    "peak_thrust_n": "Peak thrust (N)",
    "thrust_share": "Thrust share",
    "min_thrust_n": "Least thrust (N)",
    "final_mass_kg": "Final mass (kg)",
    "status": "Status",
}
_FORMS = {"dv_km_s": ".3f", "propellant_kg": ".2f", "final_mass_kg": ".2f", "thrust_share": ".2f"}
_IN_THE_DOWNLOAD_ONLY = ("depart_mjd", "arrive_mjd")


def page(
    title: str,
    lead: str,
    notices: Sequence[str],
    rows: list[Row],
    facts: Mapping[str, Any],
    data: Mapping[str, Any],
) -> str:
    """The whole file. `data["views"]` has the charts of some rows, by the row's position."""
    from plotly.offline import get_plotlyjs

    own = resources.files(__package__)
    scripts = [get_plotlyjs(), (own / "report.js").read_text(encoding="utf-8")]
    scripts = [script.replace("\r\n", "\n") for script in scripts]  # as a browser hashes them
    hashes = " ".join(f"'sha256-{_base64(hashlib.sha256(s.encode()).digest())}'" for s in scripts)
    # The browser itself then holds the page to these two scripts, and off the network.
    policy = (
        f"default-src 'none'; script-src {hashes}; style-src 'unsafe-inline'; img-src data: blob:"
    )
    settings = (f"<div><dt>{_text(k)}</dt><dd>{_text(v)}</dd></div>" for k, v in facts.items())
    parts = {
        "policy": policy,
        "version": VERSION,
        "title": _text(title),
        "lead": _text(lead),
        "notices": "".join(f'<p class="notice">{_text(notice)}</p>' for notice in notices),
        "table": _table(rows, data["views"]),
        "download": _base64(_csv(rows).encode("utf-8-sig")),  # the mark tells Excel it is UTF-8
        "settings": "\n".join(settings),
        "style": (own / "report.css").read_text(encoding="utf-8"),
        "data": json.dumps(data, allow_nan=False).replace("<", "\\u003c"),
        "scripts": "\n".join(f"<script>{script}</script>" for script in scripts),
    }
    return (own / "report.html").read_text(encoding="utf-8").format(**parts)


def _table(rows: list[Row], views: Mapping[int, Any]) -> str:
    if not rows:
        return ""
    names = [name for name in rows[0] if name not in _IN_THE_DOWNLOAD_ONLY]
    if all(row["status"] == "ok" for row in rows):
        names.remove("status")
    textual = {name for name in names if any(isinstance(row[name], str) for row in rows)}

    def kind(name: str) -> str:
        return "text" if name in textual else "number"

    def cell(name: str, row: Row) -> str:
        value = row[name]
        key = row.get(name.replace("_date", "_mjd"), value)
        order = f' data-order="{key}"' if isinstance(key, int | float) else ""
        if isinstance(value, float):
            value = format(value, _FORMS.get(name, ".5g"))
        return f'<td class="{kind(name)}"{order}>{"" if value is None else _text(value)}</td>'

    def heading(text: str, style: str, more: str = "") -> str:
        return f'<th class="{style}" scope="col"{more}><button>{_text(text)}</button></th>'

    head = [heading("#", "number", ' aria-sort="ascending"')]
    head += [heading(_HEADINGS.get(name, name), kind(name)) for name in names]
    lines = [f"<thead><tr>{''.join(head)}</tr></thead><tbody>"]
    for index, row in enumerate(rows):
        chart = f' data-view="{index}" tabindex="0"' if index in views else ""
        number = f'<td class="number" data-order="{index}">{index + 1}</td>'
        lines.append(f"<tr{chart}>{number}{''.join(cell(name, row) for name in names)}</tr>")
    return "\n".join([*lines, "</tbody>"])


def _csv(rows: list[Row]) -> str:
    text = io.StringIO()
    for cells in [rows[0], *(row.values() for row in rows)] if rows else []:
        csv.writer(text).writerow([spreadsheet_text(c) if isinstance(c, str) else c for c in cells])
    return text.getvalue()


def _text(value: Any) -> str:
    return html.escape(printable(str(value)))


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()
