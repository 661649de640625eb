"""`gpushape scan`."""

from typing import Any

import click

import gpushape
from gpushape.mission import commands
from gpushape.mission.options import OPTIONS
from gpushape_cli import options
from gpushape_cli.printing import note
from gpushape_cli.progress import showing_progress
from gpushape_cli.top import print_top

_MOST_LINES = 6
_LIMITS = {
    "budget_kg": "within {:g} kg",
    "budget_km_s": "within {:g} km/s",
    "delivers_kg": "with {:g} kg delivered",
}


@click.command(short_help="Cost a grid of targets, departures and flight times.")
@click.argument("mission", required=False, metavar="[MISSION.toml]")
@options.flags(commands.SCAN)
@options.flags("within_percent")
@options.count_option
@options.format_option
@options.quiet_option
def scan(
    within_percent: str | None, count: int | None, output_format: str, quiet: bool, **settings: Any
) -> None:
    """Cost every pairing of target, departure and flight time into an HDF5 file, and list the best.

    MISSION.toml holds the same options under the same names; flags override it. With more targets
    than rows, the list has the best of each.
    """
    ranking = {}
    if within_percent is not None:
        ranking["within_percent"] = OPTIONS["within_percent"].read(within_percent)
        if (settings["keep"] or "").lower() == "target":
            raise click.UsageError("--within chooses among cells; leave out --keep target.")
    with showing_progress(quiet) as progress:
        result = gpushape.scan(**options.given(settings), progress=progress)
    crowded = count is not None and len(result.origin) * len(result.targets) > count
    print_top(result, output_format, quiet, n=count, per_target=crowded, **ranking)
    if not quiet and len(result.targets) > 1:
        _note_coverage(result)


def _note_coverage(result: "gpushape.Scan") -> None:
    """A line for each spacecraft."""
    found = gpushape.query(result).coverage()
    rows, each = found.rows(), len(found.limits) + 1
    phrase, what = _LIMITS[found.limit_name], "pairs" if len(result.origin) > 1 else "targets"
    for place, variant in enumerate(found.variants[:_MOST_LINES]):
        *within, every = rows[place * each : (place + 1) * each]
        craft = "".join(f", {name} {value:g}" for name, value in variant.items())
        counts = [f"{row['count']:,} {phrase.format(row[found.limit_name])}" for row in within]
        share = f"{100 * every['count'] / max(found.total, 1):.3g} %"
        whole = f"In reach{craft}: {every['count']:,} of {found.total:,} {what} ({share})"
        note("; ".join([whole, *counts]) + ".")
    if len(found.variants) > _MOST_LINES:
        note("gpushape query --coverage lists the other values.")
