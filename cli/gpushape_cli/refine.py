"""`gpushape refine`."""

from typing import Any

import click

import gpushape
from gpushape.mission import commands
from gpushape_cli import options
from gpushape_cli.solving import run_solver


@click.command(short_help="Minimise propellant along splines, under the thrust limit.")
@click.argument("source", metavar="FILE.h5|TRANSFERS.csv")
@options.flags(commands.REFINE)
@options.format_option
@options.quiet_option
def refine(source: str, **settings: Any) -> None:
    """Turn a scan's best opportunities, or a list of transfers, into shapes that an engine can fly.

    One that cannot meet the limit is too_little_thrust, with the lowest peak_thrust_n that was
    found. More segments may mend that.
    """
    run_solver(gpushape.refine, source, settings)
