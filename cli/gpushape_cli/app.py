"""The command group: finds each command, and turns errors into messages and exit statuses."""

import contextlib
import importlib
import io
import signal
import sys
import warnings
from typing import Any

import click

from gpushape.errors import GpushapeError, GpushapeWarning, InputError, naming_flags
from gpushape.interrupts import Terminated, noticing_interrupts
from gpushape.version import VERSION
from gpushape_cli.printing import note

# Each is a module here, with a click command of the same name. `--help` imports them all, so
# they import the library inside their functions.
COMMANDS = (
    "scan",
    "montecarlo",
    "top",
    "query",
    "plot",
    "report",
    "search",
    "tour",
    "export",
    "evaluate",
    "refine",
    "optimize",
    "compact",
    "catalog",
    "library",
    "paper",
    "info",
    "check",
)

_SIGNALLED = 128  # a shell adds the signal's number to this: 130 after Ctrl-C


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return getattr(importlib.import_module(f"gpushape_cli.{cmd_name}"), cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A name that the terminal's code page lacks must not end the run.
            sys.stdout.reconfigure(errors="backslashreplace")
        with noticing_interrupts(), naming_flags(), warnings.catch_warnings():
            warnings.simplefilter("default", GpushapeWarning)
            warnings.showwarning = lambda message, *_, **__: note(f"Warning: {message}")
            try:
                return super().invoke(ctx)
            except BrokenPipeError:
                raise  # click ends quietly, as `| head` expects
            except KeyboardInterrupt as stop:
                number = stop.number if isinstance(stop, Terminated) else signal.SIGINT
                what = f"Stopped by {stop}." if isinstance(stop, Terminated) else "Interrupted."
                with contextlib.suppress(OSError):  # the terminal may be what has gone
                    note(" ".join([what, *getattr(stop, "__notes__", ())]))
                sys.exit(_SIGNALLED + number)
            except MemoryError:
                note("Error: out of memory; ask for less at once, or close other programs")
                ctx.exit(1)
            except (GpushapeError, OSError) as error:
                note(f"Error: {error}")
                ctx.exit(2 if isinstance(error, InputError) else 1)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(VERSION, prog_name="gpushape")
def main() -> None:
    """Low-thrust rendezvous costs for millions of transfers.

    \b
    gpushape scan --from earth --to mars --depart 2028-01-01..2031-01-01 \\
                  --tof 300..1500 --step 5 -o mars.h5
    gpushape plot mars.h5 -o porkchop.png

    Epochs are ISO dates, MJD, JD or mjd2000:N, all in TDB.
    """
