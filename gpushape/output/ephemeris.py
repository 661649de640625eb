"""A flight as dated states in the ICRF, for the formats that other programs interpolate."""

import math
import unicodedata
from dataclasses import dataclass, replace

import numpy as np

from gpushape.astro.counts import J2000_MJD
from gpushape.astro.frames import ecliptic_to_equatorial
from gpushape.bodies.centres import SUN, centre_of
from gpushape.errors import InputError
from gpushape.mission import values
from gpushape.mission.leg import Leg
from gpushape.mission.link import Meeting
from gpushape.output.flights import NamedPath
from gpushape.output.tabulation import DEGREE, US_PER_DAY, SampledPath, knots_us
from gpushape.output.text import printable
from gpushape.output.timeline import coast
from gpushape.solve.paths.trajectory import Trajectory
from gpushape.version import VERSION

CENTRES = {
    **{SUN: "SUN", 199: "MERCURY", 299: "VENUS", 399: "EARTH", 301: "MOON", 499: "MARS"},
    **{599: "JUPITER", 699: "SATURN", 799: "URANUS", 899: "NEPTUNE"},
}
# An MJD is good to about a microsecond. Legs that are no further apart than this meet.
_MEETING_US = 100


@dataclass(frozen=True, eq=False)
class Segment:
    """States at whole microseconds from J2000 in TDB. `path` is the leg's, and None for a stay."""

    epochs_us: np.ndarray
    states: np.ndarray
    path: Trajectory | None
    assist: str = ""  # in words, if it ends in one

    @property
    def degree(self) -> int:
        """Of the Lagrange polynomials that follow the path."""
        return min(DEGREE, len(self.epochs_us) - 1)


@dataclass(frozen=True, eq=False)
class Tabulation:
    """Segments in order, each of which begins where the last ends. Text is printable ASCII."""

    name: str
    about: str
    centre: str
    segments: tuple[Segment, ...]


def ephemeris_of(flight: NamedPath, center: str | None, source_frame: str | None) -> Tabulation:
    """`center` names the central body, and `source_frame` is that of the flight's states."""
    mu = flight.legs[0].mu_km3_s2
    if math.isnan(flight.legs[0].depart_mjd):
        raise InputError(
            "An OEM or SPK file needs dates, and this transfer came from a list that has none; "
            "give its departure, as in --depart 2030-01-31."
        )
    known = CENTRES.get(centre_of(mu) or 0)
    if center is None and known is None:
        raise InputError(f"No known body has a mu of {mu:.9g} km³/s²; name it with --center.")
    if source_frame is None and known != "SUN":
        raise InputError(
            "States about a centre other than the Sun may be in any frame; say which the source "
            "used, with --source-frame icrf or --source-frame ecliptic."
        )
    frame = values.choice(source_frame or "ecliptic", "--source-frame", ("ecliptic", "icrf"))
    segments = _segments(flight)
    if frame == "ecliptic":
        segments = [replace(s, states=ecliptic_to_equatorial(s.states)) for s in segments]
    return Tabulation(
        _ascii(flight.title) or "UNKNOWN",
        f"Written by gpushape {VERSION}: {flight.method}, two-body, GM = {mu!r} km**3/s**2",
        _ascii(values.texts(str(center or known), "--center")[0]).upper(),
        tuple(segments),
    )


def _segments(flight: NamedPath) -> list[Segment]:
    segments, mu = list[Segment](), flight.legs[0].mu_km3_s2

    def add(zero_us: int, t_days: np.ndarray, states: np.ndarray, path: Trajectory | None) -> None:
        """Rows whose time counts from `zero_us`, taken from the end of the last segment on."""
        accel = -mu * states[:, :3] / np.linalg.norm(states[:, :3], axis=1, keepdims=True) ** 3
        follow = SampledPath(t_days, states, accel + (1e-6 * path.accel_mm_s2 if path else 0))
        first_us = int(segments[-1].epochs_us[-1]) - zero_us if segments else 0
        knots = knots_us(follow, first_us)
        segments.append(Segment(zero_us + knots, follow(knots), path))

    for number, (leg, path) in enumerate(zip(flight.legs, flight.paths, strict=True)):
        days, part = divmod(leg.depart_mjd - J2000_MJD, 1)
        depart_us = int(days) * int(US_PER_DAY) + round(part * US_PER_DAY)
        if segments and (stay_us := depart_us - int(segments[-1].epochs_us[-1])) > _MEETING_US:
            stay = coast(flight.legs[number - 1], 0.0, stay_us / US_PER_DAY)
            add(depart_us - stay_us, *stay, None)
        add(depart_us, path.t_days, path.states, path)
        if leg.link.meeting is Meeting.ASSIST:
            segments[-1] = replace(segments[-1], assist=_assist_text(leg))
    return segments


def _assist_text(leg: Leg) -> str:
    link = leg.link
    return (
        f"Ends in a gravity assist at {_ascii(leg.target)[:60]}: "
        f"{np.linalg.norm(link.arriving_km_s):.6f} km/s, turned by {link.turn_deg:.4f} deg, "
        f"{link.altitude_km:.1f} km up"
    )


def _ascii(text: str) -> str:
    """Readers of an OEM split a line at its equals signs, so those are written out too."""
    letters = unicodedata.normalize("NFKD", printable(text))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return plain.encode("ascii", "backslashreplace").decode().replace("=", r"\x3d").strip()
