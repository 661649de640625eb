"""The text that JPL Horizons gives for ELEMENTS and VECTORS, plain or CSV, one reply or many."""

import re

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.counts import JD_OF_MJD_ZERO
from gpushape.astro.elements import equinoctial_to_state
from gpushape.astro.epochs import text_to_mjd
from gpushape.astro.frames import equatorial_to_ecliptic
from gpushape.astro.kepler import classical_to_equinoctial
from gpushape.bodies.collection import Bodies
from gpushape.bodies.readers.horizons_header import HorizonsHeader, parse_header
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.tracks import from_samples
from gpushape.bodies.skipped import SkippedRow
from gpushape.errors import InputError
from gpushape.tables.numbers import to_number
from gpushape.tables.text import line_blocks

NAME = "Horizons table, in the units and frame that its header names"
_SIGNS = re.compile(
    r"\s*(?:\$\$SOE|API SOURCE: NASA/JPL Horizons|Target body name:|JPL/HORIZONS |Ephemeris / )"
)
_VECTORS, _ELEMENTS = ("X", "Y", "Z", "VX", "VY", "VZ"), ("A", "EC", "IN", "OM", "W", "TA")
_TIME_LINE = re.compile(r"\s*(?:(?P<jd>\d{6,7}\.\d+)(?![\dE])\s*(?:=|$)|(?P<date>A\.D\. \S+ \S+))")
_PAIR = re.compile(r"(\w{1,12}) *= *(\S+)")
Record = tuple[int, dict[str, str]]


def recognises(opening: list[str]) -> bool:
    return any(_SIGNS.match(line) for line in opening)


def read(text: str, request: Request) -> Bodies:
    lines = [line for _, block in line_blocks(text, request.source) for line in block]
    marks = [(i, line.strip()[:5]) for i, line in enumerate(lines) if line.strip()[:2] == "$$"]
    if not marks:
        said = " ".join(line.strip() for line in lines if line.strip("* ") and line[:3] != "API")
        raise InputError(
            f"{request.source} is a Horizons reply with no table ($$SOE); it says {said[:200]!r}. "
            "Mend the query and ask for ELEMENTS or VECTORS"
        )
    if [mark for _, mark in marks] != ["$$SOE", "$$EOE"] * ((len(marks) + 1) // 2):
        raise InputError(f"{request.source} is cut short ($$SOE without $$EOE); fetch it again")
    tracks: dict[str, tuple[int, HorizonsHeader, list[NDArray]]] = {}
    top = 0
    for (start, _), (end, _) in zip(marks[::2], marks[1::2], strict=True):
        header = parse_header(lines[top:start], request)
        records = _records(lines[start + 1 : end], start + 2, header.labels)
        samples = _samples(records, header, request)
        tracks.setdefault(header.name, (start + 2, header, []))[2].append(samples)
        top = end + 1
    parts = [_body(line, header, np.concatenate(s), request) for line, header, s in tracks.values()]
    return Bodies.concatenate(parts)


def _body(line: int, header: HorizonsHeader, samples: NDArray, request: Request) -> Bodies:
    if np.isnan(samples).any():
        reason = "open orbit, e >= 1; only closed orbits can be targets"
        return Bodies.none(request.mu_km3_s2, [SkippedRow(line, header.name, reason)])
    return from_samples(header.name, line, samples, request, header.columns)


def _records(lines: list[str], first_line: int, labels: list[str]) -> list[Record]:
    """Each epoch's line number and its values by label."""
    records: list[Record] = []
    for number, line in enumerate(lines, first_line):
        if line.count(",") > 2:
            cells = [cell.strip() for cell in line.rstrip(", ").split(",")]
            fits = len(cells) == len(labels)
            records.append((number, dict(zip(labels, cells, strict=True)) if fits else {}))
        elif time := _TIME_LINE.match(line):
            records.append((number, {"JD": time["jd"] or "", "DATE": time["date"] or ""}))
        elif records and line.strip():
            values = records[-1][1]
            unused = (label for label in labels if label not in values)
            for label, value in _PAIR.findall(line) or zip(unused, line.split(), strict=False):
                # A label that comes twice means that a time line was lost.
                values[label.upper()] = "" if label.upper() in values else value
    return records


def _samples(
    records: list[Record], header: HorizonsHeader, request: Request
) -> NDArray[np.float64]:
    """Ecliptic states in km and km/s after their MJD; NaN for elements of an open orbit."""
    labels = set(header.labels).union(*(values for _, values in records[:1]))
    keys = next((keys for keys in (_VECTORS, _ELEMENTS) if labels >= set(keys)), None)
    if keys is None:
        raise InputError(
            f"{request.source} has neither elements nor positions with velocities; ask Horizons "
            "for ELEMENTS, or for VECTORS with VEC_TABLE=2"
        )
    rows = [[_mjd(row), *(to_number(row.get(key, "")) for key in keys)] for _, row in records]
    table = np.array(rows).reshape(-1, 7)
    good = np.isfinite(table).all(axis=1) & (np.abs(table) < 1e150).all(axis=1)
    if not good.any():
        raise InputError(f"{request.source} has no readable epoch after $$SOE; fetch it again")
    if bad := [str(records[row][0]) for row in np.flatnonzero(~good)]:
        request.warn(
            f"skipped {len(bad):,} of {len(good):,} epochs, which cannot be read "
            f"(line {', '.join(bad[:5])}{', ...' * (len(bad) > 5)})"
        )
    mjd, values = table[good, 0], table[good, 1:]
    if keys == _VECTORS:
        states = values * header.km / np.repeat([1.0, header.seconds], 3)
    else:
        a, e = values[:, 0], values[:, 1]
        a_km = np.where((e < 1) & (e >= 0) & (a > 0), a * header.km, np.nan)
        elements = classical_to_equinoctial(a_km, e, *np.radians(values[:, 2:].T))
        # A planet's elements are about a GM that includes its own, and give its true state so.
        states = equinoctial_to_state(elements, np.float64(header.mu_km3_s2))
    return np.column_stack([mjd, equatorial_to_ecliptic(states) if header.equatorial else states])


def _mjd(values: dict[str, str]) -> float:
    if values.get("JD"):
        jd = to_number(values["JD"])
        return jd - JD_OF_MJD_ZERO if 0 < jd < 1e7 else np.nan
    return text_to_mjd(values.get("DATE", ""), julian_before_1582=True)
