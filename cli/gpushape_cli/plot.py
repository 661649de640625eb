"""`gpushape plot`."""

from pathlib import Path
from typing import Any

import click

import gpushape
from gpushape.mission import commands
from gpushape_cli import options
from gpushape_cli.printing import note

_FOR_PORKCHOPS = {"quantity", "objective", "y_axis", "limit"}
_FOR_TRAJECTORIES = {"trajectory", "rank", "leg", "rows", "compare"}
_BUDGETS = {"budget_kg", "budget_km_s"}


@click.command(short_help="Draw a scan's porkchop plot, or a trajectory.")
@click.argument("file", metavar="FILE.h5")
@options.flags(commands.PLOT)
@click.option("--trajectory", is_flag=True, default=None, help="Draw a scan's best trajectory.")
@options.quiet_option
def plot(file: str, output: str | None, quiet: bool, **choices: Any) -> None:
    """Draw the porkchop plot of one target of a scan, by default the best, or a trajectory.

    What refine, optimize or search saved is drawn as a trajectory, and so is a scan with
    --trajectory or --rank. A Monte Carlo file is drawn as the share that a budget reaches.
    """
    from gpushape.store.files import kind_of

    output, choices = output or Path(file).stem + ".png", options.given(choices)
    if "limit" in choices:
        choices["limit"] = commands.PLOT["limit"].read(choices["limit"])
    if kind_of(file) == "montecarlo" and not choices.keys() & _FOR_TRAJECTORIES:
        if choices.keys() - {"quantity", "limit", "force", *_BUDGETS}:
            raise click.UsageError(
                "A Monte Carlo plot takes --quantity, --limit and budgets; or add --trajectory."
            )
        gpushape.plot_montecarlo(file, output, **choices)
    elif choices.keys() & _BUDGETS:
        raise click.UsageError("A budget is for the shares of a Monte Carlo file; drop it.")
    elif kind_of(file) == "solutions" or choices.keys() & _FOR_TRAJECTORIES:
        if unused := sorted(choices.keys() & _FOR_PORKCHOPS):
            flag = commands.PLOT[unused[0]].flag
            raise click.UsageError(f"{flag} is for porkchop plots, not trajectories; drop it.")
        choices.pop("trajectory", None)
        gpushape.plot_trajectory(file, output, **choices)
    else:
        gpushape.plot_porkchop(file, output, **choices)
    if not quiet:
        note(f"Wrote {output}.")
