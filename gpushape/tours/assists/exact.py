"""A mission solved by the indirect method, and moved along the costates' gradient."""

import contextlib
import threading

import nlopt
import numpy as np

from gpushape.astro.elements import equinoctial_to_state
from gpushape.backends import host_backend
from gpushape.kernels.models import Model
from gpushape.mission.leg import Leg
from gpushape.solve.chains import solve_in_turn
from gpushape.solve.indirect import final_mass_slopes, solve_leg
from gpushape.solve.indirect.rough import solve_roughly
from gpushape.solve.solution import Solution
from gpushape.tours.assists.missions import Voyage
from gpushape.tours.assists.polar import free_columns, from_polar, limits_of, to_polar
from gpushape.tours.assists.scoring import Scoring
from gpushape.tours.assists.valley import valley_axes
from gpushape.tours.search.exact import IDLE_DAYS, IDLE_PRICE, busy_epochs

# CPU seconds for a leg's optimum, and for a step of the descent.
LIMIT_S, STEP_LIMIT_S = 10.0, 0.5
# The objective's unit, as a share of the cost. Each variable's is the move that curves it so much.
UNIT_SHARE = 1e-3
NUDGE = 1e-4  # of the chart's steps, for the end states' central differences
STEP_GAIN, DESCENT_GAIN = 1e-3, 0.1  # in that unit: one that saves less is the last
MOST_CALLS, MOST_DESCENTS = 40, 4
GUIDE = Model("fuel", 4.0)


def solved(near: Voyage, seed: int, point: np.ndarray | None = None) -> Voyage:
    """The optimum of each leg, at the point of an estimate or an optimum, or at one beside it."""

    def solve(number: int, leg: Leg) -> Solution:
        old = near.legs[number]
        return solve_leg(leg, hint_revs=old.revs, guess=old, time_limit_s=LIMIT_S, seed=seed)

    point = near.point if point is None else point
    return Voyage(near.chart, point, solve_in_turn(near.chart.legs(point), solve))


def moved(mission: Voyage, point: np.ndarray) -> Voyage:
    """The same branch of each leg at a nearby point, with its throttle left rounded."""

    def solve(number: int, leg: Leg) -> Solution:
        return solve_roughly(leg, mission.legs[number], time_limit_s=STEP_LIMIT_S)

    return Voyage(mission.chart, point, solve_in_turn(mission.chart.legs(point), solve))


class Descent:
    """Moves a solved mission downhill. `best` is sound at any moment, and `stop` ends the run."""

    def __init__(self, mission: Voyage, seed: int, stop: threading.Event) -> None:
        self.best, self._seed, self._stop, self._chart = mission, seed, stop, mission.chart

    def run(self) -> Voyage:
        """The valley is measured afresh while that gains, as it bends."""
        first, kg = self.best, UNIT_SHARE * _total(self.best, "propellant_kg")
        if not (free_columns(self._chart).any() and kg > 0):
            return first
        rounded = moved(first, first.point)
        self.best = rounded if rounded.flies else first
        for _ in range(MOST_DESCENTS):
            before = self.best.cost
            self._descend(kg)
            if self._stop.is_set():
                return self.best
            if before - self.best.cost < DESCENT_GAIN * kg:
                break
        sharp = solved(self.best, self._seed)
        self.best = min(first, sharp if sharp.flies else self.best, key=lambda one: one.cost)
        self.best = _without_idle_days(self.best, self._seed)
        return self.best

    def _descend(self, kg: float) -> None:
        first, chart = self.best, self._chart
        start, rise = to_polar(chart, first.point), UNIT_SHARE * _total(first, "dv_km_s")
        axes = valley_axes(Scoring(chart, GUIDE, host_backend()), start, rise)
        rows, limits = limits_of(chart)
        rows, limits = rows @ axes, np.maximum(limits - rows @ start, 0)

        def call(variables: np.ndarray, gradient: np.ndarray) -> float:
            if self._stop.is_set():
                raise nlopt.ForcedStop
            polar = start + axes @ np.nan_to_num(variables)
            point = chart.inside(from_polar(chart, polar[None]))[0]
            trial = moved(self.best, point) if variables.any() else first
            self.best = min(self.best, trial, key=lambda mission: mission.cost)
            if gradient.size:
                gradient[:] = -self._slopes(trial, polar) @ axes / kg if trial.flies else 0.0
            # A failure counts as above the start, so that the step is shortened.
            return (trial.cost - first.cost) / kg if trial.flies else 1.0

        def excess(values: np.ndarray, variables: np.ndarray, gradient: np.ndarray) -> None:
            values[:] = rows @ variables - limits
            if gradient.size:
                gradient[:] = rows

        optimiser = nlopt.opt(nlopt.LD_SLSQP, axes.shape[1])
        optimiser.set_min_objective(call)
        optimiser.add_inequality_mconstraint(excess, np.full(len(rows), 1e-6))
        optimiser.set_ftol_abs(STEP_GAIN)
        optimiser.set_maxeval(MOST_CALLS)
        # Giving up on noise is no failure: the best point met stands.
        with contextlib.suppress(nlopt.RoundoffLimited, nlopt.ForcedStop, nlopt.runtime_error):
            optimiser.optimize(np.zeros(axes.shape[1]))

    def _slopes(self, mission: Voyage, polar: np.ndarray) -> np.ndarray:
        nudges = NUDGE * self._chart.steps
        points = polar + np.vstack([np.diag(nudges), -np.diag(nudges)])
        above, below = np.split(linear_mass_kg(mission, from_polar(self._chart, points)), 2)
        return (above - below) / (2 * nudges)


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


def _without_idle_days(mission: Voyage, seed: int) -> Voyage:
    """The same burns at `busy_epochs`, if that costs no more."""
    chart, point = mission.chart, mission.point.copy()
    point[chart.epochs] = chart.route.in_order(busy_epochs(chart.tour, mission.legs)[None])[0]
    if np.abs(point - mission.point).max() <= IDLE_DAYS:
        return mission
    trimmed = solved(mission, seed, point)
    price = (IDLE_PRICE - 1) * _total(mission, "propellant_kg")
    return trimmed if trimmed.cost <= mission.cost + price else mission


def _total(mission: Voyage, name: str) -> float:
    return sum(item.values[name] for item in mission.legs)
