"""Options that mean the same in every command.

Values reach the library as typed, under the names of its arguments, and the library checks them:
a flag, a key of a mission file and an argument then fail with the same message.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])


def combined(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """One decorator that adds several options, in the order given."""

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def given(options: dict[str, Any]) -> dict[str, Any]:
    """The options that the user typed, so that the rest keep the library's defaults."""
    return {name: value for name, value in options.items() if value not in (None, ())}


def single_option(*names: str, metavar: str, help: str) -> Callable[[Command], Command]:
    """An option that names one body or file. Click would keep the last of several in silence."""

    def only(_: click.Context, option: click.Parameter, typed: tuple[str, ...]) -> str | None:
        if len(set(typed)) > 1:
            raise click.BadParameter(f"it is given {len(typed)} times; give one.", param=option)
        return typed[0] if typed else None

    return click.option(*names, multiple=True, callback=only, metavar=metavar, help=help)


def read_count(text: str) -> int | None:
    """The value of -n, with None for all."""
    if text.lower() == "all":
        return None
    if not text.isdecimal() or len(text) > 18 or int(text) < 1:
        raise click.BadParameter(
            f"{text!r} cannot be used; give 1 or more, or all.", param_hint="-n"
        )
    return int(text)


format_option = click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "csv", "json"], case_sensitive=False),
    default="table",
    help="How rows are printed.  [default: table]",
)

force_option = click.option(
    "--force", is_flag=True, default=None, help="Replace the output file if it exists."
)

quiet_option = click.option(
    "-q", "--quiet", is_flag=True, help="No progress or notes; warnings and errors remain."
)

mu_option = click.option(
    "--mu", "mu_km3_s2", metavar="KM3/S2", help="The central body's GM.  [default: the Sun's]"
)

target_option = single_option(
    "--target", "--to", metavar="BODY", help="One target, by name, number or designation."
)

origin_option = single_option(
    "--from", "origin", metavar="BODY", help="One origin, of a scan that has several."
)

bodies_option = single_option(
    "--bodies", metavar="FILE", help="Named bodies, which replace built-in planets."
)

targets_options = combined(
    click.option("--to", multiple=True, metavar="BODY", help="A target; repeat it for more."),
    single_option("--catalog", metavar="FILE", help="Targets: all of its rows, or those of --to."),
    click.option(
        "--where", multiple=True, metavar="TEST", help='Filter the catalog, as in "H < 22".'
    ),
    bodies_option,
)

spacecraft_options = combined(
    click.option("--mass", "mass_kg", metavar="KG", help="Mass at departure."),
    click.option("--thrust", "thrust_n", metavar="N", help="The engine's greatest thrust."),
    click.option("--isp", "isp_s", metavar="S", help="Specific impulse."),
    click.option(
        "--dry-mass", "dry_mass_kg", metavar="KG", help="Mark transfers that end below this mass."
    ),
)

operations_options = combined(
    click.option(
        "--launch-vinf", "launch_vinf_km_s", metavar="KM/S", help="The most excess speed at launch."
    ),
    click.option("--c3", "c3_km2_s2", metavar="KM2/S2", help="The same, as launch energy."),
    click.option(
        "--arrival-vinf",
        "arrival_vinf_km_s",
        metavar="KM/S",
        help="The most excess speed on arrival.",
    ),
    click.option(
        "--duty-cycle", metavar="SHARE", help="The share of time that the engine can run."
    ),
    click.option(
        "--full-power-au",
        metavar="AU",
        help="Solar-electric: thrust falls as 1/r² beyond this distance.",
    ),
)

model_options = combined(
    click.option(
        "--model",
        metavar="NAME",
        help="rapid, keplerian, fuel, spline or lambert.  "
        "[default: fuel with a thrust, else keplerian]",
    ),
    click.option("--revs", metavar="auto|N|A..B", help="Revolution counts.  [default: auto]"),
    click.option(
        "--accuracy",
        metavar="FACTOR",
        help="Multiplies the node count: above 1 is closer, below 1 faster.  [default: 1]",
    ),
    click.option(
        "--min-thrust/--no-min-thrust",
        default=None,
        help="Also find the least thrust that makes each transfer (fuel).",
    ),
)

spline_options = combined(
    click.option(
        "--segments",
        metavar="N",
        help="Spline segments: one count, or six for p,f,g,h,k,H. Picks that model.  [default: 8]",
    ),
    click.option("--node-sets", metavar="K", help="Sets of interior nodes to try.  [default: 64]"),
)

backend_option = click.option("--backend", metavar="auto|cuda|cpu|numpy", help="[default: auto]")

threads_option = click.option("--threads", metavar="N", help="CPU threads.  [default: all cores]")

backend_options = combined(
    backend_option,
    click.option("--precision", metavar="float64|float32", help="[default: float64]"),
    threads_option,
)

cluster_options = combined(
    click.option("--workers", metavar="N", help="Start N local Dask workers, one for each GPU."),
    click.option("--scheduler", metavar="ADDRESS", help="Compute on a running Dask cluster."),
    click.option(
        "--wait", "wait_s", metavar="SECONDS", help="For a scheduler or a worker.  [default: 20]"
    ),
)

solver_options = combined(
    click.option(
        "--top",
        metavar="K|all",
        help="A scan's best K, or a list's first K.  [default: 10, or all]",
    ),
    click.option("--per-target", is_flag=True, default=None, help="Only each target's best."),
    click.option("-o", "--output", metavar="FILE.h5", help="Save them, for export and plot."),
    force_option,
    click.option("--threads", metavar="N", help="Legs solved at once.  [default: all cores]"),
    format_option,
    quiet_option,
)
