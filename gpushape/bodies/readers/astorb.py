"""Lowell Observatory's astorb.dat."""

import re

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.constants import AU_KM
from gpushape.astro.dates import compact_date_to_mjd
from gpushape.bodies.columns import text_array
from gpushape.bodies.readers.mpc_lines import Fields, LineFormat
from gpushape.tables.fixed import Records


def _fields(records: Records) -> tuple[NDArray, Fields, Fields]:
    number, name = records.text(1, 6), records.text(8, 25)
    # An inclination of 100° or an axis of 1,000 au takes the space before its field.
    values = {
        "epoch": compact_date_to_mjd(records.numbers(107, 114)),
        "mean": records.numbers(116, 125),
        "peri": records.numbers(127, 136),
        "node": records.numbers(138, 147),
        "i": records.numbers(148, 157),
        "e": records.numbers(159, 168),
        "a": records.numbers(169, 181) * AU_KM,
    }
    columns = {
        "H": records.numbers(43, 47),
        "G": records.numbers(49, 53),
        "diameter": records.numbers(60, 64),
        "data_arc": records.numbers(96, 100),
        "n_obs": records.numbers(101, 105),
    }
    names = np.where(number == "", name, np.strings.add(np.strings.add("(", number), ") " + name))
    return text_array(names), values, columns


FORMAT = LineFormat(
    NAME="Lowell astorb: au, degrees, TT, J2000 ecliptic",
    width=182,
    blank_columns=(7, 26, 106, 115, 126, 137, 158, 182),
    filled_columns=(107, 114),
    last_element_column=181,
    anchor=re.compile(r"(?<= )[12][0-9]{7}(?: [ 0-9]{2}[0-9][.,][0-9]{6}){3}"),
    anchor_column=107,
    fields=_fields,
)
