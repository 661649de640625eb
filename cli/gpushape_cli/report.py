"""`gpushape report`."""

from pathlib import Path
from typing import Any

import click

import gpushape
from gpushape.mission import commands
from gpushape_cli import options
from gpushape_cli.printing import note


@click.command(short_help="Write one offline HTML page to pass to a colleague.")
@click.argument("file", metavar="FILE.h5")
@options.flags(commands.REPORT)
@options.single_option("-n", "rows", default="100", metavar="N|all", help="Rows.  [default: 100]")
@options.quiet_option
def report(file: str, output: str | None, rows: str, quiet: bool, **choices: Any) -> None:
    """Write a table to search and sort, porkchops, trajectories and the settings as one page.

    It takes a scan, the best draws of a Monte Carlo run, or what refine, optimize or search saved.
    The filters are those of query.
    """
    output = output or Path(file).stem + ".html"
    gpushape.report(file, output, n=options.read_count(rows), **options.given(choices))
    if not quiet:
        note(f"Wrote {output}.")
