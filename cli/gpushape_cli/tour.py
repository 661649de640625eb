"""`gpushape tour`."""

from typing import Any

import click

import gpushape
from gpushape.mission import commands
from gpushape_cli import options
from gpushape_cli.solving import run_solver


@click.command(short_help="Pick a tour's targets, their order and the epochs from a catalog.")
@click.argument("mission", required=False, metavar="[MISSION.toml]")
@options.flags(commands.TOUR)
@options.format_option
@options.quiet_option
def tour(mission: str | None, **settings: Any) -> None:
    """Find the tour that meets the most bodies of a catalog, and list its legs.

    \b
    gpushape tour --from earth --catalog neas.csv --depart 2030-01-01..2032-01-01 \\
                  --max-tof 3000 --stay 30 --mass 1500 --dry-mass 900 --thrust 0.3 \\
                  --isp 3000 --c3 4 --optimize -o tour.h5

    --maximize seeks the greatest sum of a column instead, and --count the cheapest tour of that
    many targets. Ctrl-C keeps the best so far. MISSION.toml holds the same options under the same
    names; flags override it.
    """
    run_solver(gpushape.tour, mission, settings)
