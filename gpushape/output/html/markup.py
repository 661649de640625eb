"""The report's HTML. Every piece of a user's text passes through `escaped` or JSON."""

import base64
import hashlib
import json
from importlib import resources

from gpushape.output.html.content import Facts, Page
from gpushape.output.html.table import csv_text, escaped, listing_table, plain_table
from gpushape.version import VERSION


def html_of(page: Page) -> str:
    """The whole file."""
    from plotly.offline import get_plotlyjs

    def own(name: str) -> str:
        return (resources.files(__package__) / name).read_text(encoding="utf-8")

    scripts = [get_plotlyjs(), own("charts.js") + own("page.js")]
    scripts = [script.replace("\r\n", "\n") for script in scripts]  # as a browser hashes them
    hashes = " ".join(f"'sha256-{_base64(hashlib.sha256(s.encode()).digest())}'" for s in scripts)
    # The browser itself then holds the page to these two scripts, and off the network.
    policy = (
        f"default-src 'none'; script-src {hashes}; style-src 'unsafe-inline'; img-src data: blob:"
    )
    data = json.dumps({"views": page.views, **page.charts}, allow_nan=False)
    parts = {
        "policy": policy,
        "version": VERSION,
        "title": escaped(page.title),
        "lead": escaped(page.lead),
        "notices": "".join(f'<p class="notice">{escaped(notice)}</p>' for notice in page.notices),
        "headline": _facts(page.headline),
        "heading": escaped(page.listing.heading),
        "count": escaped(page.listing.count),
        "table": listing_table(page.listing),
        # The mark tells Excel that it is UTF-8.
        "download": _base64(csv_text(page.listing.rows).encode("utf-8-sig")),
        "tables": "".join(
            f'<section><h2>{escaped(heading)}</h2><div class="scroll">'
            f"<table>{plain_table(rows)}</table></div></section>"
            for heading, rows in page.tables.items()
        ),
        "settings": "".join(
            f"<div><h3>{escaped(heading)}</h3><dl>{_facts(facts)}</dl></div>"
            for heading, facts in page.settings.items()
            if facts
        ),
        "style": own("report.css"),
        "data": data.replace("<", "\\u003c"),
        "scripts": "\n".join(f"<script>{script}</script>" for script in scripts),
    }
    return own("report.html").format(**parts)


def _facts(facts: Facts) -> str:
    return "\n".join(f"<div><dt>{escaped(k)}</dt><dd>{escaped(v)}</dd></div>" for k, v in facts)


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()
