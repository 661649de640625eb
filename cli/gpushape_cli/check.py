"""`gpushape check`."""

import click

from gpushape.errors import GpushapeError
from gpushape_cli import options
from gpushape_cli.printing import print_rows
from gpushape_cli.progress import showing_notes


@click.command(short_help="Check every model on this machine's backend, and measure its speed.")
@options.backend_option
@options.threads_option
@options.format_option
@options.quiet_option
def check(backend: str | None, threads: str | None, output_format: str, quiet: bool) -> None:
    """Run a grid from the Earth to Mars through every model, in both precisions.

    Each ΔV is compared with another backend's in float64, and then the grid is timed. The exit
    status is 1 if a model disagrees.
    """
    from gpushape.scanning.checkup import check_backend

    with showing_notes(quiet):
        rows = list(check_backend(backend, threads))
    print_rows(rows, output_format)
    if failed := [f"{row['model']} in {row['precision']}" for row in rows if not row["passed"]]:
        raise GpushapeError(f"Wrong results from {', '.join(failed)}; use another backend.")
