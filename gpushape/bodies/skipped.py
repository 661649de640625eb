"""Rows of a catalog that cannot be used."""

from collections.abc import Sequence
from typing import NamedTuple

_NAMED_IN_SUMMARY = 5


class SkippedRow(NamedTuple):
    """`line` counts from 1; in a JSON file or a kernel it is the number of the record."""

    line: int
    name: str
    reason: str

    def __str__(self) -> str:
        return f"line {self.line}{f' {self.name!r}' if self.name else ''}: {self.reason}"


def summarise(skipped: Sequence[SkippedRow]) -> str:
    """A few of the rows, with an example of each kind of reason first."""
    kinds: dict[str, SkippedRow] = {}
    for row in skipped:
        kinds.setdefault("".join(filter(str.isalpha, row.reason))[:12], row)
    shown = list(dict.fromkeys([*kinds.values(), *skipped[:_NAMED_IN_SUMMARY]]))
    shown = sorted(shown[:_NAMED_IN_SUMMARY])
    more = len(skipped) - len(shown)
    rest = [f"and {more:,} more, which `gpushape catalog FILE --skipped` lists"] if more else []
    return "".join(f"\n  {row}" for row in (*shown, *rest))
