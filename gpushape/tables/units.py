"""The units that tables name, in titles, in cells and in the lines above them."""

import math
import re
from typing import NamedTuple

from gpushape.astro.constants import AU_KM, DAY_S, YEAR_DAYS


class Unit(NamedTuple):
    """`factor` gives km, km/s or degrees."""

    name: str
    dimension: str
    factor: float


_LENGTHS = {
    ("au", AU_KM): "au astronomical_unit astronomical_units",
    ("km", 1.0): "km kilometer kilometers kilometre kilometres",
    ("m", 1e-3): "m meter meters metre metres",
}
_TIMES = {
    ("s", 1.0): "s sec second",
    ("d", DAY_S): "d day days",
    ("yr", YEAR_DAYS * DAY_S): "yr year",
}
_ANGLES = {
    ("deg", 1.0): "deg degs degree degrees",
    ("rad", 180 / math.pi): "rad rads radian radians",
    ("arcsec", 1 / 3600): "arcsec",
}
# By spelling, as `header_key` leaves it: "km / s" is km_s, and "km s-1" is km_s_1.
UNITS = {
    **{
        spelling: Unit(name, dimension, factor)
        for dimension, table in (("length", _LENGTHS), ("angle", _ANGLES))
        for (name, factor), spellings in table.items()
        for spelling in spellings.split()
    },
    **{
        form.format(length, time): Unit(f"{over}/{under}", "speed", km / seconds)
        for (over, km), lengths in _LENGTHS.items()
        for (under, seconds), times in _TIMES.items()
        for length in lengths.split()
        for time in times.split()
        for form in ("{}_{}", "{}_per_{}", "{}_{}_1", "{}p{}")
    },
}
UNITS |= {"kms": UNITS["km_s"], "kms_1": UNITS["km_s"]}
NO_UNIT = {"", "1", "none", "na", "n_a", "unitless", "dimensionless", "text", "str", "string"}
_LONGEST_SPELLING_WORDS = 4


def header_key(title: str) -> str:
    """A column's title without case or punctuation: "TOF (days)" gives "tof_days"."""
    return re.sub(r"[\W_]+", "_", title.casefold()).strip("_")


def with_unit(title: str, unit: str) -> str:
    """A title that names its unit."""
    key = header_key(unit.replace("°", "deg"))
    if key in NO_UNIT or header_key(title).endswith(f"_{key}"):
        return title
    return f"{title} ({key})"


def unit_named(text: str) -> Unit | None:
    """The unit that the whole text spells, if any."""
    return UNITS.get(header_key(text.replace("°", " deg").replace("⁻¹", "-1")))


def units_in(text: str) -> list[Unit]:
    """Every unit that a phrase such as "km, km/s and radians" names."""
    found = []
    for phrase in re.split("[,;]", text):
        words = header_key(phrase).split("_")
        while words:
            counts = range(_LONGEST_SPELLING_WORDS, 0, -1)
            count = next((n for n in counts if "_".join(words[:n]) in UNITS), 0)
            found += [UNITS["_".join(words[:count])]] if count else []
            del words[: count or 1]
    return found
