"""What the commands that solve legs share."""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from typing import TYPE_CHECKING, Any

from gpushape_cli import options
from gpushape_cli.printing import explain_statuses, note, print_rows
from gpushape_cli.progress import showing_progress

if TYPE_CHECKING:
    from gpushape import Solutions, Transfers


def run_solver(
    function: Callable[..., "Solutions"], source: Any, settings: dict[str, Any]
) -> "Solutions":
    """Call `function(source, **settings, progress=...)` and print its rows.

    `settings` are a command's parameters as click gives them. Of several tours that a search
    found, the rows are those of the best, unless `--top` asks for more.
    """
    from gpushape.store.files import check_not_source

    settings = options.given(settings)
    output_format, quiet = settings.pop("output_format"), settings.pop("quiet", False)
    if "output" in settings:
        check_not_source(settings["output"], source)
    every_tour = "top" in settings or function.__name__ == "optimize"
    try:
        with showing_progress(quiet) as progress:
            result = function(source, **settings, progress=progress)
    except KeyboardInterrupt as stop:
        if (best := getattr(stop, "best", None)) is not None:
            with suppress(OSError):  # the terminal may be what has gone
                _print(best, every_tour, output_format, quiet)
        raise
    _print(result, every_tour, output_format, quiet)
    if result.path and not quiet:
        note(f"Wrote {result.path}.")
    return result


def _print(result: "Solutions", every_tour: bool, output_format: str, quiet: bool) -> None:
    shown = result.all_legs if every_tour else result
    table = shown.brief if output_format == "table" else _with_burn_arcs(shown)
    print_rows(table.rows(), output_format, table.header)
    if not quiet:
        explain_statuses(table)
        if result.others:
            note("The tours that were kept, best first; --rank picks one to export or plot:")
            with redirect_stdout(sys.stderr):
                print_rows(result.tours.rows(), "table")


def _with_burn_arcs(solutions: "Solutions") -> "Transfers":
    """The table, with the arcs of optima as text."""
    import numpy as np

    from gpushape import Transfers

    if not any(item.kind == "optimal" for item in solutions.items):
        return solutions.table
    arcs = (item.arrays["burn_arcs_days"] if item.revs >= 0 else () for item in solutions.items)
    texts = [" ".join(f"{on:.6f}..{off:.6f}" for on, off in own) or None for own in arcs]
    return Transfers(
        {**solutions.table.columns, "burn_arcs_days": np.array(texts, object)}, solutions
    )
