"""`gpushape search`."""

from typing import Any

import click

import gpushape
from gpushape.mission import commands
from gpushape_cli import options
from gpushape_cli.solving import run_solver


class _PlacingAssists(click.Command):
    """A --via that is typed between two visits belongs to that leg. Click forgets the order."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        *_, typed = self.make_parser(ctx).parse_args(list(args))
        rest = super().parse_args(ctx, args)
        names = [option.name for option in typed]
        legs = [names[:at].count("visits") - 1 for at, name in enumerate(names) if name == "via"]
        count = names.count("visits") - 1
        if any(0 <= leg < count for leg in legs):
            if not all(0 <= leg < count for leg in legs):
                raise click.UsageError(
                    "Put every --via between two of the visits, or all of them after the last.", ctx
                )
            pairs = list(zip(legs, ctx.params["via"], strict=True))
            ctx.params["via"] = [[via for at, via in pairs if at == leg] for leg in range(count)]
        return rest


@click.command(
    cls=_PlacingAssists, short_help="Find the best epochs in windows, with gravity assists or none."
)
@click.argument("mission", required=False, metavar="[MISSION.toml]")
@options.flags(commands.SEARCH)
@options.format_option
@options.quiet_option
def search(mission: str | None, **settings: Any) -> None:
    """Find the epochs of least propellant for a sequence of visits, and list its legs.

    \b
    gpushape search --visit earth@2028-01-01..2029-06-01 --visit mars@2030-01-01..2032-01-01 \\
                    --mass 1500 --thrust 0.36 --isp 3000 --optimize -o mars-best.h5

    \b
    gpushape search --visit earth@2026-01-01..2030-01-01 --via mars \\
                    --visit jupiter@2030-01-01..2038-01-01 --mass 20000 --thrust 2.26 --isp 6000

    MISSION.toml holds the same options under the same names; flags override it.
    """
    run_solver(gpushape.search, mission, settings)
