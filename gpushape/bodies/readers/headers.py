"""Which column holds which orbital element, and in what unit."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from gpushape.bodies.readers.time_titles import SPARE_RANK, read_time_title
from gpushape.tables import header_key
from gpushape.tables.units import UNITS, Unit

_LONGEST_TITLE = 100
# Titles without case, punctuation or unit.
_TITLES = {
    "a": "a sma semimajoraxis semimajor semiaxis",
    "q": "q qr rp periheliondist periheliondistance periapsisdistance periapsisradius",
    "apoapsis": "ad apheliondist apheliondistance apoapsisdistance apoapsisradius",
    "e": "e ec ecc eccentricity",
    "i": "i in inc incl inclination",
    "node": "om node raan lan ascnode ascendingnode longnode longascnode longitudeofascendingnode "
    "longitudeoftheascendingnode longitudeascendingnode ascendingnodelongitude bigomega",
    "peri": "w peri aop argp argper argperi argperiap argperiapsis argperihelion argofperiapsis "
    "argofperihelion argumentofperiapsis argumentofperihelion argumentofperigee "
    "perihelionargument argumentperihelion argumentperiapsis",
    "omega": "omega ω",
    "apse_longitude": "varpi longperi longitudeofperihelion longitudeofperiapsis",
    "mean": "ma m m0 meananomaly meananom manom",
    "true": "ta nu f ν θ theta trueanomaly trueanom",
    "mean_longitude": "meanlongitude",
    "eccentric": "ea eccentricanomaly eccanom",
    "anomaly": "anomaly",
    **{axis: f"{axis} r{axis} pos{axis} position{axis}" for axis in "xyz"},
    **{f"v{a}": f"v{a} {a}dot d{a}dt vel{a} velocity{a}" for a in "xyz"},
}
_QUANTITY = {title: quantity for quantity, titles in _TITLES.items() for title in titles.split()}
_PLANES = {
    **dict.fromkeys(("ecl", "eclip", "ecliptic", "eclipj2000"), "ecliptic"),
    **dict.fromkeys(("eq", "equ", "equatorial", "icrf", "eme2000"), "equatorial"),
}
_IDLE_WORDS = ("in", "tdb", "tt", "helio", "heliocentric")


class Meaning(NamedTuple):
    words: str
    dimension: str | None


MEANINGS = {
    "a": Meaning("semi-major axis", "length"),
    "q": Meaning("periapsis distance", "length"),
    "apoapsis": Meaning("apoapsis distance", "length"),
    "e": Meaning("eccentricity", None),
    "i": Meaning("inclination", "angle"),
    "node": Meaning("node", "angle"),
    "peri": Meaning("argument of periapsis", "angle"),
    "apse_longitude": Meaning("longitude of periapsis", "angle"),
    "mean": Meaning("mean anomaly", "angle"),
    "true": Meaning("true anomaly", "angle"),
    "eccentric": Meaning("eccentric anomaly", "angle"),
    "mean_longitude": Meaning("mean longitude", "angle"),
    "epoch": Meaning("epoch", "time"),
    "tp": Meaning("time of periapsis", "time"),
    **{axis: Meaning("position", "length") for axis in "xyz"},
    **{f"v{axis}": Meaning("velocity", "speed") for axis in "xyz"},
}
_IDENTIFIERS = {
    "full_name": "fullname numname designationandname objectfullname",
    "name": "name body object objectname target targetname asteroid",
    "pdes": "pdes des desig designation principaldesig",
    "number": "number num",
    "spkid": "spkid",
    "id": "id astid asteroidid objid objectid oid",
    "packed": "designationpacked packeddesignation",
}
_IDENTIFIER = {title: kind for kind, titles in _IDENTIFIERS.items() for title in titles.split()}


class Column(NamedTuple):
    """A column, and what its title says of it."""

    position: int
    unit: Unit | None = None
    frame: str | None = None
    epoch_kind: str | None = None
    time_scale: str | None = None


def is_element_header(header: Sequence[str]) -> bool:
    """Whether enough titles are known that the line was meant as such a header."""
    return len(classify(header)) >= 4


def having_at_least(count: int) -> Callable[[Sequence[str]], bool]:
    """A test for a header with this many known quantities."""
    return lambda header: len(classify(header)) >= count


def is_long_title(words: str) -> bool:
    """Whether several words are one title, as "mean anomaly" is and "node M" is not."""
    if min(map(len, words.split())) == 1:
        return False
    return bool(classify([words]) or identifier_of(words))


def is_quantity(title: str) -> bool:
    """Whether the title names an element, a coordinate or an epoch."""
    return _read_title(title) is not None


def identifier_of(title: str) -> str | None:
    """The standard name of a column that identifies bodies."""
    return _IDENTIFIER.get(header_key(title).replace("_", ""))


def classify(header: Sequence[str]) -> dict[str, list[Column]]:
    """The columns that may hold each quantity."""
    found: dict[str, list[Column]] = {}
    ranks: dict[int, int] = {}
    for position, title in enumerate(header):
        if read := _read_title(title):
            quantity, ranks[position], column = read
            found.setdefault(quantity, []).append(column._replace(position=position))

    def is_capital(column: Column) -> bool:
        return header[column.position].strip("'\"( ")[:1].isupper()

    # Q is the aphelion distance, unless the whole header was put in capitals.
    case_counts = not any(map(is_capital, found.get("e", [])))
    for column in list(found.get("q", [])):
        if case_counts and re.match(r"Q(?![A-Za-z])", header[column.position]):
            found["q"].remove(column)
            found.setdefault("apoapsis", []).append(column)
    # Omega is the node and omega the periapsis; one alone is whichever is still missing.
    omegas = found.pop("omega", [])
    if len(omegas) == 2 and is_capital(omegas[0]) != is_capital(omegas[1]):
        for column in omegas:
            found.setdefault("node" if is_capital(column) else "peri", []).append(column)
    elif len(omegas) == 1 and ("node" in found) != ("peri" in found):
        found["peri" if "node" in found else "node"] = omegas
    # Beside their small letters, pykep's W is the node and its E the eccentric anomaly.
    for quantity, letter, other in (("peri", "w", "node"), ("e", "e", "eccentric")):
        by_case = {
            header[c.position].split(" ")[0].split("_")[0]: c for c in found.get(quantity, [])
        }
        if {letter, letter.upper()} <= by_case.keys() and other not in found:
            found[quantity].remove(by_case[letter.upper()])
            found[other] = [by_case[letter.upper()]]
    for quantity, columns in found.items():
        best = min((ranks[column.position] for column in columns), default=0)
        found[quantity] = [column for column in columns if ranks[column.position] == best]
    # A column such as "time" is the epoch only if the orbit cannot do without one.
    is_spare = any(ranks[column.position] >= SPARE_RANK for column in found.get("epoch", []))
    if is_spare and "tp" in found and not found.keys() & {"mean", "true", "mean_longitude", "x"}:
        del found["epoch"]
    return {quantity: columns for quantity, columns in found.items() if columns}


@lru_cache(maxsize=4096)
def _read_title(title: str) -> tuple[str, int, Column] | None:
    """The quantity, the rank among rival columns (the lowest is taken), and what else is said."""
    if len(title) > _LONGEST_TITLE:
        return None
    if time := read_time_title(title):
        return time.quantity, time.rank, Column(0, None, None, time.kind, time.time_scale)
    words = header_key(title.replace("°", " deg").replace("⁻¹", "-1")).split("_")
    for count in range(len(words), 0, -1):
        stem, rest = "".join(words[:count]), [w for w in words[count:] if w not in _IDLE_WORDS]
        planes = {_PLANES[word] for word in rest if word in _PLANES}
        unit = "_".join(w for w in rest if w not in _PLANES and not (planes and w == "j2000"))
        if stem in _QUANTITY and len(planes) < 2 and (not unit or unit in UNITS):
            # M is the mean anomaly, and m beside it a mass.
            is_weak = title.split(" ")[0].lower() in ("m", "m0", "f")
            rank = is_weak * (1 + (title != "M")) + len(planes) + ("equatorial" in planes)
            return _QUANTITY[stem], rank, Column(0, UNITS.get(unit), min(planes, default=None))
    return None
