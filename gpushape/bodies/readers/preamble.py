"""What the titles and comments above a table's header say of it."""

import re
from typing import NamedTuple

from gpushape.astro.timescales import TIME_SCALES
from gpushape.bodies.conventions import Conventions
from gpushape.bodies.readers.frame_names import plane_named
from gpushape.bodies.readers.time_titles import kind_mentioned
from gpushape.tables import header_key
from gpushape.tables.units import units_in

# The keys of "key: value" lines, which are the titles of such columns too.
_KEYS = {
    "frame": "frame refframe referenceframe refplane referenceplane plane refsys referencesystem "
    "coordinatesystem coordsys coordsystem coordinateframe coordframe coordinates axes",
    "equinox": "equinox",
    "centre": "center centre centername centrename centralbody centerbody centrebody "
    "centerbodyname refcenter centerid",
    "origin": "origin primary attractor",
    "time_scale": "timescale timesystem timesys timetype epochscale epochtimescale",
    "epoch_kind": "epochkind epochformat epochtype epochunit epochunits timeformat timeform",
    "units": "units unit outputunits lengthunit lengthunits distanceunit distanceunits angleunit "
    "angleunits positionunit positionunits velocityunit velocityunits speedunit speedunits",
}
_TOPICS = {key: topic for topic, keys in _KEYS.items() for key in keys.split()}
_PAIR = re.compile(r"([A-Za-z][\w -]{2,24}?) *[:=] *(.+?)(?=[,;] *[A-Za-z][\w -]{2,24}[:=]|$)")
_MEASURES = re.compile(
    r"\b(?:angles?|lengths?|distances?|positions?|velocit(?:y|ies)|speeds?|states?|vectors?|"
    r"elements|units|axis)\b(?: are| is| given)*(?: in |: *| *[(\[])(?P<units>[^.]*)"
)
_TIMES = re.compile(r"\b(?:epochs?|times?|dates?)\b(?P<rest>.*)")
_ABOUT_THE_FILE = re.compile(r"creat|generat|export|download|retriev|saved|updat|quer|\brun\b")
_SCALE = re.compile(rf"\b({'|'.join(s for s in TIME_SCALES if s not in ('et', 'a1'))})\b")
_FRAME_WORDS = re.compile(r"equator(?!ial (?:radi|diam))|icr[fs]|eme ?2000|b1950|of date")
_CENTRE_WORDS = re.compile(r"barycentric|solar.system bary\w+|\bssb\b|geocentric")


class Preamble(NamedTuple):
    """`settings` are topics and values. `frame` and `centre` are mere mentions in prose."""

    settings: list[tuple[str, str]]
    conventions: Conventions
    frame: str
    centre: str


def topic_of(key: str) -> str | None:
    """What a setting or a column of this name speaks of."""
    return _TOPICS.get(header_key(key).replace("_", ""))


def read_preamble(text: str) -> Preamble:
    settings, prose = [], []
    for line in text.splitlines():
        line = re.sub(r"""[#%{}"']""", " ", line[:500]).strip(" -,;\t|")
        pairs = [(topic_of(key), value.strip()) for key, value in _PAIR.findall(line)]
        settings += [(topic, value) for topic, value in pairs if topic]
        if not pairs or not all(topic for topic, _ in pairs):
            prose.append(line.lower())
    units = [u for line in prose for m in _MEASURES.finditer(line) for u in units_in(m["units"])]
    of_times = " ; ".join(
        match["rest"]
        for line in prose
        if (match := _TIMES.search(line))
        and not _ABOUT_THE_FILE.search(line)
        and not re.search(r"\d:\d\d", line)
    )
    scales = {TIME_SCALES[name] for name in _SCALE.findall(of_times)}
    kind = kind_mentioned(of_times)
    times = Conventions(
        # "Launch dates for the year 2030" says nothing of the column of epochs.
        epoch_kind=None if kind == "year" and "decimal" not in of_times else kind,
        time_scale=scales.pop() if len(scales) == 1 else None,
    )
    whole = " ".join(prose)
    frame, centre = _FRAME_WORDS.search(whole), _CENTRE_WORDS.search(whole)
    is_ecliptic = "eclip" in whole and not (frame and plane_named(frame[0]) == "unsupported")
    return Preamble(
        settings,
        Conventions.of_units(units).or_else(times),
        next(line for line in prose if frame[0][:4] in line) if frame and not is_ecliptic else "",
        centre[0] if centre and "heliocentric" not in whole else "",
    )
