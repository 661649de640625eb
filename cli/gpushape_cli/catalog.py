"""`gpushape catalog`: what a file of bodies holds, or where they are at an epoch."""

import click

from gpushape.output.text import printable
from gpushape_cli import options
from gpushape_cli.printing import note, print_rows

# A table of elements is for a glance at what was read; a catalog can have a million rows.
_ROWS_AT_A_GLANCE = 20


@click.command(short_help="Show what a catalog holds, or its states at an epoch.")
@click.argument("file", type=click.Path())
@click.option("--at", "epoch", metavar="EPOCH", help="Print positions and velocities at this time.")
@click.option(
    "--to",
    "--target",
    "targets",
    metavar="BODY",
    multiple=True,
    help="Only this body; repeat it for more.",
)
@click.option(
    "--where", multiple=True, metavar="TEST", help='Only bodies that meet it, as in "H < 22".'
)
@click.option("--skipped", is_flag=True, help="List the rows that cannot be used, and why.")
@click.option(
    "-n",
    "--limit",
    "rows_wanted",
    metavar="N|all",
    help=f"Print at most this many rows.  [default: all, but {_ROWS_AT_A_GLANCE} in a table of "
    "elements]",
)
@options.mu_option
@options.format_option
@options.quiet_option
def catalog(
    file: str,
    epoch: str | None,
    targets: tuple[str, ...],
    where: tuple[str, ...],
    skipped: bool,
    rows_wanted: str | None,
    mu_km3_s2: str | None,
    output_format: str,
    quiet: bool,
) -> None:
    """Show what is read from a catalog and what is skipped, or states at an epoch.

    FILE is an SBDB, MPC, Horizons or GTOC file, an SPK kernel, or a table of elements.
    """
    from gpushape.astro.constants import MU_SUN_KM3_S2
    from gpushape.astro.epochs import parse_epoch
    from gpushape.bodies import SkippedRow, listing, read_catalog

    # With no rows, the summary is all that is printed.
    limit = 0 if rows_wanted == "0" else options.read_count(rows_wanted or "all")
    mjd = None if epoch is None else parse_epoch(epoch)
    everything = read_catalog(
        file,
        mu_km3_s2=MU_SUN_KM3_S2 if mu_km3_s2 is None else mu_km3_s2,
        span_mjd=None if mjd is None else (mjd, mjd),
    )
    bodies = everything.take([everything.find(name) for name in targets]) if targets else everything
    for condition in where:
        bodies = bodies.where(condition)
    summary = f"{file}: {len(everything)} read, {len(everything.skipped)} skipped"
    if bodies is not everything:
        summary += f", {len(bodies)} selected"
    is_glance = output_format == "table" and mjd is None and not skipped
    if is_glance and rows_wanted is None:
        limit = _ROWS_AT_A_GLANCE

    if skipped:
        rows = [row._asdict() for row in everything.skipped[:limit]]
        print_rows(rows, output_format, SkippedRow._fields)
    else:
        shown = bodies.take(range(len(bodies))[:limit])
        columns = (
            listing.elements(shown, brief=is_glance) if mjd is None else listing.states(shown, mjd)
        )
        cells = zip(*(values.tolist() for values in columns.values()), strict=True)
        rows = [dict(zip(columns, row, strict=True)) for row in cells]
        print_rows(rows, output_format, list(columns))
        if len(shown) < len(bodies):
            summary += f"; {len(shown)} shown (-n all gives the rest)"
    if is_glance:
        click.echo(
            printable(f"{summary}. Columns for --where: {', '.join(listing.filters(bodies))}")
        )
    elif not quiet:
        note(summary)
