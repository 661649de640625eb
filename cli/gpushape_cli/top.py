"""`gpushape top`."""

from typing import Any

import click

import gpushape
from gpushape.mission import commands
from gpushape_cli import options
from gpushape_cli.printing import note, print_batches, print_rows


@click.command(short_help="List a scan's best launch opportunities.")
@click.argument("file", metavar="FILE.h5")
@options.count_option
@options.flags(commands.TOP)
@options.format_option
@options.quiet_option
def top(file: str, count: int | None, output_format: str, quiet: bool, **choices: Any) -> None:
    """List a scan's best launch opportunities, by least ΔV or by most mass delivered.

    An opportunity is a cell that no other of its target beats within the separation. A scan
    that varied the spacecraft lists the best targets for each value.
    """
    from gpushape.store.files import kind_of

    choices = options.given(choices)
    if kind_of(file) == "solutions":
        _print_solutions(gpushape.open_solutions(file), count, output_format, quiet, **choices)
        return
    scan = (gpushape.open_montecarlo if kind_of(file) == "montecarlo" else gpushape.open_scan)(file)
    listed = print_top(scan, output_format, quiet, n=count, **choices)
    one_each = choices.keys() & {"per_target", "within_percent"} or scan.varied
    thinned = not one_each and float(choices.get("separation_days", 1)) != 0
    if not quiet and thinned and "depart_mjd" in scan.axes and 0 < listed < (count or 0):
        note("There are no more distinct opportunities; --separation 0 lists neighbours too.")


def _print_solutions(
    solutions: "gpushape.Solutions",
    count: int | None,
    output_format: str,
    quiet: bool,
    **choices: Any,
) -> None:
    from gpushape.store.quantities import COSTATES

    if choices.keys() & {"separation_days", "catalog_columns", "within_percent"}:
        raise click.UsageError("--separation, --columns and --within are for scans; drop them.")
    if "vary" in choices:
        solutions = solutions.with_values(choices.pop("vary"))
    rivals = solutions.others and not choices
    best = solutions.tours[:count] if rivals else solutions.top(count, **choices)
    hidden = COSTATES if output_format == "table" else ()
    print_batches([best.rows()], output_format, [n for n in best.header if n not in hidden])
    if not quiet and (failed := int((~solutions.table.ok).sum())):
        note(f"{failed} of {len(solutions)} legs have no cost; gpushape info counts the reasons.")


def print_top(scan: "gpushape.Scan", output_format: str, quiet: bool, **choices: Any) -> int:
    """Print the ranked table, or say why it is empty. Returns the number of rows."""
    from gpushape.store.edges import edge_note

    best = scan.top(**choices)
    print_rows(rows := best.rows(), output_format, best.header)
    if not len(best):
        why = scan.why_none(choices.get("target"), choices.get("origin"))
        note(f"No transfer has a cost: {why}.")
    elif not quiet and "within_percent" not in choices:
        goal = scan.objective(choices.get("objective"))
        if advice := edge_note(scan, rows[0], goal):
            note(advice)
    return len(best)
