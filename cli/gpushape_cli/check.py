"""`gpushape check`."""

from typing import Any

import click

from gpushape.errors import GpushapeError
from gpushape.mission import commands
from gpushape.mission.given import Given
from gpushape_cli import options
from gpushape_cli.printing import print_rows
from gpushape_cli.progress import showing_notes


@click.command(short_help="Check every model on this machine's backend, and measure its speed.")
@options.flags(commands.CHECK)
@options.format_option
@options.quiet_option
def check(output_format: str, quiet: bool, **settings: Any) -> None:
    """Run a grid from the Earth to Mars through every model, in both precisions.

    Each ΔV is compared with another backend's in float64, and then the grid is timed. The exit
    status is 1 if a model disagrees.
    """
    from gpushape.costing.checkup import check_backend

    with showing_notes(quiet):
        rows = list(Given(commands.CHECK, settings).make(check_backend))
    print_rows(rows, output_format)
    if failed := [f"{row['model']} in {row['precision']}" for row in rows if not row["passed"]]:
        raise GpushapeError(f"Wrong results from {', '.join(failed)}; use another backend.")
