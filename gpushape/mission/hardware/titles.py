"""Which column of a thruster's or a launcher's table holds what, and in which unit."""

import re
from typing import NamedTuple

from gpushape.errors import InputError
from gpushape.tables import header_key


class Measure(NamedTuple):
    """Titles without their spaces, and the size of each unit in the one that we work in."""

    titles: str
    units: dict[str, float]


_POUND_KG = 0.45359237
_PER_SECOND = {"kg": 1.0, "g": 1e-3, "mg": 1e-6, "ug": 1e-9}
MEASURES = {
    "power": Measure(
        "(input|total|ppu|ppuinput|thruster|discharge|system|electric|electrical)?power(in|input)?"
        "|p|pin|pwr",
        {"kw": 1.0, "w": 1e-3, "watts": 1e-3, "kilowatts": 1.0, "kwe": 1.0, "we": 1e-3},
    ),
    "thrust": Measure(
        "thrust|force|t|f",
        {"mn": 1.0, "n": 1e3, "un": 1e-3, "newtons": 1e3, "millinewtons": 1.0},
    ),
    "isp": Measure("(total)?(isp|specificimpulse)", {"s": 1.0, "sec": 1.0, "seconds": 1.0}),
    "flow": Measure(
        "(total|xenon|propellant)?(mass)?flow(rate)?|mdot",
        {f"{m}{per}": size for m, size in _PER_SECOND.items() for per in ("_s", "_sec", "_per_s")}
        | {f"{m}_s_1": size for m, size in _PER_SECOND.items()},
    ),
    "c3": Measure(
        "(launch)?(c3|energy)|characteristicenergy",
        dict.fromkeys(("km2_s2", "km_2_s_2", "km2_s_2", "km2_sec2", "km_2_sec_2", "km_s_2"), 1.0)
        | {"m2_s2": 1e-6, "m_2_s_2": 1e-6},
    ),
    "vinf": Measure("(launch)?(vinf|vinfinity|excessspeed)", {"km_s": 1.0, "m_s": 1e-3}),
    "mass": Measure(
        "(launch|payload|injected|separated|spacecraft|delivered|max)?mass|payload|performance|m",
        {"kg": 1.0, "t": 1e3, "tonnes": 1e3, "mt": 1e3}
        | dict.fromkeys(("lb", "lbs", "lbm"), _POUND_KG),
    ),
}
_UNIT_WORDS = {word for m in MEASURES.values() for unit in m.units for word in unit.split("_")}
_SPELLINGS = str.maketrans({"²": "2", "µ": "u", "μ": "u", "∞": "inf", "ṁ": "mdot"})


class Titled(NamedTuple):
    """A column's place, and the size of its unit if its title names one."""

    position: int
    size: float | None


def read_title(title: str) -> tuple[str, str] | None:
    """The measure that a title names, and what follows its name."""
    words = header_key(title.translate(_SPELLINGS)).split("_")
    for count in range(min(len(words), 5), 0, -1):
        stem, rest = "".join(words[:count]), words[count:]
        for name, measure in MEASURES.items():
            if re.fullmatch(measure.titles, stem):
                rest = rest[1:] if rest[:1] == ["in"] else rest
                is_unit = "(" in title or "[" in title or set(rest) <= _UNIT_WORDS
                return (name, "_".join(rest)) if is_unit else None
    return None


def columns_of(header: list[str], measure: str, source: str) -> list[Titled]:
    """The columns that hold a measure: those with a whole word for a title, if there are any."""
    read = {place: read_title(title) for place, title in enumerate(header)}
    found = {place: named[1] for place, named in read.items() if named and named[0] == measure}
    worded = {p: unit for p, unit in found.items() if header_key(header[p]).find("_") != 1}
    worded = {p: unit for p, unit in worded.items() if len(header[p]) > 1}
    sizes = MEASURES[measure].units
    for place, unit in (worded or found).items():
        if unit and unit not in sizes:
            known = " or ".join(list(sizes)[:2])
            raise InputError(
                f"{source}: the unit of the column {header[place]!r} is not known; give it in "
                f"{known}, as in {measure}_{next(iter(sizes))}."
            )
    return [Titled(place, sizes.get(unit)) for place, unit in (worded or found).items()]
