"""A flight as one table in time, with the stays between the legs of a tour."""

import math
from dataclasses import dataclass

import numpy as np

from gpushape.astro.constants import AU_KM
from gpushape.astro.elements import equinoctial_to_state, state_to_equinoctial
from gpushape.astro.period import period_days
from gpushape.bodies.centres import SUN, centre_of
from gpushape.bodies.motion import Ellipses, states_to_orbits
from gpushape.mission.leg import Leg
from gpushape.mission.link import Meeting
from gpushape.output.flights import NamedPath
from gpushape.solve.paths.trajectory import Trajectory

# Rows that stand for one moment are this far apart (9 ms), so that time always rises.
_INSTANT_DAYS = 1e-7
_COAST_ROWS_PER_REVOLUTION = 360
_RING_POINTS = 541
_MOST_FLYBY_ORBITS = 4
# Shares of full thrust. A refined shape coasts on a few per cent, and never quite on none.
_OFF_SHARE, _FULL_SHARE = 0.05, 0.5
_LEAST_PART_TIME = 0.02  # less of the flight on part thrust is only the edges of its burns


@dataclass(frozen=True, eq=False)
class Timeline:
    """The columns of a `Trajectory`, and the leg of each row, from 1. A stay's rows have 0.

    `effort` is the thrust over the most that the engine has there, or over its peak if less.
    """

    t_days: np.ndarray
    states: np.ndarray
    accel_mm_s2: np.ndarray
    mass_kg: np.ndarray
    thrust_n: np.ndarray
    leg: np.ndarray
    power_kw: np.ndarray  # these two are NaN with no throttle table
    isp_s: np.ndarray
    effort: np.ndarray

    @property
    def burning(self) -> np.ndarray:
        """Where the engine is on."""
        return self.effort > _OFF_SHARE

    @property
    def throttled(self) -> np.ndarray:
        """Where it is on, at under half of its thrust."""
        part = self.burning & (self.effort < _FULL_SHARE)
        return part & (np.diff(self.t_days) @ part[1:] > _LEAST_PART_TIME * self.t_days[-1])

    def only(self, rows: np.ndarray) -> np.ndarray:
        """Positions on these rows and the next, with NaN elsewhere, so that a line has gaps."""
        joined = rows | np.roll(rows, 1) & (np.arange(len(rows)) > 0)
        return np.where(joined[:, None], self.states[:, :3], np.nan)

    def rotating(self, vectors: np.ndarray) -> np.ndarray:
        """The radial, transverse and normal components of a vector on each row."""
        radial, normal = self.states[:, :3], np.cross(self.states[:, :3], self.states[:, 3:])
        axes = np.stack([radial, np.cross(normal, radial), normal], axis=1)
        return np.einsum("nij,nj->ni", axes / np.linalg.norm(axes, axis=2, keepdims=True), vectors)


def timeline_of(flight: NamedPath) -> Timeline:
    """Time counts from the first departure. In a stay the craft coasts on its host's orbit."""
    parts: list[tuple[np.ndarray, ...]] = []
    starts = flight.starts_days
    for number, (leg, path) in enumerate(zip(flight.legs, flight.paths, strict=True), 1):
        t = starts[number - 1] + path.t_days
        marks = np.full(len(t), number)
        power, isp = (np.nan * t if x is None else x for x in (path.power_kw, path.isp_s))
        own = (path.states, path.accel_mm_s2, path.mass_kg, path.thrust_n)
        parts.append((t, *own, marks, power, isp, _effort(leg, path)))
        stay = starts[number] - t[-1] if number < len(starts) else 0.0
        if stay > 4 * _INSTANT_DAYS:
            days, states = coast(leg, _INSTANT_DAYS, stay - _INSTANT_DAYS)
            none, mass = np.zeros((len(days), 3)), np.full(len(days), path.mass_kg[-1])
            no_thrust = none * mass[:, None]  # NaN with no spacecraft, as on the legs
            off = np.full(len(days), 0 * power[-1])
            marks = np.zeros(len(days), int)
            idle = (no_thrust, marks, off, off + leg.isp_s, np.zeros(len(days)))
            parts.append((t[-1] + days, states, none, mass, *idle))
    t, *others = (np.concatenate(column) for column in zip(*parts, strict=True))
    for row in np.flatnonzero(np.diff(t) <= 0):
        while row + 1 < len(t) and t[row + 1] <= t[row]:
            t[row + 1], row = t[row] + _INSTANT_DAYS, row + 1
    return Timeline(t, *others)


def _effort(leg: Leg, path: Trajectory) -> np.ndarray:
    has_mass = not math.isnan(path.propellant_kg)
    push = np.linalg.norm(path.thrust_n if has_mass else path.accel_mm_s2, axis=1)
    most = np.full(len(push), push.max())
    if has_mass and not math.isnan(leg.thrust_n):
        there = leg.spacecraft.thrust_at(np.linalg.norm(path.states[:, :3], axis=1), path.t_days)
        most = np.minimum(most, there)
    return np.divide(push, most, out=np.zeros(len(push)), where=most > 0)


def orbits_of(flight: NamedPath) -> list[np.ndarray]:
    """Positions once round the orbit of each body that the flight meets.

    Those of many flybys would dwarf the path, and are left out.
    """
    met = [leg for leg in flight.legs[:-1] if leg.link.meeting is not Meeting.FLYBY]
    met.append(flight.legs[-1])
    if len(flight.legs) - len(met) <= _MOST_FLYBY_ORBITS:
        met = list(flight.legs)
    states = [flight.legs[0].body_states[0], *(leg.body_states[1] for leg in met)]
    orbits = state_to_equinoctial(np.array(states), flight.legs[0].mu_km3_s2)
    rings = np.repeat(np.array(orbits)[:, None], _RING_POINTS, axis=1)
    rings[..., 5] = np.linspace(0, 2 * np.pi, _RING_POINTS)
    return list(equinoctial_to_state(rings, flight.legs[0].mu_km3_s2)[..., :3])


def length_unit(flight: NamedPath) -> tuple[str, float]:
    """The unit in which to draw it, and that unit in km."""
    if centre_of(flight.legs[0].mu_km3_s2) == SUN:
        return "au", AU_KM
    return ("1000 km", 1e3) if flight.legs[0].orbits[0, 0] > 1e3 else ("km", 1.0)


def coast(leg: Leg, first_day: float, last_day: float) -> tuple[np.ndarray, np.ndarray]:
    """Days since the leg's arrival, and the states then on the orbit that it reached."""
    turns = (last_day - first_day) / period_days(leg.orbits[1], leg.mu_km3_s2)
    count = 2 + math.ceil(turns * _COAST_ROWS_PER_REVOLUTION)
    days = np.linspace(first_day, last_day, count)
    host = Ellipses(states_to_orbits(np.zeros(1), leg.end[None], leg.mu_km3_s2), leg.mu_km3_s2)
    return days, equinoctial_to_state(host.elements(np.zeros(count, int), days), leg.mu_km3_s2)
