"""A SPICE kernel: segments of type 9 (Lagrange, at unequal steps) in NAIF's DAF container."""

import re
import struct
import textwrap
from collections.abc import Iterator

import numpy as np

from gpushape.errors import InputError
from gpushape.output.ephemeris import CENTRES, Segment, Tabulation

DEFAULT_ID = -999  # spacecraft have negative ids, and SPICE has no name for this one
IDS = range(-(2**31), 2**31)

_RECORD, _WORD = 1024, 8  # bytes; an address counts words from 1
_COMMENT_BYTES = 1000  # of each record of comments
_J2000_FRAME, _LAGRANGE_TYPE = 1, 9
_SUMMARY = struct.Struct("<2d6i")  # epochs; body, centre, frame, type, first and last address
_SUMMARIES_A_RECORD = 25
_DIRECTORY_STEP = 100
# Line ends and high bytes, by which SPICE tells that a transfer as text has spoilt the file.
_TRANSFER_CHECK = b"FTPSTR:\r:\n:\r\n:\r\0:\x81:\x10\xce:ENDFTP"


def spk_bytes(ephemeris: Tabulation, body: int) -> bytes:
    """A segment for each leg and each stay, of the `body` with this NAIF id."""
    centre, segments = _centre_id(ephemeris.centre), ephemeris.segments
    if body == centre:
        raise InputError(f"--naif-id is {body}, which is the centre's; give a negative number.")
    comments = _comment_records(ephemeris, body)
    groups = range(0, len(segments), _SUMMARIES_A_RECORD)
    # A record of summaries is followed by one of their names, and all of those by the data.
    first = 2 + len(comments)
    last = first + 2 * (len(groups) - 1)
    data = [_words(segment) for segment in segments]
    starts = np.cumsum([(last + 1) * _RECORD // _WORD + 1, *map(len, data)]).tolist()
    summaries = [
        _SUMMARY.pack(
            *s.epochs_us[[0, -1]] / 1e6, body, centre, _J2000_FRAME, _LAGRANGE_TYPE, a, b - 1
        )
        for s, a, b in zip(segments, starts, starts[1:], strict=False)
    ]
    title = ephemeris.name.encode()
    head = struct.pack(
        "<8s2i60s3i8s603x", b"DAF/SPK ", 2, 6, title.ljust(60), first, last, starts[-1], b"LTL-IEEE"
    )
    records = [head + _TRANSFER_CHECK, *comments]
    for number, start in zip(range(first, last + 1, 2), groups, strict=True):
        own = summaries[start : start + _SUMMARIES_A_RECORD]
        links = (number + 2) * (number < last), (number - 2) * (number > first)
        records.append(struct.pack("<3d", *links, len(own)) + b"".join(own))
        records.append((title[: _SUMMARY.size].ljust(_SUMMARY.size) * len(own)).ljust(_RECORD))
    records.append(np.concatenate(data).astype("<f8").tobytes())
    return b"".join(part + bytes(-len(part) % _RECORD) for part in records)


def _words(segment: Segment) -> np.ndarray:
    seconds = segment.epochs_us / 1e6
    directory = seconds[_DIRECTORY_STEP - 1 : -1 : _DIRECTORY_STEP]
    return np.concatenate(
        [segment.states.ravel(), seconds, directory, [segment.degree, len(seconds)]]
    )


def _centre_id(centre: str) -> int:
    if re.fullmatch(r"[-+]?\d+", centre) and int(centre) in IDS:
        return int(centre)
    for number, name in CENTRES.items():
        if name == centre:
            return number
    raise InputError(
        f"An SPK file knows its centre by number, and that of {centre} is not known here; give its "
        "NAIF id, as in --center 2000001."
    )


def _comment_records(ephemeris: Tabulation, body: int) -> list[bytes]:
    text = "".join(f"{line}\0" for line in _comments(ephemeris, body)).encode() + b"\x04"
    return [text[start : start + _COMMENT_BYTES] for start in range(0, len(text), _COMMENT_BYTES)]


def _comments(ephemeris: Tabulation, body: int) -> Iterator[str]:
    yield from textwrap.wrap(f"{ephemeris.name}, as body {body}. {ephemeris.about}.", 78)
    for number, segment in enumerate(ephemeris.segments, 1):
        if (path := segment.path) is None:
            yield f"Segment {number}: a stay, coasting on the orbit of the body just reached."
            continue
        first, last = path.mass_kg[[0, -1]]
        masses = "" if np.isnan(first) else f", mass {first:.3f} kg falling to {last:.3f} kg"
        yield f"Segment {number}: delta-v {path.dv_km_s:.6f} km/s{masses}."
        yield from textwrap.wrap(segment.assist, 78)
