"""`gpushape scan`."""

from typing import Any

import click

import gpushape
from gpushape.mission import commands
from gpushape.mission.options import OPTIONS
from gpushape_cli import options
from gpushape_cli.progress import showing_progress
from gpushape_cli.top import print_top


@click.command(short_help="Cost a grid of targets, departures and flight times.")
@click.argument("mission", required=False, metavar="[MISSION.toml]")
@options.flags(commands.SCAN)
@options.flags("within_percent")
@options.count_option
@options.format_option
@options.quiet_option
def scan(
    within_percent: str | None, count: int | None, output_format: str, quiet: bool, **settings: Any
) -> None:
    """Cost every pairing of target, departure and flight time into an HDF5 file, and list the best.

    MISSION.toml holds the same options under the same names; flags override it. With more targets
    than rows, the list has the best of each.
    """
    ranking = {}
    if within_percent is not None:
        ranking["within_percent"] = OPTIONS["within_percent"].read(within_percent)
        if (settings["keep"] or "").lower() == "target":
            raise click.UsageError("--within chooses among cells; leave out --keep target.")
    with showing_progress(quiet) as progress:
        result = gpushape.scan(**options.given(settings), progress=progress)
    crowded = count is not None and len(result.origin) * len(result.targets) > count
    print_top(result, output_format, quiet, n=count, per_target=crowded, **ranking)
