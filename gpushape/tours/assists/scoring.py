"""What the points of a chart cost under a model, in the measure of `tours.spending`.

A leg that the engine cannot fly is charged what a burn from end to end would give, and more in
proportion to the thrust that it lacks. So a search sees a slope where it would see a cliff.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gpushape.astro.constants import DAY_S
from gpushape.backends.base import Backend
from gpushape.costing.costs import cost
from gpushape.kernels.models import Model
from gpushape.mission.legs import Legs
from gpushape.status import Status
from gpushape.tours.assists.chart import Chart, Courses
from gpushape.tours.assists.impulses import fitted_to_arcs
from gpushape.tours.spending import mass_after, spent_between, spent_on

LACK_PRICE = 2.0  # of each km/s that the engine cannot give
LIGHTER_PRICE = 1.5  # of the launch mass whose loss would make up for it
UNSETTLED_LACK = 0.15  # the least share of thrust that a failure is taken to lack
# In its first body's speed: what a failure with no measure is taken to lack, and the most that any
# failure is taken to burn.
LOST_SPEEDS, MOST_BURNT_SPEEDS = 1.5, 0.5


class Scores(NamedTuple):
    """For each point. `charged` is `spent` and the price of all that is lacking."""

    charged: np.ndarray
    spent: np.ndarray
    flown: np.ndarray


@dataclass(frozen=True, eq=False)
class Scoring:
    """A chart under one model, on one backend, with this share of the spacecraft's thrust."""

    chart: Chart
    model: Model
    backend: Backend
    thrust_share: float = 1.0
    lack_price: float = LACK_PRICE

    def settled(self, points: np.ndarray) -> np.ndarray:
        """The points that are costed in place of those that a search proposes."""
        inside = self.chart.inside(points)
        if self.model.name != "lambert" or not self.chart.assists:
            return inside
        return fitted_to_arcs(self.chart, self.backend, inside)

    def missions(self, points: np.ndarray) -> Scores:
        """Of points that are inside the chart."""
        courses = self.chart.courses(points)
        spent = self.at_launch(courses)
        charged, flown = spent, np.ones(len(points), bool)
        for number in range(self.chart.tour.legs):
            leg = self.leg(courses, number, spent)
            charged, spent, flown = charged + leg.charged, spent + leg.spent, flown & leg.flown
        return Scores(charged, spent, flown)

    def at_launch(self, courses: Courses) -> np.ndarray:
        """What each gives up of a launcher's greatest mass."""
        craft = self.chart.tour.spacecraft
        if craft.launcher is None:
            return np.zeros(len(courses.epochs))
        return spent_between(craft, craft.mass_kg, courses.tour.spacecraft.mass_kg)

    def leg(self, courses: Courses, number: int, spent: np.ndarray) -> Scores:
        """One leg alone, after this much was spent."""
        craft, speed = self.chart.tour.spacecraft, self.chart.route.speeds[number]
        mass = mass_after(craft, spent)
        legs = courses.legs(number, mass)
        if self.model.needs_thrust and self.thrust_share != 1:
            weaker = legs.spacecraft.changed(duty_cycle=craft.duty_cycle * self.thrust_share)
            legs = replace(legs, spacecraft=weaker)
        results = cost(self.backend, replace(self.model, graded=True), legs)
        flown, own = results["status"] == Status.OK, spent_on(craft, mass, results)
        charged = np.full(len(spent), LOST_SPEEDS * speed * self.lack_price)
        burnt = np.zeros(len(spent))
        if self.model.needs_thrust:
            burnt = _whole_burn_km_s(legs)
            lack = np.maximum(results["thrust_share"] - 1, 0.0)
            lack[results["status"] != Status.TOO_LITTLE_THRUST] += UNSETTLED_LACK
            graded = burnt * (1 + self.lack_price * lack)
            if craft.launcher is not None:  # or it would pay to launch more than can be moved
                graded += LIGHTER_PRICE * spent_between(craft, 1 + lack, np.ones(1))
            charged = np.where(graded > 0, np.fmin(graded, charged), charged)
        burnt = np.fmin(burnt, MOST_BURNT_SPEEDS * speed)
        return Scores(np.where(flown, own, charged), np.where(flown, own, burnt), flown)


def _whole_burn_km_s(legs: Legs) -> np.ndarray:
    """The ΔV of an engine that never stops, with the thrust that it has at the nearer end."""
    craft, ends = legs.spacecraft, np.array([legs.start, legs.end])
    p, f, g, _, _, longitude, mjd = np.moveaxis(ends, -1, 0)
    radius = (p / (1 + f * np.cos(longitude) + g * np.sin(longitude))).min(axis=0)
    seconds = np.maximum(mjd[1] - mjd[0], 0) * DAY_S
    half_way = np.maximum(craft.mass_kg - craft.flow_at(radius) * seconds / 2, craft.mass_kg / 2)
    return 1e-3 * craft.thrust_at(radius) * seconds / half_way
