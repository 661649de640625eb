"""What the lines above a Horizons table say of its target, centre, units and frame."""

import re
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.constants import AU_KM, DAY_S
from gpushape.bodies.centres import SUN, rough_mu, same_centre
from gpushape.bodies.readers.request import Request
from gpushape.errors import InputError
from gpushape.tables.numbers import to_number

_SETTING = re.compile(r"\s*([A-Za-z][A-Za-z -]{3,20}?) *:(.*)")
_UNITS = {"AU-D": (AU_KM, DAY_S), "KM-S": (1.0, 1.0), "KM-D": (1.0, DAY_S)}
_BARYCENTRE = 0


@dataclass(frozen=True)
class HorizonsHeader:
    """`km` and `seconds` are the table's units; `labels` its columns, with JD and DATE."""

    name: str
    labels: list[str]
    km: float
    seconds: float
    mu_km3_s2: float
    equatorial: bool
    columns: dict[str, NDArray]


def parse_header(lines: list[str], request: Request) -> HorizonsHeader:
    """The header, or an error if the table is not one of geometric states about our centre."""
    # Only the last block counts: the footer of an earlier reply may come before it.
    start = max((i for i, line in enumerate(lines) if "Target body name" in line), default=0)
    lines = lines[start:]
    settings = {
        match[1].lower(): match[2].split("{")[0].strip()
        for match in map(_SETTING.match, lines)
        if match
    }

    def setting(key: str) -> str:
        return settings.get(key) or _refuse(
            request, f"has no line {key.capitalize()!r}", "keep the whole header above $$SOE"
        )

    name, labels = setting("target body name"), _labels(lines)
    if any(label.startswith("DATE__") or "R.A." in label for label in labels):
        _refuse(request, "is an OBSERVER table", "ask for ELEMENTS or VECTORS")
    if "JDUT" in labels:
        _refuse(request, "has its times in UT", "ask for TIME_TYPE=TDB")
    if not settings.get("output type", "GEOMETRIC").upper().startswith("GEOMETRIC"):
        _refuse(request, "has states corrected for light time", "ask for VEC_CORR=NONE")
    units = setting("output units")[:4].upper()
    if units not in _UNITS:
        _refuse(request, f"has the units {units!r}", "ask for KM-S or AU-D")
    km, seconds = _UNITS[units]
    mu = _centre_mu(setting("center body name"), settings, request)
    plane = settings.get("coordinate systm") or settings.get("coordinate system", "")
    equatorial = _is_equatorial(f"{setting('reference frame')} {plane}".strip(), request)
    magnitude = re.search(r"\bH= *(-?[0-9]*\.?[0-9]+)", "\n".join(lines))
    columns = {"H": np.array([float(magnitude[1])])} if magnitude else {}
    labels = ["JD" if label.startswith("JD") else label for label in labels]
    return HorizonsHeader(name, labels, km, seconds, mu, equatorial, columns)


def _labels(lines: list[str]) -> list[str]:
    """The column titles, which stand between the last two rules of stars."""
    rules = [i for i, line in enumerate(lines) if line.lstrip().startswith("****")][-2:]
    text = " ".join(lines[rules[0] + 1 : rules[1]]).upper() if len(rules) == 2 else ""
    text = re.sub(r"CALENDAR DATE *\(\w* *\)", "DATE", text)
    return [label.strip() for label in text.split("," if "," in text else None) if label.strip()]


def _centre_mu(centre: str, settings: dict[str, str], request: Request) -> float:
    """The GM that the table's elements are about, once the centre is known to be ours."""
    number = re.search(r"\((-?[0-9]{1,9})\)", centre)
    naif_id = int(number[1]) if number else None
    to_sun = "export it again with the Sun as centre (CENTER='500@10')"
    if naif_id == _BARYCENTRE:
        _refuse(request, "is centred on the solar-system barycentre, not on the Sun", to_sun)
    if settings.get("center-site name", "BODY CENTER").upper() != "BODY CENTER":
        _refuse(request, f"is centred on the site {settings['center-site name']!r}", to_sun)
    value, _, unit = (settings.get("keplerian gm") or settings.get("system gm", "")).partition(" ")
    stated = to_number(value) * (AU_KM**3 / DAY_S**2 if "au" in unit.lower() else 1)
    mu = stated if stated > 0 else rough_mu(naif_id or 0)
    if naif_id == SUN:
        request.require_sun()
    elif request.about_sun or (mu and not same_centre(request.mu_km3_s2, mu)):
        known = f" (about {mu:.4g} km³/s²)" if mu else ""
        what = "the Sun" if request.about_sun else f"a body with mu = {request.mu_km3_s2:.9g}"
        remedy = f"{to_sun}, or give that centre's --mu{known}"
        _refuse(request, f"is centred on {centre}, not on {what}", remedy)
    return stated if stated > 0 else request.mu_km3_s2


def _is_equatorial(frame: str, request: Request) -> bool:
    """Older replies say ICRF/J2000.0 for either plane, and name the plane on another line."""
    words = frame.lower()
    if re.search("1950|fk4|of date|node", words) or not re.search("icrf|2000", words):
        _refuse(request, f"is in the frame {frame!r}", "ask for ICRF with REF_PLANE=ECLIPTIC")
    return "ecliptic" not in words


def _refuse(request: Request, cause: str, remedy: str) -> NoReturn:
    raise InputError(f"the Horizons table {request.source} {cause}; {remedy}")
