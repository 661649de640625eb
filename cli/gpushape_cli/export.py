"""`gpushape export`."""

import math
from typing import Any

import click

import gpushape
from gpushape.mission import commands
from gpushape_cli import options
from gpushape_cli.printing import note


@click.command(short_help="Write a trajectory as CSV, CCSDS OEM or SPK.")
@click.argument("file", metavar="FILE.h5")
@options.flags(commands.EXPORT, required=("output",))
@options.quiet_option
def export(file: str, output: str, quiet: bool, **choices: Any) -> None:
    """Write the best trajectory of a scan, or of what refine, optimize or search saved.

    A CSV file has the state, mass and thrust in the source's frame. An OEM, and a SPICE kernel
    (.bsp or .spk), have the state in the ICRF and TDB.
    """
    paths = gpushape.export(file, output, **options.given(choices))
    burnt, dv = sum(p.propellant_kg for p in paths), sum(p.dv_km_s for p in paths)
    propellant = "" if math.isnan(burnt) else f", {burnt:.6g} kg of propellant"
    if not quiet:
        note(f"Wrote {output}: {dv:.6g} km/s{propellant}.")
