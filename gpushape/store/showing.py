"""Results as a notebook shows them."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

SHOWN_ROWS = 10


def html_table(caption: str, rows: Sequence[Mapping[str, Any]]) -> str:
    """A small table, in which users' text stays text."""
    head = "".join(f"<th>{escape(name)}</th>" for name in (rows[0] if rows else ()))
    body = "".join(
        f"<tr>{''.join(f'<td>{_text(*cell)}</td>' for cell in row.items())}</tr>" for row in rows
    )
    return (
        f'<table><caption style="text-align: left">{escape(caption.strip("<>"))}</caption>'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    )


def _text(name: str, value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.9g}" if name.endswith("mjd") else f"{value:.6g}"
    return "" if value is None else escape(str(value))
