"""`gpushape export`."""

import math
from typing import Any

import click

import gpushape
from gpushape_cli import options
from gpushape_cli.printing import note

flight_options = options.combined(
    click.option("--rank", metavar="N", help="The row of gpushape top.  [default: 1]"),
    options.target_option,
    options.origin_option,
    click.option("--leg", metavar="N", help="A row of a solutions file, such as a tour's leg."),
)


@click.command(short_help="Write a trajectory as CSV or CCSDS OEM.")
@click.argument("file", metavar="FILE.h5")
@click.option("-o", "--output", required=True, metavar="FILE.csv|.oem", help="The file to write.")
@flight_options
@click.option("--depart", metavar="EPOCH", help="The date of a transfer that came with none.")
@click.option("--center", metavar="NAME", help="An OEM's centre.  [default: the body with its mu]")
@click.option(
    "--source-frame",
    metavar="ecliptic|icrf",
    help="The frame of the source's states, for an OEM.  [default: ecliptic, about the Sun]",
)
@options.force_option
@options.quiet_option
def export(file: str, output: str, quiet: bool, **choices: Any) -> None:
    """Write the best trajectory of a scan, or of what refine, optimize or search saved.

    A CSV file has the state, mass and thrust in the source's frame. An OEM has the state in the
    ICRF and TDB.
    """
    paths = gpushape.export(file, output, **options.given(choices))
    burnt, dv = sum(p.propellant_kg for p in paths), sum(p.dv_km_s for p in paths)
    propellant = "" if math.isnan(burnt) else f", {burnt:.6g} kg of propellant"
    if not quiet:
        note(f"Wrote {output}: {dv:.6g} km/s{propellant}.")
