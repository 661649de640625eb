"""`gpushape scan`."""

from typing import Any

import click

import gpushape
from gpushape_cli import options
from gpushape_cli.progress import showing_progress
from gpushape_cli.top import count_option, print_top


@click.command(short_help="Cost a grid of targets, departures and flight times.")
@click.argument("mission", required=False, metavar="[MISSION.toml]")
@click.option(
    "--from", "origin", multiple=True, metavar="BODY|FILE", help="An origin, or a catalog of them."
)
@click.option(
    "--from-where", "origin_where", multiple=True, metavar="TEST", help="Filter the origins."
)
@options.targets_options
@options.mu_option
@click.option("--depart", metavar="A..B", help="Departure epochs, both ends included.")
@click.option("--tof", "tof_days", metavar="A..B", help="Flight times in days.")
@click.option("--arrive", metavar="A..B", help="Arrival epochs, in place of --tof.")
@click.option("--step", "step_days", metavar="DAYS", help="[default: 100 to 250 steps an axis]")
@click.option("--depart-step", "depart_step_days", metavar="DAYS", help="Overrides --step.")
@click.option(
    "--tof-step", "--arrive-step", "tof_step_days", metavar="DAYS", help="Overrides --step."
)
@options.spacecraft_options
@options.operations_options
@options.model_options
@options.spline_options
@click.option(
    "--keep",
    metavar="cell|all|sets|target",
    help="Each cell's best, all its counts and node sets, all its node sets, or each target's best "
    "cell.  [default: cell]",
)
@options.backend_options
@options.cluster_options
@click.option("-o", "--output", metavar="FILE.h5", help="[default: MISSION.h5]")
@click.option("--resume", is_flag=True, default=None, help="Go on with an unfinished output.")
@options.force_option
@count_option
@options.format_option
@options.quiet_option
def scan(count: int | None, output_format: str, quiet: bool, **settings: Any) -> None:
    """Cost every pairing of target, departure and flight time into an HDF5 file, and list the best.

    MISSION.toml holds the same options under the same names; flags override it. With more targets
    than rows, the list has the best of each.
    """
    with showing_progress(quiet) as progress:
        result = gpushape.scan(**options.given(settings), progress=progress)
    crowded = count is not None and len(result.origin) * len(result.targets) > count
    print_top(result, output_format, n=count, per_target=crowded)
