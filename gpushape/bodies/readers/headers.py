"""Which column holds which orbital element, and in what unit."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from gpushape.tables import header_key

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
    "anomaly": "anomaly",
    "epoch": "epoch epochosculation epochofosculation t0 date",
    "tp": "tp tperi peritime periheliontime timeofperihelion timeofperihelionpassage "
    "timeofperiapsis periheliondate",
    **{axis: axis for axis in ("x", "y", "z", "vx", "vy", "vz")},
}
_QUANTITY = {title: quantity for quantity, titles in _TITLES.items() for title in titles.split()}
_UNIT = re.compile(
    r"(?P<title>.+?)_(?P<unit>km_s|m_s|au_d|au|km|m|deg|rad|mjd2000|mjd|jd|cal)"
    r"(?:rees?|ians?|ay|ec)?(?:_tdb|_tt)?|(?P<bare>.+?)(?:_tdb|_tt)?"
)
_EPOCH_SCALES = {"mjd": "mjd", "jd": "jd", "jdtdb": "jd", "mjd2000": "mjd2000"}
_IDENTIFIERS = {
    "full_name": "fullname numname designationandname objectfullname",
    "name": "name body object objectname target targetname asteroid",
    "pdes": "pdes des desig designation principaldesig",
    "number": "number num",
    "spkid": "spkid",
    "id": "id astid asteroidid",
}
_IDENTIFIER = {title: kind for kind, titles in _IDENTIFIERS.items() for title in titles.split()}


class Column(NamedTuple):
    position: int
    unit: str | None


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


def identifier_of(title: str) -> str | None:
    """The standard name of a column that identifies bodies."""
    return _IDENTIFIER.get(header_key(title).replace("_", ""))


def classify(header: Sequence[str]) -> dict[str, list[Column]]:
    """The columns that may hold each quantity."""
    found: dict[str, list[Column]] = {}
    for position, title in enumerate(header):
        match = _UNIT.fullmatch(header_key(title.replace("°", " deg")))
        if match is None:
            continue
        stem, unit = (match["title"] or match["bare"]).replace("_", ""), match["unit"]
        quantity = _QUANTITY.get(stem)
        if stem in _EPOCH_SCALES:
            quantity, unit = "epoch", _EPOCH_SCALES[stem]
        if quantity:
            found.setdefault(quantity, []).append(Column(position, unit))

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
    # M is the mean anomaly, and m beside it a mass; likewise "date" beside "epoch".
    for quantity, weak in (("mean", ("m", "m0")), ("true", ("f",)), ("epoch", ("date", "t0"))):
        columns = found.get(quantity, [])
        strong = [c for c in columns if header[c.position].split(" ")[0].lower() not in weak]
        found[quantity] = strong or [c for c in columns if header[c.position] == "M"] or columns
    return {quantity: columns for quantity, columns in found.items() if columns}
