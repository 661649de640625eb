"""`gpushape compact`."""

import os
from typing import Any

import click

import gpushape
from gpushape.mission import commands
from gpushape_cli import options
from gpushape_cli.printing import note


@click.command(short_help="Write a compressed copy of a scan or of draws.")
@click.argument("file", metavar="FILE.h5")
@options.flags(commands.COMPACT, required=("output",))
@options.quiet_option
def compact(file: str, output: str, quiet: bool, **choices: Any) -> None:
    """Write a compressed copy of a finished scan or Monte Carlo run.

    Every command reads it as the original. With filters, only the targets of a scan that have a
    matching cell are kept, each with all its cells.
    """
    from gpushape.store.disk import size_text

    path = gpushape.compact(file, output, **options.given(choices))
    before, after = os.path.getsize(os.path.expanduser(file)), path.stat().st_size
    if not quiet:
        note(f"Wrote {output}: {size_text(after)}, from {size_text(before)}.")
