"""The CCSDS Orbit Ephemeris Message (502.0-B-2), in its keyword form."""

import datetime
import math
import textwrap
from collections.abc import Iterator

import numpy as np

from gpushape.errors import InputError
from gpushape.output.ephemeris import Segment, Tabulation

_J2000 = np.datetime64("2000-01-01T12:00", "us")
_LONGEST_TEXT = 200  # a line may have 254 characters


def oem_lines(ephemeris: Tabulation) -> list[str]:
    """A segment for each leg, in the ICRF and TDB."""
    lines = [
        "CCSDS_OEM_VERS = 2.0",
        *(f"COMMENT {part}" for part in textwrap.wrap(ephemeris.about, _LONGEST_TEXT)),
        f"CREATION_DATE = {datetime.datetime.now(datetime.UTC):%Y-%m-%dT%H:%M:%S}",
        "ORIGINATOR = GPUSHAPE",
    ]
    for segment in ephemeris.segments:
        lines += _segment_lines(ephemeris, segment)
    return lines


def _segment_lines(ephemeris: Tabulation, segment: Segment) -> Iterator[str]:
    if (path := segment.path) is None:
        return
    epochs = _dates(segment.epochs_us)
    metadata = {
        # This version of the standard allows no mixed case in a value.
        "OBJECT_NAME": ephemeris.name[:_LONGEST_TEXT].strip().upper(),
        "OBJECT_ID": "UNKNOWN",
        "CENTER_NAME": ephemeris.centre[:_LONGEST_TEXT],
        "REF_FRAME": "ICRF",
        "TIME_SYSTEM": "TDB",
        "START_TIME": epochs[0],
        "STOP_TIME": epochs[-1],
        "INTERPOLATION": "LAGRANGE",
        "INTERPOLATION_DEGREE": segment.degree,
    }
    yield from ("", "META_START", *(f"{k} = {v}" for k, v in metadata.items()), "META_STOP", "")
    yield f"COMMENT Delta-v {path.dv_km_s:.6f} km/s"
    if not math.isnan(path.propellant_kg):
        yield f"COMMENT Mass {path.mass_kg[0]:.3f} kg, falling to {path.mass_kg[-1]:.3f} kg"
    if segment.assist:
        yield f"COMMENT {segment.assist}"
    for epoch, state in zip(epochs, segment.states.tolist(), strict=True):
        yield " ".join([epoch, *(f"{value: .15e}" for value in state)])


def _dates(epochs_us: np.ndarray) -> list[str]:
    """TDB has no leap seconds to allow for."""
    dates = np.datetime_as_string(_J2000 + epochs_us.astype("timedelta64[us]"), unit="us").tolist()
    if not all(text[:4].isdigit() and text[4] == "-" for text in (dates[0], dates[-1])):
        raise InputError(f"An OEM cannot date {dates[0]} to {dates[-1]}; export a CSV file.")
    return dates
