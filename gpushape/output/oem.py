"""The CCSDS Orbit Ephemeris Message (502.0-B-2), in its keyword form."""

import datetime
import math
import textwrap
import unicodedata
from collections.abc import Iterator

import numpy as np

from gpushape.astro.constants import DAY_S
from gpushape.astro.epochs import to_datetime64
from gpushape.astro.frames import ecliptic_to_equatorial
from gpushape.bodies.centres import SUN, centre_of
from gpushape.errors import InputError
from gpushape.output.flights import Flight
from gpushape.output.text import printable
from gpushape.scanning import values
from gpushape.solve.leg import Leg
from gpushape.solve.trajectory import Trajectory
from gpushape.version import VERSION

_CENTRES = {
    **{SUN: "SUN", 199: "MERCURY", 299: "VENUS", 399: "EARTH", 301: "MOON", 499: "MARS"},
    **{599: "JUPITER", 699: "SATURN", 799: "URANUS", 899: "NEPTUNE"},
}
_LONGEST_TEXT = 200  # a line may have 254 characters
_DEGREE = 5
# A row closer to the last than this share of the steps around it would only amplify rounding.
_LEAST_STEP_SHARE = 0.2


def oem_lines(flight: Flight, center: str | None, source_frame: str | None) -> list[str]:
    """A segment for each leg, in the ICRF and TDB."""
    mu = flight.legs[0].mu_km3_s2
    if math.isnan(flight.legs[0].depart_mjd):
        raise InputError(
            "An OEM needs dates, and this transfer came from a list that has none; "
            "give its departure, as in --depart 2030-01-31."
        )
    known = _CENTRES.get(centre_of(mu) or 0)
    if center is None and known is None:
        raise InputError(f"No known body has a mu of {mu:.9g} km³/s²; name it with --center.")
    if source_frame is None and known != "SUN":
        raise InputError(
            "States about a centre other than the Sun may be in any frame; say which the source "
            "used, with --source-frame icrf or --source-frame ecliptic."
        )
    frame = values.choice(source_frame or "ecliptic", "--source-frame", ("ecliptic", "icrf"))
    centre_name = _ascii(values.texts(center or known, "--center")[0]).upper()
    about = f"Written by gpushape {VERSION}: {flight.method}, two-body, GM = {mu!r} km**3/s**2"
    lines = [
        "CCSDS_OEM_VERS = 2.0",
        *(f"COMMENT {part}" for part in textwrap.wrap(about, _LONGEST_TEXT)),
        f"CREATION_DATE = {datetime.datetime.now(datetime.UTC):%Y-%m-%dT%H:%M:%S}",
        "ORIGINATOR = GPUSHAPE",
    ]
    for leg, path in zip(flight.legs, flight.paths, strict=True):
        lines += _segment(leg, path, _ascii(flight.title), centre_name, frame == "ecliptic")
    return lines


def _segment(leg: Leg, path: Trajectory, name: str, centre: str, rotate: bool) -> Iterator[str]:
    rows = _well_spaced(path.t_days)
    states = ecliptic_to_equatorial(path.states[rows]) if rotate else path.states[rows]
    epochs = _epochs(leg.depart_mjd, path.t_days[rows])
    metadata = {
        "OBJECT_NAME": name or "UNKNOWN",
        "OBJECT_ID": "UNKNOWN",
        "CENTER_NAME": centre,
        "REF_FRAME": "ICRF",
        "TIME_SYSTEM": "TDB",
        "START_TIME": epochs[0],
        "STOP_TIME": epochs[-1],
        "INTERPOLATION": "LAGRANGE",
        "INTERPOLATION_DEGREE": min(_DEGREE, len(rows) - 1),
    }
    yield from ("", "META_START", *(f"{k} = {v}" for k, v in metadata.items()), "META_STOP", "")
    yield f"COMMENT Delta-v {path.dv_km_s:.6f} km/s"
    if not math.isnan(path.propellant_kg):
        yield f"COMMENT Mass {path.mass_kg[0]:.3f} kg, falling to {path.mass_kg[-1]:.3f} kg"
    for epoch, state in zip(epochs, states.tolist(), strict=True):
        yield " ".join([epoch, *(f"{value: .15e}" for value in state)])


def _epochs(first_mjd: float, t_days: np.ndarray) -> list[str]:
    """To the microsecond, in which a planet moves 3 cm. TDB has no leap seconds to allow for."""
    day = math.floor(first_mjd)
    elapsed = np.rint((first_mjd - day + t_days) * DAY_S * 1e6).astype("timedelta64[us]")
    epochs = np.datetime_as_string(to_datetime64(day) + elapsed, unit="us").tolist()
    if not all(text[:4].isdigit() and text[4] == "-" for text in (epochs[0], epochs[-1])):
        raise InputError(f"An OEM cannot date {epochs[0]} to {epochs[-1]}; export a CSV file.")
    return epochs


def _well_spaced(t_days: np.ndarray) -> list[int]:
    """Rows without the twins that stand to each side of a jump in thrust."""
    from scipy.ndimage import maximum_filter1d

    least = _LEAST_STEP_SHARE * maximum_filter1d(np.diff(t_days), 2 * _DEGREE + 1)
    rows, last = [0], len(t_days) - 1
    for row in range(1, last):
        if min(t_days[row] - t_days[rows[-1]], t_days[last] - t_days[row]) >= least[row]:
            rows.append(row)
    return [*rows, last]


def _ascii(text: str) -> str:
    """The format allows only printable ASCII, and readers split a line at its equals signs."""
    letters = unicodedata.normalize("NFKD", printable(text))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    escaped = plain.encode("ascii", "backslashreplace").decode().replace("=", r"\x3d")
    return escaped[:_LONGEST_TEXT].strip()
