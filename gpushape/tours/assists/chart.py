"""A mission as a point: its epochs, five numbers for each assist, and one for a launcher.

An assist's first three are the outgoing excess velocity, along the body's radial, transverse and
normal axes, so that a mission keeps its geometry when it is moved in time. The other two are the
bend: a point in the unit disc, whose radius is the share of the greatest turn that is used. So
every point keeps the two excess speeds equal, and the pass above its least altitude.

A launcher's number is the excess speed, which sets the mass. Past the end of its curve the speed
stays and the mass goes on falling, since a lighter spacecraft may be all that the engine can move.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gpushape.mission.leg import Leg
from gpushape.mission.legs import Legs
from gpushape.mission.tour import Tour
from gpushape.tours.assists.route import Route

PER_ASSIST = 5
# A usual step in an epoch, in periods, and in an excess velocity, in the body's own speed.
STEP_PERIODS, STEP_SPEEDS = 0.1, 0.04
STEP_BEND = 0.5
LIGHTER_SPEEDS = 0.1  # past the curve's end, the mass falls by e in this much of the body's speed
_LEAST_BEND = 1e-9  # with no turn at all, the pass would be infinitely high


@dataclass(frozen=True, eq=False)
class Courses:
    """Many missions, along the first axis of each array. The excess velocities are by encounter.

    With a launcher, the spacecraft of `tour` has the mass and the launch speed of each.
    """

    tour: Tour
    epochs: np.ndarray
    arriving: dict[int, np.ndarray]
    leaving: dict[int, np.ndarray]

    def legs(self, leg: int, mass_kg: np.ndarray | None) -> Legs:
        """One leg of them all."""
        return self.tour.legs_at(
            *(leg, self.epochs[:, leg], self.epochs[:, leg + 1], mass_kg),
            launch_mjd=self.epochs[:, 0],
            leaving=self.leaving.get(leg),
            arriving=self.arriving.get(leg + 1),
        )


@dataclass(frozen=True, eq=False)
class Chart:
    """The points of one route. Each is a row of an array."""

    route: Route

    @property
    def tour(self) -> Tour:
        """The route's."""
        return self.route.tour

    @property
    def epochs(self) -> slice:
        """Their columns."""
        return slice(self.tour.legs + 1)

    @cached_property
    def assists(self) -> dict[int, tuple[slice, slice]]:
        """Each assist's position among the encounters, and its velocity's and bend's columns."""
        places = sorted(self.route.gravities)
        firsts = (self.epochs.stop + PER_ASSIST * number for number in range(len(places)))
        pairs = zip(places, firsts, strict=True)
        return {p: (slice(at, at + 3), slice(at + 3, at + PER_ASSIST)) for p, at in pairs}

    @cached_property
    def launch_speeds(self) -> tuple[float, float] | None:
        """The most at which a launcher lifts its whole mass, and its most of all; or None."""
        if (curve := self.tour.spacecraft.launch_curve) is None:
            return None
        c3, mass = curve.T
        return float(np.sqrt(c3[mass == mass[0]].max())), float(np.sqrt(c3[-1]))

    @cached_property
    def steps(self) -> np.ndarray:
        """A usual step in each column."""
        speeds = STEP_SPEEDS * self.route.speeds
        parts = [[*[speeds[place]] * 3, STEP_BEND, STEP_BEND] for place in self.assists]
        launch = [speeds[0] / 2] if self.launch_speeds else []
        return np.concatenate([STEP_PERIODS * self.tour.periods, *parts, launch])

    def inside(self, points: np.ndarray) -> np.ndarray:
        """Nearby points that keep to the windows, the order and the limits of each pass."""
        points = points.copy()
        points[:, self.epochs] = self.route.in_order(points[:, self.epochs])
        for place, columns in self.assists.items():
            velocity, bend = (points[:, own] for own in columns)
            velocity *= np.maximum(self.route.least_speeds[place] / size_of(velocity), 1)
            bend[size_of(bend)[:, 0] < _LEAST_BEND] = _LEAST_BEND
            bend /= np.maximum(size_of(bend), 1)
        if self.launch_speeds:
            points[:, -1] = np.maximum(points[:, -1], self.launch_speeds[0])
        return points

    def courses(self, points: np.ndarray) -> Courses:
        """What the points stand for."""
        epochs, arriving, leaving = points[:, self.epochs], {}, {}
        for place, columns in self.assists.items():
            velocity, bend = (points[:, own] for own in columns)
            speed, share = size_of(velocity), size_of(bend)
            turn = share * self.route.gravities[place].most_turn(speed)
            aside = np.einsum("pi,pij->pj", bend / share, _bend_axes(velocity))
            before = np.cos(turn) * velocity + np.sin(turn) * speed * aside
            axes = self._axes(place, epochs[:, place])
            arriving[place], leaving[place] = np.einsum("vpi,pij->vpj", [before, velocity], axes)
        return Courses(self._launched(points[:, -1]), epochs, arriving, leaving)

    def with_passes(
        self, points: np.ndarray, arriving: dict[int, np.ndarray], leaving: dict[int, np.ndarray]
    ) -> np.ndarray:
        """The points with these excess velocities. Of those that arrive, only directions count."""
        points = points.copy()
        for place, (velocity, bend) in self.assists.items():
            axes = self._axes(place, points[:, place])
            before, after = np.einsum("vpj,pij->vpi", [arriving[place], leaving[place]], axes)
            aside = np.einsum("pj,pij->pi", before, _bend_axes(after))
            turn = np.arctan2(size_of(aside), (before * unit_of(after)).sum(axis=1, keepdims=True))
            share = turn / self.route.gravities[place].most_turn(size_of(after))
            points[:, velocity], points[:, bend] = after, share * unit_of(aside)
        return points

    def legs(self, point: np.ndarray) -> Iterator[Leg]:
        """Those of one point, each with the mass at launch."""
        course, tour = self.courses(point[None]), self._launched(point[-1])
        leaving, arriving = (
            {place: excess[0] for place, excess in side.items()}
            for side in (course.leaving, course.arriving)
        )
        for number in range(tour.legs):
            sides = {"leaving": leaving.get(number), "arriving": arriving.get(number + 1)}
            leg = tour.leg(number, course.epochs[0], None, **sides)
            if (gravity := self.route.gravities.get(number + 1)) is not None:
                speed, share = (np.linalg.norm(point[own]) for own in self.assists[number + 1])
                turn = share * gravity.most_turn(speed)
                height = max(float(gravity.altitude_km(speed, turn)), gravity.min_altitude_km)
                link = replace(leg.link, turn_deg=float(np.degrees(turn)), altitude_km=height)
                leg = replace(leg, link=link)
            yield leg

    def _launched(self, number: np.ndarray) -> Tour:
        craft = self.tour.spacecraft
        if self.launch_speeds is None or (curve := craft.launch_curve) is None:
            return self.tour
        speed = np.clip(number, 0.0, self.launch_speeds[1])
        beyond = np.maximum(number - speed, 0.0) / (LIGHTER_SPEEDS * self.route.speeds[0])
        mass = np.interp(speed**2, *curve.T) * np.exp(-beyond)
        return replace(self.tour, spacecraft=craft.changed(mass_kg=mass, launch_vinf_km_s=speed))

    def _axes(self, place: int, mjd: np.ndarray) -> np.ndarray:
        states = self.tour.encounters[place].body.states(0, mjd)
        radial, normal = unit_of(states[:, :3]), unit_of(np.cross(states[:, :3], states[:, 3:]))
        return np.stack([radial, np.cross(normal, radial), normal], axis=1)


def _bend_axes(velocity: np.ndarray) -> np.ndarray:
    """Two directions across each velocity, of which the first is in the body's orbital plane."""
    level = unit_of(np.cross([0.0, 0.0, 1.0], velocity))
    return np.stack([level, np.cross(unit_of(velocity), level)], axis=1)


def size_of(vectors: np.ndarray) -> np.ndarray:
    """The length of each row, as a column. It is never quite zero."""
    return np.maximum(np.sqrt(np.einsum("pi,pi->p", vectors, vectors)), 1e-300)[:, None]


def unit_of(vectors: np.ndarray) -> np.ndarray:
    """The direction of each row."""
    return vectors / size_of(vectors)
