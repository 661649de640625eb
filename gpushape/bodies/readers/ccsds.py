"""CCSDS orbit messages, as keywords or XML: an ephemeris (OEM) or one state (OPM)."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.timescales import TIME_SCALES
from gpushape.bodies.collection import Bodies
from gpushape.bodies.readers import state_table
from gpushape.bodies.readers.request import Request
from gpushape.errors import InputError
from gpushape.tables import BrokenRow, Table
from gpushape.tables.table import TEXT
from gpushape.tables.text import line_blocks

NAME = "CCSDS orbit message"
_SIGN = re.compile(r"\s*CCSDS_O[EPM]M_VERS\s*=|.*\bid\s*=\s*.CCSDS_O[EPM]M_VERS")
_KEYWORD = re.compile(r"([A-Z][A-Z0-9_]*) *= *(.*)")
_ELEMENT = re.compile(r"""<(?:\w+:)?(\w+)(?:\s+units=["']([^"']*)["'])?\s*>([^<]*)""")
_STATE = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_METADATA = ("OBJECT_NAME", "CENTER_NAME", "REF_FRAME", "TIME_SYSTEM")
_TITLES = ["name", "center_name", "ref_frame", "epoch_mjd", *_STATE[1:]]
# Segments meet at one epoch with two velocities, so the earlier is ended this much (1 ms) sooner.
_JOIN_DAYS = 1e-8


@dataclass
class _Segment:
    settings: dict[str, str] = field(default_factory=dict)
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


def recognises(opening: list[str]) -> bool:
    return any(_SIGN.match(line[:2000]) for line in opening[:50])


def read(text: str, request: Request) -> Bodies:
    if "CCSDS_OMM_VERS" in text[:5000]:
        raise InputError(f"{request.source} has mean elements (an OMM); give an OEM or an OPM")
    if "MAN_EPOCH_IGNITION" in text:
        request.warn("its manoeuvres are not flown; give an OEM of the path that includes them")
    segments, broken = [_Segment()], []
    for number, key, value in _xml(text) if text.lstrip()[0] == "<" else _keywords(text, request):
        if key in _METADATA and (segments[-1].rows or key in segments[-1].settings):
            segments.append(_Segment())
        last = segments[-1]
        if key in _METADATA:
            last.settings[key] = value
        elif key == "EPOCH":
            last.rows.append([value, *[""] * 6])
            last.lines.append(number)
        elif key in _STATE and last.rows:
            last.rows[-1][_STATE.index(key)] = re.sub(r" *\[(.*)\]", r" \1", value)
        elif not key and len(words := value.split()) in (7, 10):  # the last are accelerations
            last.rows.append(words[:7])
            last.lines.append(number)
        elif not key:
            broken.append(BrokenRow(number, f"not an epoch and a state: {value[:40]!r}"))
    return state_table.from_table(_table(segments, broken, request), request)


def _table(segments: list[_Segment], broken: list[BrokenRow], request: Request) -> Table:
    blocks: list[NDArray] = [np.empty((0, len(_TITLES)), TEXT)]
    lines = [np.empty(0, np.int64)]
    next_start: dict[str, float] = {}
    for segment in (segment for segment in reversed(segments) if segment.rows):
        if missing := [key for key in _METADATA if not segment.settings.get(key)]:
            raise InputError(f"{request.source} has states with no {missing[0]}; add that line")
        name, centre, frame, _ = map(segment.settings.__getitem__, _METADATA)
        cells, numbers = np.array(segment.rows, TEXT), np.array(segment.lines)
        mjd = _epochs(segment, Table(request.source, list(_STATE), cells, numbers), request)
        end = next_start.get(name, np.inf) if next_start.get(name, 0) > mjd[0] else np.inf
        next_start[name] = mjd[0]
        keep = ~(mjd > end + _JOIN_DAYS)
        cells[:, 0] = np.minimum(mjd, end - _JOIN_DAYS).astype(TEXT)
        # In these messages J2000 is the equator's frame, as it is in SPICE.
        above = np.array([name, centre, "EME2000" if frame.upper() == "J2000" else frame], TEXT)
        blocks.append(np.column_stack([np.tile(above, (len(cells), 1)), cells])[keep])
        lines.append(numbers[keep])
    cells, numbers = np.concatenate(blocks[::-1]), np.concatenate(lines[::-1])
    return Table(request.source, _TITLES, cells, numbers, broken)


def _epochs(segment: _Segment, table: Table, request: Request) -> NDArray[np.float64]:
    system = segment.settings["TIME_SYSTEM"]
    if system.lower() not in TIME_SCALES:
        raise InputError(
            f"{request.source} has the TIME_SYSTEM {system!r}; convert it to TDB, TT, TAI or UTC"
        )
    request.note("epoch_mjd", f"epoch, from dates in {system.upper()}")
    return table.epochs(0, time_scale=system.lower())


def _keywords(text: str, request: Request) -> Iterator[tuple[int, str, str]]:
    """Each line's number, keyword and value. A line of an ephemeris has no keyword."""
    in_covariance = False
    for first, lines in line_blocks(text, request.source):
        for number, line in enumerate(map(str.strip, lines), first):
            if line in ("COVARIANCE_START", "COVARIANCE_STOP"):
                in_covariance = line.endswith("START")
            elif line and not in_covariance and not line.startswith(("COMMENT", "META_", "#")):
                match = _KEYWORD.fullmatch(line)
                yield (number, match[1], match[2]) if match else (number, "", line)


def _xml(text: str) -> Iterator[tuple[int, str, str]]:
    """The same from XML, whose elements have the keywords' names."""
    number, counted, in_covariance = 1, 0, False
    for match in _ELEMENT.finditer(text):
        number, counted = number + text.count("\n", counted, match.start()), match.start()
        key, unit, value = match.groups()
        if key in ("covarianceMatrix", "stateVector", "metadata"):
            in_covariance = key == "covarianceMatrix"
        elif not in_covariance:
            yield number, key, html.unescape(value.strip()) + (f" [{unit}]" if unit else "")
