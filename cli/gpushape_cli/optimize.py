"""`gpushape optimize`."""

from types import SimpleNamespace
from typing import Any

import click

import gpushape
from gpushape_cli import options
from gpushape_cli.solving import run_solver


@click.command(short_help="Find the true optimum, by the indirect method.")
@click.argument("source", metavar="FILE.h5|TRANSFERS.csv")
@click.option("--revs", metavar="auto|N|A..B", help="Revolution counts.  [default: the source's]")
@click.option(
    "--time-limit", "time_limit_s", metavar="S", help="CPU seconds for each leg.  [default: 30]"
)
@click.option("--seed", metavar="N", help="For the random guesses of last resort.  [default: 0]")
@options.mu_option
@options.spacecraft_options
@options.operations_options
@options.solver_options
def optimize(source: str, **settings: Any) -> None:
    """Solve a scan's best opportunities, or a list of transfers, for the least propellant.

    It needs no guess. CSV and JSON also give each leg's burn arcs and its costates at departure.
    """

    def solve(*arguments: Any, **keywords: Any) -> Any:
        solutions = gpushape.optimize(*arguments, **keywords)
        table = _shown(solutions, in_full=settings["output_format"] != "table")
        return SimpleNamespace(table=table, path=solutions.path)

    run_solver(solve, source, settings)


def _shown(solutions: "gpushape.Solutions", *, in_full: bool) -> "gpushape.Transfers":
    """The table with its burn arcs as text, or else cut down to what fits a terminal."""
    import numpy as np

    columns = dict(solutions.table.columns)
    if not in_full:
        brief = {name: v for name, v in columns.items() if not name.startswith("costate_")}
        return gpushape.Transfers(brief)
    arcs = (item.arrays["burn_arcs_days"] if item.revs >= 0 else () for item in solutions.items)
    texts = [" ".join(f"{on:.6f}..{off:.6f}" for on, off in own) or None for own in arcs]
    return gpushape.Transfers({**columns, "burn_arcs_days": np.array(texts, object)})
