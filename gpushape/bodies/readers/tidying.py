"""Columns that only mean something together: a year, a month and a day, or a value and its unit."""

import re
from dataclasses import replace

import numpy as np

from gpushape.astro.dates import calendar_to_mjd
from gpushape.bodies.readers import headers
from gpushape.tables import Table, header_key
from gpushape.tables.table import TEXT

_YEAR = re.compile(r"(?:perturbed_)?epoch_year|perihelion_year|year_of_perihelion|tp_year")


def joined(table: Table) -> Table:
    """The table with each such group as one column."""
    keys = [header_key(title) for title in table.header]
    for key in filter(_YEAR.fullmatch, keys):
        parts = [key.replace("year", part) for part in ("year", "month", "day")]
        if set(parts) <= set(keys):
            table = _with_date(table, [keys.index(part) for part in parts], "epoch" in key)
    for position, key in enumerate(keys):
        stem = re.sub("_units?$", "", key)
        if stem not in (key, "epoch") and stem in keys and headers.is_quantity(stem):
            own = keys.index(stem)
            cells = np.strings.strip(table.cells[:, own] + " " + table.cells[:, position])
            cells = np.where(table.cells[:, own] == "", "", cells)
            table = table.with_column(own, table.header[own], cells)
    return table


def _with_date(table: Table, parts: list[int], is_epoch: bool) -> Table:
    """An MJD in place of the three columns, unless another column has the date whole."""
    quantity = "epoch" if is_epoch else "tp"
    mjd = calendar_to_mjd(*map(table.numbers, parts), julian_before_1582=True)
    if quantity in headers.classify([t for i, t in enumerate(table.header) if i not in parts]):
        return table
    table = replace(table, header=["" if i in parts else t for i, t in enumerate(table.header)])
    cells = np.where(np.isnan(mjd), "", mjd.astype(TEXT))
    return table.with_column(parts[0], f"{quantity}_mjd", cells)
