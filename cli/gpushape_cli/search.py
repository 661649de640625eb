"""`gpushape search`."""

from typing import Any

import click

import gpushape
from gpushape_cli import options
from gpushape_cli.solving import run_solver


@click.command(short_help="Find the best epochs in windows, for one leg or a tour.")
@click.argument("mission", required=False, metavar="[MISSION.toml]")
@click.option(
    "--visit",
    "visits",
    multiple=True,
    metavar="BODY@A..B",
    help="The launch window, and then each arrival window, in order.",
)
@click.option(
    "--stay",
    "stay_days",
    multiple=True,
    metavar="DAYS",
    help="At every stop between two legs; or repeat it for each.  [default: 0]",
)
@click.option(
    "--optimize/--no-optimize",
    default=None,
    help="Solve the best tours exactly, and then free their epochs.",
)
@options.single_option("--catalog", metavar="FILE", help="More bodies to look the names up in.")
@options.bodies_option
@options.mu_option
@options.spacecraft_options
@options.operations_options
@options.model_options
@options.spline_options
@click.option("--method", metavar="grid|swarm", help="[default: grid]")
@click.option("--step", "step_days", metavar="DAYS", help="The grid's.  [default: by the periods]")
@click.option("--particles", metavar="N", help="The swarm's size.  [default: 20]")
@click.option("--iterations", metavar="N", help="The swarm's generations.  [default: 100]")
@click.option("--seed", metavar="N", help="Of the swarm, and of random guesses.  [default: 0]")
@options.backend_options
@click.option("-o", "--output", metavar="FILE.h5", help="Save the tour, for export and plot.")
@options.force_option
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
