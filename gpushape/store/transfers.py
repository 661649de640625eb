"""Results in memory."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from gpushape.astro.elements import Array
from gpushape.astro.epochs import iso_date, to_datetime64
from gpushape.backends.batch import to_host
from gpushape.status import Status
from gpushape.store import showing
from gpushape.store.columns import Columns
from gpushape.store.datasets import optional
from gpushape.store.quantities import date_name

if TYPE_CHECKING:
    import pandas

_COUNTS = (
    "revs",
    "return_revs",
    "node_set",
    "burns",
    "tour",
)  # negative or NaN where there is none
# Columns that are not listed, such as a model's own, come after these and before the status.
_ORDER = (
    "tour",
    "name",
    "origin",
    "target",
    "encounter",
    "depart_mjd",
    "arrive_mjd",
    "leave_mjd",
    "return_mjd",
    "tof_days",
    "stay_days",
    "trip_days",
    "revs",
    "dv_km_s",
    "propellant_kg",
    "final_mass_kg",
    "peak_accel_mm_s2",
)


@dataclass(frozen=True, eq=False, repr=False)
class Transfers(Columns):
    """Arrays of one shape, a value a transfer. Each column is an attribute too: `result.dv_km_s`.

    `status` holds `Status` numbers. Where it is not `OK`, costs are NaN and `revs` is -1. An index
    or a mask picks transfers, as it would from each array. Rows that came from a `source`, a scan
    or solutions, can be handed to `optimize`, `refine` and `export`.
    """

    columns: Mapping[str, Array]
    source: Any = None

    def __getattr__(self, name: str) -> Array:
        columns = self.__dict__.get("columns", {})  # absent while unpickling
        if name not in columns:
            raise AttributeError(f"these results have no {name}; they have {', '.join(columns)}")
        return columns[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.columns]

    def __len__(self) -> int:
        return int(self.status.size)

    @overload
    def __getitem__(self, index: str) -> Array: ...

    @overload
    def __getitem__(self, index: Any) -> "Transfers": ...

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, str):
            return self.columns[index]
        # The ellipsis keeps one transfer an array, whatever its type.
        place = index if isinstance(index, tuple) else (index,)
        place += (...,) * all(part is not ... for part in place)
        return Transfers({name: a[place] for name, a in self.columns.items()}, self.source)

    def __iter__(self) -> Iterator["Transfers"]:
        return (self[place] for place in np.ndindex(self.shape))

    def __repr__(self) -> str:
        size = " × ".join(f"{n:,}" for n in self.shape) or "1"
        found = int(self.ok.sum())
        best = f", from {float(self.dv_km_s[self.ok].min()):.4g} km/s" if found else ""
        return f"<Transfers: {size}, {found:,} ok{best}>"

    def _repr_html_(self) -> str:
        first = np.unravel_index(np.arange(min(len(self), showing.SHOWN_ROWS)), self.shape or (1,))
        shown = self[first] if self.shape else self
        more = f"; the first {len(shown)}" * (len(shown) < len(self))
        return showing.html_table(repr(self).strip("<>") + more, shown.rows())

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of every column."""
        return self.status.shape

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each transfer, with dates as `datetime64` and the status by name."""
        pandas = optional("pandas")
        table = {name: np.ravel(to_host(values)) for name, values in self.columns.items()}
        for name in list(table):
            if date := date_name(name):
                table[date] = to_datetime64(table[name])
        labels = [status.label for status in Status]
        table["status"] = pandas.Categorical.from_codes(table["status"], labels)
        return pandas.DataFrame({name: table[name] for name in self.header})

    @property
    def ok(self) -> Array:
        """True where a transfer has a cost."""
        return self.status == int(Status.OK)

    @property
    def header(self) -> list[str]:
        """The keys of `rows`, with an ISO date before each epoch."""
        order = (*getattr(self.source, "varied", ()), *_ORDER)
        others = [name for name in self.columns if name not in (*order, "status")]
        names: list[str] = []
        for name in [*(name for name in order if name in self.columns), *others, "status"]:
            names += filter(None, [date_name(name), name])
        return names

    def rows(self) -> list[dict[str, Any]]:
        """A dict of plain values for each transfer, with None for no value and status names."""
        cells = {name: _plain(values) for name, values in self.columns.items()}
        cells["status"] = [Status(number).label for number in cells["status"]]
        for name in cells.keys() & _COUNTS:
            cells[name] = [None if n is None or n < 0 else int(n) for n in cells[name]]
        for name in self.columns:
            if date := date_name(name):
                dates = {mjd: iso_date(mjd) for mjd in set(cells[name]) - {None}}
                cells[date] = [dates.get(mjd) for mjd in cells[name]]
        header = self.header
        return [
            dict(zip(header, row, strict=True))
            for row in zip(*(cells[name] for name in header), strict=True)
        ]


def _plain(values: Array) -> list[Any]:
    values = np.ravel(to_host(values))
    if values.dtype == np.float32:  # by way of text, or 5.1 would print as 5.099999904632568
        values = values.astype(str).astype(float)
    return [None if value != value else value for value in values.tolist()]
