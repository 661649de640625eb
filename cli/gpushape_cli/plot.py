"""`gpushape plot`."""

from pathlib import Path
from typing import Any

import click

import gpushape
from gpushape_cli import options
from gpushape_cli.printing import note


@click.command(short_help="Draw a scan's porkchop plot.")
@click.argument("file", metavar="FILE.h5")
@click.option("-o", "--output", metavar="PICTURE", help="PNG, PDF or SVG.  [default: FILE.png]")
@options.target_option
@click.option(
    "--quantity", metavar="NAME", help="A stored variable.  [default: propellant_kg, or dv_km_s]"
)
@click.option("--y-axis", metavar="auto|arrive|tof", help="[default: auto]")
@click.option("--limit", type=float, help="The top of the colour scale.")
@options.force_option
def plot(file: str, output: str | None, **choices: Any) -> None:
    """Draw the porkchop plot of one target of a scan, by default the best."""
    output = output or Path(file).stem + ".png"
    gpushape.plot_porkchop(file, output, **options.given(choices))
    note(f"Wrote {output}.")
