"""`gpushape top`."""

from typing import Any

import click

import gpushape
from gpushape_cli import options
from gpushape_cli.printing import note, print_rows


def read_count(text: str) -> int | None:
    """The value of -n, with None for all."""
    if text.lower() == "all":
        return None
    if not text.isdecimal() or len(text) > 18 or int(text) < 1:
        raise click.BadParameter(
            f"{text!r} cannot be used; give 1 or more, or all.", param_hint="-n"
        )
    return int(text)


count_option = click.option(
    "-n",
    "count",
    default="10",
    callback=lambda _, __, text: read_count(text),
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
def top(file: str, count: int | None, output_format: str, **choices: Any) -> None:
    """List a scan's best launch opportunities, cheapest first.

    An opportunity is a cell that no other of its target beats within the separation.
    """
    from gpushape.store.files import kind_of

    if kind_of(file) == "solutions":
        _print_solutions(gpushape.open_solutions(file), count, output_format, **choices)
        return
    scan = (gpushape.open_montecarlo if kind_of(file) == "montecarlo" else gpushape.open_scan)(file)
    listed = print_top(scan, output_format, n=count, **choices)
    thinned = not choices["per_target"] and choices["separation_days"] != 0
    if thinned and "depart_mjd" in scan.axes and 0 < listed < (count or 0):
        note("There are no more distinct opportunities; --separation 0 lists neighbours too.")


def _print_solutions(
    solutions: "gpushape.Solutions",
    count: int | None,
    output_format: str,
    per_target: bool,
    **others: Any,
) -> None:
    if any(value not in (None, []) for value in others.values()):
        raise click.UsageError("A solutions file takes only -n, --per-target and --format.")
    best = solutions.top(count, per_target=per_target)
    print_rows(best.rows(), output_format, best.header)
    if failed := int((~solutions.table.ok).sum()):
        note(f"{failed} of {len(solutions)} legs have no cost; gpushape info counts the reasons.")


def print_top(scan: "gpushape.Scan", output_format: str, **choices: Any) -> int:
    """Print the ranked table, or say why it is empty. Returns the number of rows."""
    best = scan.top(**choices)
    print_rows(best.rows(), output_format, best.header)
    if not len(best):
        why = scan.why_none(choices.get("target"), choices.get("origin"))
        note(f"No transfer has a cost: {why}.")
    return len(best)
