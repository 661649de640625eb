"""A mission solved by the indirect method, and moved along the costates' gradient.

SLSQP sees each bend as a share of the greatest turn and an angle of roll. Every limit is then a
bound or is linear, and so holds at each step.
"""

import contextlib
import threading

import nlopt
import numpy as np

from gpushape.astro.elements import equinoctial_to_state
from gpushape.mission.leg import Leg
from gpushape.solve.chains import solve_in_turn
from gpushape.solve.indirect import final_mass_slopes, solve_leg, solve_near
from gpushape.solve.solution import Solution
from gpushape.tours.assists.chart import Chart
from gpushape.tours.assists.missions import Voyage
from gpushape.tours.search.exact import IDLE_DAYS, IDLE_PRICE, busy_epochs

# CPU seconds for a leg from nothing, and for one beside a solved leg.
FIRST_LIMIT_S, STEP_LIMIT_S = 10.0, 1.0
# The variables' unit, in the chart's steps, and the objective's, as a share of the propellant.
# SLSQP's first step is the slope itself, and these make that short enough to be followed.
UNIT_STEPS, UNIT_SHARE = 0.1, 0.005
NUDGE = 1e-3  # of a unit, for the end states' central differences
GAIN = 1e-6  # of the propellant: a step that saves less is the last
CALLS_A_VARIABLE = 8
MOST_DESCENTS = 3


def solved(estimate: Voyage, seed: int) -> Voyage:
    """The optimum of each leg, at the same point."""

    def solve(number: int, leg: Leg) -> Solution:
        revs = estimate.legs[number].revs
        return solve_leg(leg, hint_revs=revs, time_limit_s=FIRST_LIMIT_S, seed=seed)

    chart, point = estimate.chart, estimate.point
    return Voyage(chart, point, solve_in_turn(chart.legs(point), solve))


def moved(mission: Voyage, point: np.ndarray) -> Voyage:
    """The same branch of each leg, at a nearby point."""

    def solve(number: int, leg: Leg) -> Solution:
        return solve_near(leg, mission.legs[number], time_limit_s=STEP_LIMIT_S)

    return Voyage(mission.chart, point, solve_in_turn(mission.chart.legs(point), solve))


class Descent:
    """Moves a solved mission downhill. `best` is sound at any moment, and `stop` ends the run."""

    def __init__(self, mission: Voyage, stop: threading.Event) -> None:
        self.best, self._stop, self._chart = mission, stop, mission.chart
        self._unit = UNIT_STEPS * self._chart.steps
        self._kg = UNIT_SHARE * max(sum(item.values["propellant_kg"] for item in mission.legs), 0)

    def run(self) -> Voyage:
        """SLSQP is started afresh while that gains, as a failed step can spoil its Hessian."""
        for _ in range(MOST_DESCENTS if self._kg else 0):
            before = self.best.cost
            self._descend()
            if before - self.best.cost < 100 * GAIN / UNIT_SHARE * self._kg:
                break
        self.best = _without_idle_days(self.best)
        return self.best

    def _descend(self) -> None:
        first, chart = self.best, self._chart
        start = _polar(chart, first.point)

        def call(variables: np.ndarray, gradient: np.ndarray) -> float:
            if self._stop.is_set():
                raise nlopt.ForcedStop
            polar = start + np.nan_to_num(variables) * self._unit
            point = chart.inside(_square(chart, polar[None]))[0]
            trial = moved(self.best, point) if variables.any() else first
            self.best = min(self.best, trial, key=lambda mission: mission.cost)
            if gradient.size:
                gradient[:] = -self._slopes(trial, polar) / self._kg if trial.flies else 0.0
            # A failure counts as just above the start, so that the step is shortened.
            return (trial.cost - first.cost) / self._kg if trial.flies else 1.0

        low, high = ((edge - start) / self._unit for edge in _bounds(chart))
        optimiser = nlopt.opt(nlopt.LD_SLSQP, len(start))
        optimiser.set_min_objective(call)
        optimiser.set_lower_bounds(np.minimum(low, 0))
        optimiser.set_upper_bounds(np.maximum(high, 0))
        rows, limits = _order(chart)
        rows, limits = rows * self._unit, np.maximum(limits - rows @ start, 0)

        def order(excess: np.ndarray, variables: np.ndarray, gradient: np.ndarray) -> None:
            excess[:] = rows @ variables - limits
            if gradient.size:
                gradient[:] = rows

        optimiser.add_inequality_mconstraint(order, np.full(len(rows), 1e-6))
        optimiser.set_ftol_abs(GAIN / UNIT_SHARE)
        optimiser.set_maxeval(CALLS_A_VARIABLE * len(start))
        # Giving up on noise is no failure: the best point met stands.
        with contextlib.suppress(nlopt.RoundoffLimited, nlopt.ForcedStop, nlopt.runtime_error):
            optimiser.optimize(np.zeros(len(start)))

    def _slopes(self, mission: Voyage, polar: np.ndarray) -> np.ndarray:
        nudges = np.diag(NUDGE * self._unit)
        points = _square(self._chart, np.vstack([polar + nudges, polar - nudges]))
        above, below = np.split(linear_mass_kg(mission, points), 2)
        return (above - below) / (2 * NUDGE)


def linear_mass_kg(mission: Voyage, points: np.ndarray) -> np.ndarray:
    """The final mass at points beside a solved mission's, to first order and less a constant."""
    courses, mu = mission.chart.courses(points), mission.chart.tour.mu_km3_s2
    craft, mass = courses.tour.spacecraft, np.zeros(len(points))
    for number, item in enumerate(mission.legs):
        slopes, legs = final_mass_slopes(item), courses.legs(number, None)
        start, end = np.asarray(legs.start), np.asarray(legs.end)
        mass = slopes.first_mass * (mass if number else craft.mass_kg)
        mass = mass + (0.0 if number else slopes.excess_speeds[0] * craft.launch_vinf_km_s)
        mass = mass + equinoctial_to_state(start, mu) @ slopes.start
        mass = mass + equinoctial_to_state(end, mu) @ slopes.end
        mass = mass + slopes.depart_day * start[:, -1] + slopes.arrive_day * end[:, -1]
        mass = mass + slopes.age_day * (start[:, -1] - courses.epochs[:, 0])
    return mass


def _without_idle_days(mission: Voyage) -> Voyage:
    chart, point = mission.chart, mission.point.copy()
    point[chart.epochs] = chart.route.in_order(busy_epochs(chart.tour, mission.legs)[None])[0]
    if np.abs(point - mission.point).max() <= IDLE_DAYS:
        return mission
    trimmed = moved(mission, point)
    if not trimmed.flies:
        trimmed = solved(Voyage(chart, point, mission.legs), 0)
    price = (IDLE_PRICE - 1) * sum(item.values["propellant_kg"] for item in mission.legs)
    return trimmed if trimmed.cost <= mission.cost + price else mission


def _polar(chart: Chart, point: np.ndarray) -> np.ndarray:
    polar = point.copy()
    for _, bend in chart.assists.values():
        polar[bend] = np.hypot(*point[bend]), np.arctan2(*point[bend][::-1])
    return polar


def _square(chart: Chart, polar: np.ndarray) -> np.ndarray:
    points = polar.copy()
    for _, bend in chart.assists.values():
        share, roll = polar[:, bend].T
        points[:, bend] = np.column_stack([share * np.cos(roll), share * np.sin(roll)])
    return points


def _bounds(chart: Chart) -> np.ndarray:
    """The least and the greatest of each polar column, as two rows."""
    bounds = np.outer([-np.inf, np.inf], np.ones(len(chart.steps)))
    bounds[:, chart.epochs] = chart.tour.windows.T
    for _, bend in chart.assists.values():
        bounds[:, bend.start] = -1, 1
    if chart.launch_speeds:
        bounds[0, -1] = chart.launch_speeds[0]
    return bounds


def _order(chart: Chart) -> tuple[np.ndarray, np.ndarray]:
    """Rows and limits, with rows @ point <= limits: the gaps, and then the longest flight."""
    epochs, longest = np.eye(len(chart.steps))[chart.epochs], chart.tour.max_tof_days
    rows = np.vstack([-np.diff(epochs, axis=0), epochs[-1] - epochs[0]])
    limits = np.append(-chart.route.gaps, longest)
    return rows[np.isfinite(limits)], limits[np.isfinite(limits)]
