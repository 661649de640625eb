"""`gpushape paper`."""

from typing import Any

import click

from gpushape.mission import commands
from gpushape_cli import options
from gpushape_cli.printing import note, print_rows


@click.command(short_help="Compute the tables of the paper, beside its own figures.")
@click.argument("numbers", nargs=-1, metavar="[TABLE]...")
@options.flags(commands.PAPER)
@options.format_option
@options.quiet_option
def paper(numbers: tuple[str, ...], output_format: str, quiet: bool, **settings: Any) -> None:
    """Compute Tables 2, 3 and 5 to 8 of Wu and others (arXiv:2201.00101), or those named.

    Columns that start with paper_ or zeng_ are as printed there, and the rest are computed now.
    """
    from gpushape.paper.tables import TITLES, checked_draws, paper_table, table_number

    chosen = [table_number(part) for text in numbers for part in text.split(",")]
    runs, seed = checked_draws(**options.given(settings))
    everything = []
    for number in dict.fromkeys(chosen or TITLES):
        if not quiet:
            note(f"Computing Table {number}...")
        rows = paper_table(number, runs=runs, seed=seed)
        if output_format == "table":
            click.echo(f"Table {number}: {TITLES[number]}")
            print_rows(rows, output_format)
            click.echo()
        everything += [{"table": number, **row} for row in rows]
    if output_format != "table":
        print_rows(everything, output_format)
