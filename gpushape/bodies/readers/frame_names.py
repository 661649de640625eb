"""What the names that files give to frames and centres mean here."""

import re

from gpushape.bodies.centres import NAMES, SUN, centre_of
from gpushape.tables import header_key

_ECLIPTIC = re.compile(r"eclip|(?<![a-z])(?:ecl|eclm|ec|hae|emo2000)(?![a-z])|j2000ec|eclj2000")
_EQUATORIAL = re.compile(
    r"equat|icr[fs]|eme_?(?:2000|j2000)|[bgh]cr[fs]|fk5|j2000eq|(?<![a-z])(?:eq|equ|equm|eci)(?![a-z])"
)
_UNSUPPORTED = re.compile(
    r"19[0-9]{2}|[jb]20(?!00)[0-9]{2}|fk4|of_?date|(?<![a-z])[tm]od(?![a-z])|teme|itrf|ecef|iau_|"
    r"fixed|galactic|invariable|rotating|synodic|rtn|lvlh"
)
_BARYCENTRE = re.compile(r"(?<![a-z])(?:ssb|bcr[fs]|bary)|solar_?system")
_CENTRE_IN_FRAME = {
    "geocentric|gcr[fs]|(?<![a-z])eci(?![a-z])|earth_?(?:mj2000|icrf|cent)": "earth",
    _BARYCENTRE.pattern: "the solar-system barycentre",
}
_CENTRES = {name: naif_id for naif_id, name in NAMES.items()} | {
    **dict.fromkeys(("helio", "heliocentric", "heliocenter", "heliocentre", "sol"), SUN),
    **dict.fromkeys(("geocentric", "geocenter", "geocentre", "emb"), 399),
}
BARYCENTRE = 0


def plane_named(text: str) -> str | None:
    """One of ecliptic, equatorial and unsupported, or None if it is left open, as by J2000."""
    key = re.sub(r"iau_?(?:19)?(?:76|80)(?:_(?:19)?80)?", "", header_key(text))  # the obliquity
    if _UNSUPPORTED.search(key):
        return "unsupported"
    if _ECLIPTIC.search(key):
        return "ecliptic"
    return "equatorial" if _EQUATORIAL.search(key) else None


def centre_in_frame(text: str) -> str:
    """The centre that a frame's name implies, as GCRF does, or nothing."""
    key = header_key(text)
    return next((name for signs, name in _CENTRE_IN_FRAME.items() if re.search(signs, key)), "")


def centre_named(text: str) -> int | None:
    """The NAIF id of "Sun", "SSB", "500@10" or "Earth (399)"; a planet stands for its system."""
    key = header_key(text)
    if number := re.fullmatch(r"(?:.*[@(])?\s*([0-9]{1,3})(?:\.0)?\)?", text.strip()):
        naif_id = int(number[1])
        return 100 * naif_id + 99 if 0 < naif_id < 9 else naif_id
    if "solar_system" in key or key in ("solarsystembarycenter", "solarsystembarycentre"):
        return BARYCENTRE
    named = next((_CENTRES[word] for word in key.split("_") if word in _CENTRES), None)
    return BARYCENTRE if named is None and _BARYCENTRE.search(key) else named


def centre_fault(text: str, mu_km3_s2: float) -> str | None:
    """Why states about this centre cannot be used, if they cannot."""
    named, ours = centre_named(text), centre_of(mu_km3_s2)
    if named == ours or (ours is None and named not in (BARYCENTRE, *NAMES)):
        return None
    if named == BARYCENTRE:
        return (
            f"the centre is {text!r}, which is up to 1.5 million km from the Sun; export it again "
            "with the Sun as centre"
        )
    wanted = "the Sun" if ours == SUN else f"a body with mu = {mu_km3_s2:.9g}"
    return f"the centre is {text!r}, not {wanted}; export it again, or give that centre's --mu"
