"""`gpushape info`."""

import click

import gpushape
from gpushape_cli import options
from gpushape_cli.printing import print_rows


@click.command(short_help="Show the backends, or a file's settings and progress.")
@click.argument("file", required=False, metavar="[FILE.h5]")
@options.format_option
@options.quiet_option  # it has no notes, but scripts pass -q to every command
def info(file: str | None, output_format: str, quiet: bool) -> None:
    """Show the backends and devices of this machine, or a file's settings and progress."""
    if file is None:
        from gpushape.backends import probe_backends

        keys = ("backend", "available", "detail")
        print_rows([dict(zip(keys, row, strict=True)) for row in probe_backends()], output_format)
        return
    from gpushape.store.reader import read_header

    header = read_header(file)
    openers = {"scan": "open_scan", "solutions": "open_solutions", "montecarlo": "open_montecarlo"}
    opened = getattr(gpushape, openers[header.kind])(file) if header.kind in openers else header
    facts = opened.describe()
    if output_format == "table":
        print_rows([{"item": key, "value": _text(value)} for key, value in facts.items()], "table")
    else:
        print_rows([facts], output_format)


def _text(value: object) -> str:
    if isinstance(value, dict):  # a thruster or a launcher
        return f"{value['name'] or 'a table'} (--format json has its rows)"
    return str(value)
