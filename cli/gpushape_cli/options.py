"""Flags, made from the library's table of options, and those that only a command line has.

Values reach the library as typed, under the names of its arguments, and the library checks them:
a flag, a key of a mission file and an argument then fail in the same way.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import click

from gpushape.mission.option import SWITCH, Option
from gpushape.mission.options import OPTIONS

Command = TypeVar("Command", bound=Callable[..., Any])


def flags(
    *options: Mapping[str, Option] | str, required: tuple[str, ...] = ()
) -> Callable[[Command], Command]:
    """A decorator that adds a command's options, or single ones by keyword, in that order."""
    chosen = [
        option
        for part in options
        for option in ([OPTIONS[part]] if isinstance(part, str) else part.values())
    ]

    def decorate(command: Command) -> Command:
        for option in reversed(chosen):
            command = _flag(option, option.keyword in required)(command)
        return command

    return decorate


def given(options: dict[str, Any]) -> dict[str, Any]:
    """The options that the user typed, so that the rest keep the library's defaults."""
    return {name: value for name, value in options.items() if value not in (None, ())}


def single_option(
    *names: str, default: Any = None, read: Callable[[Any], Any] | None = None, **details: Any
) -> Callable[[Command], Command]:
    """An option that cannot repeat. Click would keep the last of several in silence."""

    def only(_: click.Context, option: click.Parameter, typed: tuple[Any, ...] | None) -> Any:
        if len(set(typed or ())) > 1:
            raise click.BadParameter(
                f"it is given {len(typed or ())} times; give one.", param=option
            )
        value = typed[0] if typed else default
        return value if read is None else read(value)

    return click.option(*names, multiple=True, callback=only, **details)


def read_count(text: str) -> int | None:
    """The value of -n, with None for all."""
    if text.lower() == "all":
        return None
    if not text.isdecimal() or len(text) > 18 or int(text) < 1:
        raise click.BadParameter(
            f"{text!r} cannot be used; give 1 or more, or all.", param_hint="-n"
        )
    return int(text)


def _flag(option: Option, required: bool) -> Callable[[Command], Command]:
    names = option.flags.split()
    if option.metavar == SWITCH:
        name = f"{option.flag}/--no-{option.flag[2:]}" if option.negatable else option.flag
        return single_option(name, option.keyword, is_flag=True, help=option.help)
    details: dict[str, Any] = {"metavar": option.metavar, "help": option.help, "required": required}
    if option.repeats:
        return click.option(*names, option.keyword, multiple=True, **details)
    return single_option(*names, option.keyword, **details)


format_option = single_option(
    "--format",
    "output_format",
    type=click.Choice(["table", "csv", "json"], case_sensitive=False),
    default="table",
    help="How rows are printed.  [default: table]",
)
quiet_option = click.option(
    "-q", "--quiet", is_flag=True, help="No progress or notes; warnings and errors remain."
)
count_option = single_option(
    "-n", "count", default="10", read=read_count, metavar="N|all", help="Rows.  [default: 10]"
)
