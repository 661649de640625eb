"""`gpushape catalog`: what a file of bodies holds, or where they are at an epoch."""

import click

from gpushape.output.text import printable
from gpushape_cli import options
from gpushape_cli.printing import note, print_rows

# A table of elements is for a glance at what was read; a catalog can have a million rows.
_ROWS_AT_A_GLANCE = 20


@click.command(short_help="Show what a catalog holds, or its states at an epoch.")
@click.argument("file", type=click.Path())
@options.single_option(
    "--at", "epoch", metavar="EPOCH", help="Print positions and velocities at this time."
)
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
@options.single_option(
    "-n",
    "--limit",
    "rows_wanted",
    metavar="N|all",
    help=f"Print at most this many rows.  [default: all, but {_ROWS_AT_A_GLANCE} in a table of "
    "elements]",
)
@options.flags("mu_km3_s2", "units", "frame", "epoch_kind", "time_scale")
@options.format_option
@options.quiet_option
def catalog(
    file: str,
    epoch: str | None,
    targets: tuple[str, ...],
    where: tuple[str, ...],
    skipped: bool,
    rows_wanted: str | None,
    units: str | None,
    frame: str | None,
    epoch_kind: str | None,
    time_scale: str | None,
    mu_km3_s2: str | None,
    output_format: str,
    quiet: bool,
) -> None:
    """Show what is read from a catalog and what is skipped, or states at an epoch.

    FILE is an SBDB, MPC, Horizons, OEF, CCSDS, Lowell, XEphem or GTOC file, an SPK kernel, or a
    table of elements or states as text, JSON, Excel or Parquet.
    """
    from gpushape.astro.constants import MU_SUN_KM3_S2
    from gpushape.astro.epochs import parse_epoch
    from gpushape.bodies import SkippedRow, listing
    from gpushape.bodies.catalog import read_with_notes
    from gpushape.bodies.conventions import Conventions
    from gpushape.mission.typed_epochs import check_typed_epochs

    # With no rows, the summary is all that is printed.
    limit = 0 if rows_wanted == "0" else options.read_count(rows_wanted or "all")
    mjd = None if epoch is None else parse_epoch(epoch)
    everything, notes = read_with_notes(
        file,
        Conventions.from_options(units, frame, epoch_kind, time_scale),
        mu_km3_s2=MU_SUN_KM3_S2 if mu_km3_s2 is None else mu_km3_s2,
        span_mjd=None if mjd is None else (mjd, mjd),
    )
    check_typed_epochs(epoch, "--at", everything)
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
        click.echo("\n".join(_how_read(notes)))
    elif not quiet:
        for line in (summary, *_how_read(notes)):
            note(line)


def _how_read(notes: dict[str, str]) -> list[str]:
    width = max(map(len, notes))
    return ["Read as:", *(printable(f"  {what:{width}}  {how}") for what, how in notes.items())]
