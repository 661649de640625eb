"""`gpushape evaluate`."""

from typing import Any

import click

import gpushape
from gpushape.mission import commands
from gpushape_cli import options
from gpushape_cli.printing import explain_statuses, print_rows
from gpushape_cli.progress import showing_notes


@click.command(short_help="Cost a list of transfers given by their end states.")
@click.argument("file", metavar="TRANSFERS.csv")
@options.flags(commands.EVALUATE)
@options.format_option
@options.quiet_option
def evaluate(file: str, output_format: str, quiet: bool, **settings: Any) -> None:
    """Cost a list of transfers, one a row.

    The columns are name, x0_km ... vz0_km_s, xf_km ... vzf_km_s and tof_days, and optionally revs,
    mu_km3_s2, mass_kg, thrust_n, isp_s and dry_mass_kg. A flag overrides its column in every row.
    """
    with showing_notes(quiet):
        result = gpushape.evaluate_file(file, **options.given(settings))
    print_rows(result.rows(), output_format, result.header)
    if not quiet:
        explain_statuses(result)
