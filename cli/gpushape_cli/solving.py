"""What the commands that solve legs share."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from gpushape_cli import options
from gpushape_cli.printing import explain_statuses, note, print_rows
from gpushape_cli.progress import showing_progress

if TYPE_CHECKING:
    from gpushape.solve.results import Solutions


def run_solver(
    function: Callable[..., "Solutions"], source: Any, settings: dict[str, Any]
) -> "Solutions":
    """Call `function(source, **settings, progress=...)` and print its rows.

    `settings` are a command's parameters as click gives them, with those of `solver_options`.
    """
    from gpushape.store.files import check_not_source

    settings = options.given(settings)
    output_format, quiet = settings.pop("output_format"), settings.pop("quiet", False)
    if "output" in settings:
        check_not_source(settings["output"], source)
    with showing_progress(quiet) as progress:
        result = function(source, **settings, progress=progress)
    table = result.table
    print_rows(table.rows(), output_format, table.header)
    if not quiet:
        explain_statuses(table)
        if result.path:
            note(f"Wrote {result.path}.")
    return result
