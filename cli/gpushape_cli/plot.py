"""`gpushape plot`."""

from pathlib import Path
from typing import Any

import click

import gpushape
from gpushape.mission import commands
from gpushape_cli import options
from gpushape_cli.printing import note

_BUDGETS = {"budget_kg", "budget_km_s"}
_FILTERS = {"target", "origin", "vary", "objective"}
_FOR_PORKCHOPS = {"quantity", "y_axis", "limit"}
_FOR_TRAJECTORIES = {"rank", "leg", "rows", "compare"}
_TAKEN = {
    "porkchop": {*_FILTERS, *_FOR_PORKCHOPS},
    "trajectory": {*_FILTERS - {"objective"}, *_FOR_TRAJECTORIES},
    "trade": _FILTERS,
    "coverage": {*_FILTERS, *_BUDGETS},
    "Monte Carlo": {"quantity", "limit", *_BUDGETS},
}


@click.command(short_help="Draw a porkchop, a trade study, a share of targets or a trajectory.")
@click.argument("file", metavar="FILE.h5")
@options.flags(commands.PLOT)
@click.option("--porkchop", is_flag=True, help="Draw one target's grid.")
@click.option("--trajectory", is_flag=True, help="Draw a scan's best trajectory.")
@click.option("--coverage", is_flag=True, help="Draw the share of targets against the budget.")
@options.quiet_option
def plot(file: str, output: str | None, quiet: bool, **choices: Any) -> None:
    """Draw a file in the way that suits it, or as --porkchop, --trajectory or --coverage says.

    \b
    A scan                     the porkchop of its best target
    A scan with --vary         the trade: mass against that number, and Pareto fronts
    A scan with --keep target  the share of targets in reach
    A Monte Carlo file         the share that a budget reaches
    Saved solutions            the trajectory
    """
    named = [name for name in ("porkchop", "trajectory", "coverage") if choices.pop(name)]
    if len(named) > 1:
        raise click.UsageError(f"--{named[0]} and --{named[1]} are two plots; give one.")
    output, choices = output or Path(file).stem + ".png", options.given(choices)
    if "limit" in choices:
        choices["limit"] = commands.PLOT["limit"].read(choices["limit"])
    picture = named[0] if named else _suited(file, choices)
    if unused := sorted(choices.keys() - {"force", *_TAKEN[picture]}):
        flag = commands.PLOT[unused[0]].flag
        others = " or ".join(name for name, taken in _TAKEN.items() if unused[0] in taken)
        raise click.UsageError(f"{flag} is for {others} plots, not {picture} plots; drop it.")
    if picture in ("trade", "coverage"):
        asked = gpushape.query(file, **{n: choices.pop(n) for n in choices.keys() & _FILTERS})
        draw = gpushape.plot_trade if picture == "trade" else gpushape.plot_coverage
        draw(asked, output, **choices)
    elif picture == "porkchop":
        gpushape.plot_porkchop(file, output, **choices)
    elif picture == "trajectory":
        gpushape.plot_trajectory(file, output, **choices)
    else:
        gpushape.plot_montecarlo(file, output, **choices)
    if not quiet:
        note(f"Wrote {output}.")


def _suited(file: str, choices: dict[str, Any]) -> str:
    """The plot that the options call for or, if they leave it open, the file."""
    from gpushape.store.files import kind_of
    from gpushape.store.variants import boxes_of, chosen_values

    if (kind := kind_of(file)) == "solutions" or choices.keys() & _FOR_TRAJECTORIES:
        return "trajectory"
    if kind == "montecarlo":
        return "Monte Carlo"
    if choices.keys() & _BUDGETS:
        return "coverage"
    if choices.keys() & _FOR_PORKCHOPS:
        return "porkchop"
    scan = gpushape.open_scan(file)
    if len(boxes_of(chosen_values(scan, choices.get("vary")))) > 1:
        return "trade"
    is_one = "target" in choices or len(scan.targets) * len(scan.origin) == 1
    return "porkchop" if is_one or "depart_mjd" in scan.axes else "coverage"
