"""The errors and the warning that gpushape raises on purpose.

A message names an option by its flag. It is shown so by a command, and with the keyword in the
flag's place everywhere else.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager

# A quoted value and a whole command to type stay as they are, wherever they are read.
_FLAG = re.compile(
    r"(?<!\w)'[^']*'|gpushape [a-z]+ .*?(?=[.;,] |\.?$)|(?<![^\s(])(--[a-z][a-z0-9-]*|-o)(?![\w/])",
    re.MULTILINE,
)
_in_a_command = False


@contextmanager
def naming_flags() -> Iterator[None]:
    """Have messages name flags, in every thread, while a command runs."""
    global _in_a_command
    before, _in_a_command = _in_a_command, True
    try:
        yield
    finally:
        _in_a_command = before


def _worded(message: str) -> str:
    if _in_a_command:
        return message
    from gpushape.mission.options import KEYWORDS

    return _FLAG.sub(lambda found: KEYWORDS.get(found[1], found[0]), message)


class GpushapeError(Exception):
    """A run that could not be finished. The command line exits with status 1."""

    def __str__(self) -> str:
        return _worded(super().__str__())


class InputError(GpushapeError, ValueError):
    """A value, option or file that cannot be used. The command line exits with status 2."""


class GpushapeWarning(UserWarning):
    """The run goes on, but something was skipped, ignored or is less exact than it looks."""

    def __str__(self) -> str:
        return _worded(super().__str__())
