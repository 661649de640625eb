"""`gpushape top`."""

from typing import Any

import click

import gpushape
from gpushape_cli import options
from gpushape_cli.printing import note, print_rows

count_option = click.option(
    "-n",
    "count",
    default="10",
    callback=lambda _, __, text: options.read_count(text),
    metavar="N|all",
    help="Rows.  [default: 10]",
)

columns_option = click.option(
    "--columns",
    "catalog_columns",
    default="",
    callback=lambda _, __, text: [name.strip() for name in text.split(",") if name.strip()],
    metavar="NAME,...",
    help="Columns of the catalog to show too, such as H.",
)


@click.command(short_help="List a scan's best launch opportunities.")
@click.argument("file", metavar="FILE.h5")
@count_option
@click.option("--per-target", is_flag=True, help="Only the best of each target, or pair.")
@options.target_option
@options.origin_option
@click.option(
    "--separation",
    "separation_days",
    type=float,
    metavar="DAYS",
    help="0 ranks every cell.  [default: a sixth of the origin's period]",
)
@columns_option
@options.format_option
@options.quiet_option
def top(file: str, count: int | None, output_format: str, quiet: bool, **choices: Any) -> None:
    """List a scan's best launch opportunities, cheapest first.

    An opportunity is a cell that no other of its target beats within the separation.
    """
    from gpushape.store.files import kind_of

    if kind_of(file) == "solutions":
        _print_solutions(gpushape.open_solutions(file), count, output_format, quiet, **choices)
        return
    scan = (gpushape.open_montecarlo if kind_of(file) == "montecarlo" else gpushape.open_scan)(file)
    listed = print_top(scan, output_format, n=count, **choices)
    thinned = not choices["per_target"] and choices["separation_days"] != 0
    if not quiet and thinned and "depart_mjd" in scan.axes and 0 < listed < (count or 0):
        note("There are no more distinct opportunities; --separation 0 lists neighbours too.")


def _print_solutions(
    solutions: "gpushape.Solutions",
    count: int | None,
    output_format: str,
    quiet: bool,
    separation_days: float | None,
    catalog_columns: list[str],
    **choices: Any,
) -> None:
    if separation_days is not None or catalog_columns:
        raise click.UsageError("--separation and --columns are for scans; drop them.")
    best = solutions.top(count, **choices)
    print_rows(best.rows(), output_format, best.header)
    if not quiet and (failed := int((~solutions.table.ok).sum())):
        note(f"{failed} of {len(solutions)} legs have no cost; gpushape info counts the reasons.")


def print_top(scan: "gpushape.Scan", output_format: str, **choices: Any) -> int:
    """Print the ranked table, or say why it is empty. Returns the number of rows."""
    best = scan.top(**choices)
    print_rows(best.rows(), output_format, best.header)
    if not len(best):
        why = scan.why_none(choices.get("target"), choices.get("origin"))
        note(f"No transfer has a cost: {why}.")
    return len(best)
