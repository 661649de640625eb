"""`gpushape refine`."""

from typing import Any

import click

import gpushape
from gpushape_cli import options
from gpushape_cli.solving import run_solver


@click.command(short_help="Minimise propellant along splines, under the thrust limit.")
@click.argument("source", metavar="FILE.h5|TRANSFERS.csv")
@click.option("--segments", metavar="N", help="One count, or six for p,f,g,h,k,H.  [default: 20]")
@click.option("--points", metavar="C", help="Constraint points a segment.  [default: 10]")
@click.option(
    "--dense/--no-dense",
    default=None,
    help="Add points until the limit holds between them too.  [default: dense]",
)
@click.option("--algorithm", metavar="slsqp|cobyla", help="[default: slsqp]")
@click.option("--tolerance", metavar="SHARE", help="[default: 1e-6, or 1e-4 for cobyla]")
@click.option(
    "--free-epochs", is_flag=True, default=None, help="Let the epochs move in the scan's windows."
)
@click.option("--revs", metavar="auto|N|A..B", help="Revolution counts.  [default: the source's]")
@options.mu_option
@options.spacecraft_options
@options.operations_options
@options.solver_options
def refine(source: str, **settings: Any) -> None:
    """Turn a scan's best opportunities, or a list of transfers, into shapes that an engine can fly.

    One that cannot meet the limit is too_little_thrust, with the lowest peak_thrust_n that was
    found. More segments may mend that.
    """
    run_solver(gpushape.refine, source, settings)
