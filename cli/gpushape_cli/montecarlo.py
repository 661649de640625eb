"""`gpushape montecarlo`."""

from typing import Any

import click

import gpushape
from gpushape_cli import options
from gpushape_cli.printing import note, print_rows
from gpushape_cli.progress import showing_progress

budget_options = options.combined(
    click.option(
        "--budget",
        "budget_kg",
        multiple=True,
        metavar="KG",
        help="A propellant budget for Monte Carlo shares; repeat it for more.",
    ),
    click.option(
        "--dv-budget", "budget_km_s", multiple=True, metavar="KM/S", help="The same, in ΔV."
    ),
)


@click.command(short_help="Cost random transfers over a catalog, or over an orbit's uncertainty.")
@click.argument("mission", required=False, metavar="[MISSION.toml]")
@options.single_option("--from", "origin", metavar="BODY", help="The body to leave from.")
@options.targets_options
@options.mu_option
@click.option(
    "--clones/--no-clones", default=None, help="Draw the target's orbit from its uncertainty."
)
@click.option("--depart", metavar="DRAWN", help="Departure epochs.")
@click.option("--tof", "tof_days", metavar="DRAWN", help="Flight times in days.")
@click.option("--arrive", metavar="DRAWN", help="Arrival epochs, in place of --tof.")
@options.spacecraft_options
@click.option("--samples", metavar="N", help="The number of draws.  [default: 65536]")
@click.option("--seed", metavar="S", help="[default: a new one, which is stored]")
@click.option("--sampler", metavar="random|sobol", help="[default: random]")
@budget_options
@click.option(
    "--confidence",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    default=0.95,
    metavar="SHARE",
    help="Of the intervals.  [default: 0.95]",
)
@options.operations_options
@options.model_options
@options.spline_options
@click.option(
    "--keep", metavar="inputs|states", help="states adds both end states.  [default: inputs]"
)
@options.backend_options
@options.cluster_options
@click.option("-o", "--output", metavar="FILE.h5", help="[default: MISSION.h5]")
@click.option(
    "--resume", is_flag=True, default=None, help="Go on with an output, or summarise it again."
)
@options.force_option
@options.format_option
@options.quiet_option
def montecarlo(confidence: float, output_format: str, quiet: bool, **settings: Any) -> None:
    """Draw transfers, cost them into an HDF5 file, and print what share is reachable.

    \b
    Targets are drawn evenly. A time (DRAWN) or a spacecraft value is one of:
      VALUE   A..B   loguniform:A..B   triangular:A,MODE,B   choice:A,B,C
      normal:MEAN,SIGMA[,A..B]   lognormal:MEDIAN,FACTOR[,A..B]

    MISSION.toml holds the same options under the same names; flags override it.
    """
    from gpushape.sampling.summary import explanation

    with showing_progress(quiet) as progress:
        result = gpushape.montecarlo(**options.given(settings), progress=progress)
    rows = result.summary(confidence=confidence)
    print_rows(rows, output_format)
    if rows[-1]["value"] is None:
        note(f"No transfer has a cost: {result.why_none()}.")
    elif not quiet:
        level = f"low..high is a {100 * confidence:g} % interval, and a blank budget is any cost."
        note(" ".join([level, *explanation(result.study, len(result.targets) > 1)]))
