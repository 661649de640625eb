"""The Minor Planet Center's one-line minor planets: MPCORB.DAT, NEA.txt, PHA.txt and the like."""

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.constants import AU_KM
from gpushape.bodies.columns import text_array
from gpushape.bodies.readers.mpc_lines import Fields, LineFormat
from gpushape.bodies.readers.packing import unpack_date, unpack_designation
from gpushape.tables.fixed import Records

_CLASSES = {
    **{0: "MBA", 1: "Atira", 2: "Aten", 3: "Apollo", 4: "Amor", 5: "Mars-crosser"},
    **{6: "Hungaria", 7: "Phocaea", 8: "Hilda", 9: "Trojan", 10: "Distant"},
}
_CLASS_BITS, _NEO_BIT, _PHA_BIT = 0x3F, 0x0800, 0x8000


def flag_columns(hex_flags: NDArray) -> Fields:
    """The columns class, neo and pha, from the four hexadecimal digits of flags."""
    flags = _each_distinct(
        hex_flags, lambda text: int(text, 16) if re.fullmatch("[0-9A-Fa-f]{4}", text) else -1
    ).astype(int)
    classes = np.array([_CLASSES.get(code, "") for code in range(_CLASS_BITS + 1)])

    def yes_or_no(bit: int) -> NDArray:
        return np.where(flags < 0, "", np.where(flags & bit, "Y", "N"))

    return {
        "class": classes[flags & _CLASS_BITS],
        "neo": yes_or_no(_NEO_BIT),
        "pha": yes_or_no(_PHA_BIT),
    }


def _fields(records: Records) -> tuple[NDArray, Fields, Fields]:
    packed, names = records.text(1, 7), records.text(167, 194)
    unnamed = np.flatnonzero(names == "")
    names[unnamed] = [unpack_designation(text) for text in packed[unnamed].tolist()]
    values = {
        "epoch": _each_distinct(records.text(21, 25), unpack_date),
        "mean": records.numbers(27, 35),
        "peri": records.numbers(38, 46),
        "node": records.numbers(49, 57),
        "i": records.numbers(60, 68),
        "e": records.numbers(71, 79),
        "a": records.numbers(93, 103) * AU_KM,
    }
    columns = {
        "packed": packed,
        "H": records.numbers(9, 13),
        "G": records.numbers(15, 19),
        "U": records.text(106, 106),
        "n_obs": records.numbers(118, 122),
        "n_opp": records.numbers(124, 126),
        **flag_columns(records.text(162, 165)),
    }
    return text_array(names), values, columns


def _each_distinct(cells: NDArray, convert: Callable[[str], float]) -> NDArray:
    distinct, where = np.unique(cells, return_inverse=True)
    return np.array([convert(cell) for cell in distinct.tolist()])[where]


FORMAT = LineFormat(
    NAME="MPC minor planets: au, degrees, TT, J2000 ecliptic",
    width=194,
    blank_columns=(8, 20, 26, 36, 37, 47, 48, 58, 59, 69, 70, 80, 92, 104),
    filled_columns=(21, 25),
    last_element_column=103,
    anchor=re.compile(r"(?<= )[A-L][0-9]{2}[1-9A-C][1-9A-V] [ 0-9-]{2}[0-9][.,][0-9]{3}"),
    anchor_column=21,
    fields=_fields,
)
