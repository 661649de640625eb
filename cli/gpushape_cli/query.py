"""`gpushape query`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import click

import gpushape
from gpushape.mission import commands
from gpushape_cli import options
from gpushape_cli.printing import explain_statuses, note, print_batches, print_rows

if TYPE_CHECKING:
    from gpushape import Query, Transfers

_DEFAULT_ROWS = 10
_MOST_RANKED = 1_000_000  # -n all ranks up to this many cells, in about 200 MB
_PAGE_ROWS = 20_000
_PERIOD = ("open_date", "open_mjd", "close_date", "close_mjd", "period_days")


@click.command(short_help="Filter a scan; find fronts, launch periods and costs between cells.")
@click.argument("file", metavar="FILE.h5")
@options.flags(commands.QUERY)
@click.option("--per-target", is_flag=True, help="The best, or the front, of each target.")
@options.flags("within_percent")
@click.option("--pareto", is_flag=True, help="The front of cost against flight time.")
@click.option(
    "--launch-periods", is_flag=True, help="The stretches of departures that have a match."
)
@click.option(
    "--at",
    nargs=2,
    multiple=True,
    metavar="DEPART ARRIVE",
    help="Interpolate the cost at these epochs; repeat it for more.",
)
@click.option("--count", "counting", is_flag=True, help="Only the number of cells that match.")
@click.option("--coverage", is_flag=True, help="The share of targets in reach, by budget.")
@options.flags("budget_kg", "budget_km_s")
@options.single_option(
    "-n", "rows", metavar="N|all", help="Rows.  [default: 10 cells, and all of anything else]"
)
@options.format_option
@options.quiet_option
def query(
    file: str,
    per_target: bool,
    within_percent: Any,
    pareto: bool,
    launch_periods: bool,
    at: tuple[tuple[str, str], ...],
    counting: bool,
    coverage: bool,
    budget_kg: tuple[str, ...],
    budget_km_s: tuple[str, ...],
    rows: str | None,
    output_format: str,
    quiet: bool,
    **filters: Any,
) -> None:
    """List the cells, or the draws, that meet all the filters, best first, or ask more of them.

    The file is read in blocks, so it may be larger than memory.
    """
    budgets = options.given({"budget_kg": budget_kg, "budget_km_s": budget_km_s})
    coverage = coverage or bool(budgets)
    if pareto + launch_periods + bool(at) + counting + coverage + (within_percent is not None) > 1:
        raise click.UsageError(
            "Give only one of --pareto, --launch-periods, --at, --count, --coverage and --within."
        )
    if (counting and (per_target or rows)) or (at and filters["catalog_columns"]):
        raise click.UsageError("--count takes no -n or --per-target, and --at no --columns.")
    if coverage and (per_target or rows or filters["catalog_columns"]):
        raise click.UsageError("--coverage takes no -n, --per-target or --columns.")
    most = None if rows is None else options.read_count(rows)
    asked = gpushape.query(file, **options.given(filters))
    if counting:
        print_rows([{"cells": asked.count()}], output_format)
        return
    if coverage:
        print_rows(asked.coverage(**budgets).rows(), output_format)
        return
    if at:
        found = asked.cost_at(*zip(*at, strict=True))
    elif pareto:
        found = asked.pareto(per_target=per_target)
    elif launch_periods:
        found = asked.launch_periods(most)
    elif per_target or within_percent is not None:
        found = asked.top(most, per_target=True, within_percent=within_percent)
        most = None  # it is for each value that was varied
    elif rows and (most is None or most > _MOST_RANKED) and asked.count() > _MOST_RANKED:
        _print_unranked(asked, most, output_format)
        return
    else:
        found = asked.top(most if rows else _DEFAULT_ROWS)
    _print(_pages(found, most), found, output_format)
    if not quiet:
        if not len(found):
            note("No transfer matches; loosen the filters, or see gpushape info for the scan.")
        explain_statuses(found)


def _print_unranked(asked: "Query", most: int | None, output_format: str) -> None:
    if most is not None:
        raise click.UsageError(f"-n ranks at most {_MOST_RANKED:,} cells; give less, or all.")
    note(f"Over {_MOST_RANKED:,} cells match, so they are listed in the file's order.")
    _print(asked.batches(), asked.top(1), output_format)


def _pages(found: "Transfers", most: int | None) -> Iterable["Transfers"]:
    shown = found[:most]
    return (shown[first : first + _PAGE_ROWS] for first in range(0, len(shown), _PAGE_ROWS))


def _print(pages: Iterable["Transfers"], like: "Transfers", output_format: str) -> None:
    first = (*like.source.varied, "origin", "target", *_PERIOD)
    names = list(dict.fromkeys([*(name for name in like.header if name in first), *like.header]))
    print_batches((page.rows() for page in pages), output_format, names)
