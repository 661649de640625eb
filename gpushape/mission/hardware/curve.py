"""What the tables of thrusters and launchers share."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from gpushape.errors import InputError
from gpushape.mission.arrays import real_numbers

MOST_ROWS = 200  # a kernel looks through them at every node


class RowError(InputError):
    """Rows, counted from 0 in the order given, that make no sense. A reader adds their lines."""

    def __init__(self, what: str, rows: Sequence[int], reason: str) -> None:
        self.rows, self.reason = sorted(map(int, rows)), reason
        super().__init__(f"{what}, {counted('row', [row + 1 for row in self.rows])}: {reason}")

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


def counted(noun: str, numbers: Sequence[int]) -> str:
    """Such as "row 3" or "lines 4 and 7"."""
    return f"{noun}{'s' * (len(numbers) > 1)} {' and '.join(map(str, numbers))}"


@dataclass(frozen=True, repr=False)
class HardwareTable:
    """Columns of one length, which become tuples in the rising order of the first."""

    UNITS: ClassVar[dict[str, str]]  # of each column, as astropy spells them

    def __post_init__(self) -> None:
        columns = [
            np.atleast_1d(real_numbers(np, getattr(self, name), name, unit))
            for name, unit in self.UNITS.items()
        ]
        if {column.shape for column in columns} != {(len(columns[0]),)} or not len(columns[0]):
            raise InputError(f"{self._title} needs {', '.join(self.UNITS)} as lists of one length.")
        for name, column in zip(self.UNITS, columns, strict=True):
            self._refuse(~np.isfinite(column), f"{name} is {{:g}}; give a number.", column)
        self._check_each(*columns)
        table = np.column_stack(columns)
        rows, places = np.unique(table, axis=0, return_index=True)
        if len(rows) > MOST_ROWS:
            raise InputError(f"{self._title} has {len(rows)} rows; keep {MOST_ROWS} or fewer.")
        for row in range(1, len(rows)):
            if reason := self._conflict(rows[row - 1], rows[row]):
                raise RowError(self._title, places[row - 1 : row + 1].tolist(), reason)
        vars(self).update(zip(self.UNITS, map(tuple, rows.T.tolist()), strict=True))
        vars(self)["name"] = str(vars(self)["name"])

    @property
    def settings(self) -> dict[str, Any]:
        """As a file stores it, and as keywords that make it again."""
        found = {part.name: getattr(self, part.name) for part in fields(self)}
        return {name: list(v) if name in self.UNITS else v for name, v in found.items()}

    def rows(self) -> list[dict[str, float]]:
        """A dict for each row."""
        columns = zip(*(getattr(self, name) for name in self.UNITS), strict=True)
        return [dict(zip(self.UNITS, row, strict=True)) for row in columns]

    def __repr__(self) -> str:
        first = next(iter(self.UNITS))
        values = getattr(self, first)
        return f"<{self._title}: {len(values)} rows, {first} {values[0]:g} to {values[-1]:g}>"

    @property
    def _title(self) -> str:
        return f"{type(self).__name__} {vars(self)['name']}".strip()

    def _refuse(self, bad: np.ndarray, reason: str, values: np.ndarray) -> None:
        if bad.any():
            row = int(bad.argmax())
            raise RowError(self._title, [row], reason.format(values[row]))

    def _check_each(self, *columns: np.ndarray) -> None:
        raise NotImplementedError

    def _conflict(self, lower: np.ndarray, upper: np.ndarray) -> str | None:
        """Why two neighbouring rows cannot both be right."""
        raise NotImplementedError
