"""`gpushape search`."""

from typing import Any

import click

import gpushape
from gpushape.mission import commands
from gpushape_cli import options
from gpushape_cli.solving import run_solver


@click.command(short_help="Find the best epochs in windows, for one leg or a tour.")
@click.argument("mission", required=False, metavar="[MISSION.toml]")
@options.flags(commands.SEARCH)
@options.format_option
@options.quiet_option
def search(mission: str | None, **settings: Any) -> None:
    """Find the epochs of least propellant for a sequence of visits, and list its legs.

    \b
    gpushape search --visit earth@2028-01-01..2029-06-01 --visit mars@2030-01-01..2032-01-01 \\
                    --mass 1500 --thrust 0.36 --isp 3000 --optimize -o mars-best.h5

    MISSION.toml holds the same options under the same names; flags override it.
    """
    run_solver(gpushape.search, mission, settings)
