"""The Minor Planet Center's CometEls.txt, whose orbits are given by q and the perihelion time."""

import re

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.constants import AU_KM
from gpushape.astro.dates import calendar_to_mjd, compact_date_to_mjd
from gpushape.bodies.columns import text_array
from gpushape.bodies.readers.mpc_lines import Fields, LineFormat
from gpushape.bodies.readers.packing import unpack_designation
from gpushape.tables.fixed import Records


def _fields(records: Records) -> tuple[NDArray, Fields, Fields]:
    names, kinds, packed = records.text(103, 158), records.text(5, 5), records.text(6, 12)
    for row in np.flatnonzero(names == ""):
        number = records.text(1, 4)[row].lstrip("0")
        names[row] = f"{number}{kinds[row]}/{unpack_designation(packed[row])}".rstrip("/")
    date = (records.numbers(*span) for span in ((14, 18), (20, 21), (23, 29)))
    values = {
        "tp": calendar_to_mjd(*date, julian_before_1582=True),
        "q": records.numbers(31, 39) * AU_KM,
        "e": records.numbers(42, 49),
        "peri": records.numbers(52, 59),
        "node": records.numbers(62, 69),
        "i": records.numbers(72, 79),
        "epoch": compact_date_to_mjd(records.numbers(82, 89)),
    }
    columns = {
        "packed": packed,
        "class": kinds,
        "H": records.numbers(92, 95),
        "G": records.numbers(97, 100),
    }
    return text_array(names), values, columns


FORMAT = LineFormat(
    NAME="MPC comets: au, degrees, TT, J2000 ecliptic",
    width=158,
    blank_columns=(13, 19, 22, 30, 40, 41, 50, 51, 60, 61, 70, 71, 80, 81),
    filled_columns=(5, 18, 21),
    last_element_column=79,
    anchor=re.compile(r"(?<= )[ 0-9-][0-9]{3} [ 01][0-9] [ 0-3][0-9][.,][0-9]{2}"),
    anchor_column=15,
    fields=_fields,
)
