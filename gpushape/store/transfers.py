"""Results in memory."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpushape.astro.elements import Array
from gpushape.astro.epochs import iso_date
from gpushape.status import Status

_EPOCHS = ("depart_mjd", "arrive_mjd")
_COUNTS = ("revs", "node_set", "burns")  # negative or NaN where there is none
# Columns that are not listed, such as a model's own, come after these and before the status.
_ORDER = (
    "name",
    "origin",
    "target",
    "depart_mjd",
    "arrive_mjd",
    "tof_days",
    "revs",
    "dv_km_s",
    "propellant_kg",
    "peak_accel_mm_s2",
)


@dataclass(frozen=True, eq=False)
class Transfers:
    """Arrays of one shape, a value a transfer. Each column is an attribute too: `result.dv_km_s`.

    `status` holds `Status` numbers. Where it is not `OK`, costs are NaN and `revs` is -1.
    """

    columns: Mapping[str, Array]

    def __getattr__(self, name: str) -> Array:
        columns = self.__dict__.get("columns", {})  # absent while unpickling
        if name not in columns:
            raise AttributeError(f"these results have no {name}; they have {', '.join(columns)}")
        return columns[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.columns]

    def __len__(self) -> int:
        return int(self.status.size)

    @property
    def ok(self) -> Array:
        """True where a transfer has a cost."""
        return self.status == int(Status.OK)

    @property
    def header(self) -> list[str]:
        """The keys of `rows`, with an ISO date before each epoch."""
        others = [name for name in self.columns if name not in (*_ORDER, "status")]
        names = []
        for name in [*(name for name in _ORDER if name in self.columns), *others, "status"]:
            names += [name.removesuffix("mjd") + "date", name] if name in _EPOCHS else [name]
        return names

    def rows(self) -> list[dict[str, Any]]:
        """A dict of plain values for each transfer, with None for no value and status names."""
        cells = {name: _plain(values) for name, values in self.columns.items()}
        cells["status"] = [Status(number).label for number in cells["status"]]
        for name in cells.keys() & _COUNTS:
            cells[name] = [None if n is None or n < 0 else int(n) for n in cells[name]]
        for name in self.columns:
            if name in _EPOCHS:
                dates = {mjd: iso_date(mjd) for mjd in set(cells[name]) - {None}}
                cells[name.removesuffix("mjd") + "date"] = [dates.get(mjd) for mjd in cells[name]]
        header = self.header
        return [
            dict(zip(header, row, strict=True))
            for row in zip(*(cells[name] for name in header), strict=True)
        ]


def _plain(values: Array) -> list[Any]:
    values = np.ravel(values.get() if hasattr(values, "get") else values)
    if values.dtype == np.float32:  # by way of text, or 5.1 would print as 5.099999904632568
        values = values.astype(str).astype(float)
    return [None if value != value else value for value in values.tolist()]
