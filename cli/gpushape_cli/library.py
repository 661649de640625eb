"""`gpushape library`."""

from typing import Any

import click

from gpushape_cli import options
from gpushape_cli.printing import note, print_rows


@click.command(short_help="List and plot the built-in thrusters and launchers, or your own.")
@click.argument("names", nargs=-1, metavar="[thrusters|launchers|NAME|FILE]...")
@options.single_option("--output", "-o", metavar="PICTURE", help="Draw them: PNG, PDF or SVG.")
@options.flags("force")
@options.format_option
@options.quiet_option
def library(
    names: tuple[str, ...], output: str | None, force: bool, output_format: str, quiet: bool
) -> None:
    """List the thrusters and launchers that --thruster and --launcher know by name.

    With a NAME, print its table, its source and its caveat. With a FILE, print the table as it is
    read.
    """
    from gpushape.mission.hardware import listing

    entries = listing.entries_named(names)
    if output is not None:
        from gpushape.output.figures import save
        from gpushape.output.hardware_plot import hardware_figure

        save(hardware_figure([entry.table for entry in entries]), output, force=bool(force))
    rows: list[dict[str, Any]]
    if listing.is_overview(names):
        rows = [listing.summary(entry) for entry in entries]
        if output_format == "table":  # too long to fit beside the numbers
            rows = [{k: v for k, v in row.items() if k not in ("source", "caveat")} for row in rows]
        notes = ["Each has a source and a caveat: see gpushape library NAME."]
    else:
        rows = [{"name": e.table.name, **row} for e in entries for row in e.table.rows()]
        notes = [f"{e.table.name}. Source: {e.source}. {e.caveat}" for e in entries if e.source]
    print_rows(rows, output_format)
    for line in () if quiet else notes:
        note(line)
