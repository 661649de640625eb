"""Rows on standard output, and notes on standard error."""

import csv
import io
import itertools
import json
import math
import shutil
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import click

from gpushape.output.text import printable, spreadsheet_text
from gpushape.status import Status

if TYPE_CHECKING:
    from gpushape import Transfers

Row = dict[str, Any]

# Enough to tell two candidates apart by eye. CSV and JSON carry every digit.
_TABLE_DIGITS = 6
# Epochs need their fraction of a day, which six digits would cut off.
_EPOCH_DIGITS = 9
# A table that is wider than the terminal gives these up, a group at a time.
_DETAILS = (
    ("depart_mjd", "arrive_mjd", "open_mjd", "close_mjd", "leave_mjd", "return_mjd"),
    ("peak_accel_mm_s2", "miss_m_s", "right_ascension_deg"),
    ("first_burn_mjd", "last_burn_mjd"),
    ("declination_deg", "depart_vinf_km_s"),
    ("miss_km", "return_revs", "return_dv_km_s", "return_propellant_kg"),
    ("arrive_date", "leave_date"),
)


def print_rows(rows: list[Row], output_format: str, columns: Sequence[str] = ()) -> None:
    """Print rows as a table, CSV or JSON. None and NaN mean no value.

    `columns` gives the header when there may be no rows to take it from.
    """
    names = list(dict.fromkeys([*columns, *(name for row in rows for name in row)]))
    print_batches([rows], output_format, names)


def print_batches(batches: Iterable[list[Row]], output_format: str, names: list[str]) -> None:
    """As `print_rows`, holding one batch at a time. A table repeats its header for each."""
    pages = ([[_plain(row.get(name)) for name in names] for row in rows] for rows in batches)
    if output_format == "table":
        is_cut = False
        for cells in itertools.chain([next(pages, [])], pages):
            is_cut |= _print_table(names, cells)
        if is_cut:
            sys.stdout.flush()
            note("Some columns do not fit the screen; --format csv has them all.")
    else:
        printer = _print_csv if output_format == "csv" else _print_json
        printer(names, itertools.chain.from_iterable(pages))
    sys.stdout.flush()


def note(message: str) -> None:
    """Tell the user something on standard error, with no escape sequence let through."""
    click.echo("\n".join(printable(line) for line in message.split("\n")), file=sys.stderr)


def explain_statuses(found: "Transfers") -> None:
    """Count the transfers that have no cost, with the advice for each reason."""
    for status in map(Status, sorted(set(found.status[~found.ok].tolist()))):
        note(f"{(found.status == status).sum()} {status.label}: {status.advice}.")


def _plain(value: Any) -> Any:
    if hasattr(value, "item"):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if value is None or isinstance(value, str | int | float) else str(value)


def _print_json(names: list[str], cells: Iterable[list[Any]]) -> None:
    before = "[\n"
    for row in cells:
        sys.stdout.write(before + json.dumps(dict(zip(names, row, strict=True))))
        before = ",\n"
    sys.stdout.write("[]\n" if before == "[\n" else "\n]\n")


def _print_csv(names: list[str], cells: Iterable[list[Any]]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")  # a file should not depend on the locale
    writer = csv.writer(sys.stdout, lineterminator="\n")
    for row in itertools.chain([names], cells) if names else []:
        writer.writerow([spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in row])


def screen_width() -> float:
    """The terminal's. A file or a pipe has room for every column."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else math.inf


def _print_table(names: list[str], cells: list[list[Any]]) -> bool:
    """Returns whether any column was left out."""
    # Not a rich table, which cuts numbers short to fit the terminal and is slow on long lists.
    from rich.cells import cell_len

    columns = {}
    for position, name in enumerate(names):
        values = [row[position] for row in cells]
        texts = [printable(name), *_column_texts(name, values)]
        width = max(map(cell_len, texts))
        left = any(isinstance(value, str) for value in values)
        gaps = (" " * (width - cell_len(text)) for text in texts)
        columns[name] = [t + gap if left else gap + t for t, gap in zip(texts, gaps, strict=True)]
    # An epoch stays where no date says the same.
    undated = {n for n in _DETAILS[0] if n.replace("_mjd", "_date") not in columns}
    for group in _DETAILS:
        if sum(cell_len(texts[0]) + 2 for texts in columns.values()) - 2 > screen_width():
            columns = {n: x for n, x in columns.items() if n in undated or n not in group}
    for line in zip(*columns.values(), strict=True):
        sys.stdout.write("  ".join(line).rstrip() + "\n")
    return len(columns) < len(names)


def _column_texts(name: str, values: list[Any]) -> list[str]:
    """The fewest decimals, the same down the column, that give each number its digits."""
    digits = _EPOCH_DIGITS if name.endswith("mjd") else _TABLE_DIGITS
    floats = [value for value in values if isinstance(value, float)]
    needed = (f"{value:.{digits}g}" for value in floats)
    decimals = min(max((len(t.partition(".")[2]) for t in needed if "e" not in t), default=0), 6)

    def text(value: Any) -> str:
        if not isinstance(value, float):
            return "-" if value is None else printable(str(value))
        fits = value == 0 or 1e-3 <= abs(value) < 1e13
        return f"{value:z.{decimals}f}" if fits else f"{value:.4g}"

    return [text(value) for value in values]
