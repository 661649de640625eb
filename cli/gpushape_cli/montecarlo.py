"""`gpushape montecarlo`."""

from typing import Any

import click

import gpushape
from gpushape.mission import commands
from gpushape.mission.options import OPTIONS
from gpushape_cli import options
from gpushape_cli.printing import note, print_rows
from gpushape_cli.progress import showing_progress


@click.command(short_help="Cost random transfers over a catalog, or over an orbit's uncertainty.")
@click.argument("mission", required=False, metavar="[MISSION.toml]")
@options.flags(commands.MONTECARLO, "confidence")
@options.format_option
@options.quiet_option
def montecarlo(confidence: str | None, output_format: str, quiet: bool, **settings: Any) -> None:
    """Draw transfers, cost them into an HDF5 file, and print what share is reachable.

    \b
    Targets are drawn evenly. A time (DRAWN) or a spacecraft value is one of:
      VALUE   A..B   loguniform:A..B   triangular:A,MODE,B   choice:A,B,C
      normal:MEAN,SIGMA[,A..B]   lognormal:MEDIAN,FACTOR[,A..B]

    MISSION.toml holds the same options under the same names; flags override it.
    """
    level = OPTIONS["confidence"].read(confidence or 0.95)
    with showing_progress(quiet) as progress:
        result = gpushape.montecarlo(**options.given(settings), progress=progress)
    rows = result.summary(confidence=level)
    print_rows(rows, output_format)
    if rows[-1]["value"] is None:
        note(f"No transfer has a cost: {result.why_none()}.")
    elif not quiet:
        key = f"low..high is a {100 * level:g} % interval, and a blank budget is any cost."
        note(" ".join([key, *result.caveats()]))
