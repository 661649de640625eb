"""`gpushape optimize`."""

from typing import Any

import click

import gpushape
from gpushape.mission import commands
from gpushape_cli import options
from gpushape_cli.solving import run_solver


@click.command(short_help="Find the true optimum, by the indirect method.")
@click.argument("source", metavar="FILE.h5|TRANSFERS.csv")
@options.flags(commands.OPTIMIZE)
@options.format_option
@options.quiet_option
def optimize(source: str, **settings: Any) -> None:
    """Solve a scan's best opportunities, or a list of transfers, for the least propellant.

    It needs no guess. CSV and JSON also give each leg's burn arcs and its costates at departure.
    """
    run_solver(gpushape.optimize, source, settings)
