"""`gpushape report`."""

from pathlib import Path
from typing import Any

import click

import gpushape
from gpushape_cli import options
from gpushape_cli.printing import note
from gpushape_cli.top import columns_option


@click.command(short_help="Write one offline HTML page to pass to a colleague.")
@click.argument("file", metavar="FILE.h5")
@click.option("-o", "--output", metavar="REPORT.html", help="[default: FILE.html]")
@click.option("-n", "rows", default="100", metavar="N|all", help="Rows.  [default: 100]")
@click.option("--charts", metavar="N", help="Rows that get charts.  [default: 10]")
@columns_option
@options.force_option
@options.quiet_option
def report(file: str, output: str | None, rows: str, quiet: bool, **choices: Any) -> None:
    """Write the settings, a sortable table, porkchops and trajectories as one HTML file.

    It takes a scan, the best draws of a Monte Carlo run, or what refine, optimize or search saved.
    """
    output = output or Path(file).stem + ".html"
    gpushape.report(file, output, n=options.read_count(rows), **options.given(choices))
    if not quiet:
        note(f"Wrote {output}.")
