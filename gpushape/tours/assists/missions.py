"""Whole missions: the legs of a point, their order of merit, and why one cannot be flown."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gpushape.astro.epochs import iso_date
from gpushape.backends import host_backend
from gpushape.costing.costs import cost
from gpushape.errors import GpushapeWarning
from gpushape.kernels.models import Model
from gpushape.mission.leg import Leg
from gpushape.solve.chains import solve_in_turn
from gpushape.solve.solution import Solution
from gpushape.solve.summary import tour_name
from gpushape.status import Status
from gpushape.tours.assists.chart import Chart
from gpushape.tours.assists.race import apart
from gpushape.tours.assists.route import Route, parabolic_days
from gpushape.tours.search.costing import estimate_of

DISTINCT_PERIODS = 0.25  # two missions are one if no assist's epoch differs by more
NEARLY_OPEN = 0.97  # an eccentricity from which a leg is taken to press against the open orbits


@dataclass(frozen=True, eq=False)
class Voyage:
    """A point of a chart, and its legs as far as the first that fails."""

    chart: Chart
    point: np.ndarray
    legs: list[Solution]

    @classmethod
    def estimated(cls, chart: Chart, point: np.ndarray, model: Model) -> "Voyage":
        """Under a model."""

        def solve(_: int, leg: Leg) -> Solution:
            return estimate_of(leg, cost(host_backend(), model, leg.as_legs()))

        return cls(chart, point, solve_in_turn(chart.legs(point), solve))

    @property
    def flies(self) -> bool:
        """Whether every leg has a cost."""
        return self.legs[-1].status == Status.OK

    @property
    def cost(self) -> float:
        """Lower is better: the final mass with its sign changed or, with no mass, the ΔV."""
        if not self.flies:
            return math.inf
        mass = self.legs[-1].final_mass_kg
        return sum(item.values["dv_km_s"] for item in self.legs) if math.isnan(mass) else -mass

    @property
    def rows(self) -> list[Solution]:
        """Its legs, of which the first shows what was chosen of a launcher."""
        first, *rest = self.legs
        if self.chart.launch_speeds is None:
            return self.legs
        values = {**first.values, "launch_mass_kg": first.first_mass_kg}
        return [replace(first, values=values), *rest]

    def __str__(self) -> str:
        legs = [item.leg for item in self.legs]
        epochs = (legs[0].depart_mjd, *(leg.arrive_mjd for leg in legs))
        dates = ", ".join(iso_date(mjd).partition("T")[0] for mjd in epochs)
        worth = f"{-self.cost:.1f} kg" if self.cost < 0 else f"{self.cost:.3f} km/s"
        return f"{tour_name(legs)} ({dates}): {worth}"


def shortlist(missions: list[Voyage], count: int) -> list[Voyage]:
    """Distinct missions that fly, best first.

    The best of each route is picked before the second of any. The direct flight is listed once
    beside the others, even if that makes one too many.
    """
    by_route = dict[Route, list[Voyage]]()
    for mission in sorted((one for one in missions if one.flies), key=lambda one: one.cost):
        by_route.setdefault(mission.chart.route, []).append(mission)
    firsts, others = [own[0] for own in by_route.values()], []
    for route, own in by_route.items():
        if route.gravities or len(by_route) == 1:
            rows = distinct_rows(own[0].chart, np.array([one.point for one in own]))
            others += [own[row] for row in rows[1:]]
    chosen = [*firsts, *sorted(others, key=lambda one: one.cost)][:count]
    chosen += [one for one in firsts[count:] if not one.chart.assists]
    return sorted(chosen, key=lambda one: one.cost)


def distinct_rows(chart: Chart, points: np.ndarray) -> np.ndarray:
    """Missions are told apart by the epochs of their assists or, with none, of their launches."""
    columns = list(chart.assists) or [0]
    return apart(points[:, columns] / (DISTINCT_PERIODS * chart.tour.periods[columns]))


def warn_of_open_orbits(legs: Sequence[Solution]) -> None:
    """Say so if the best mission is held back by the closed orbits, and not by the spacecraft."""
    for item in legs:
        if _eccentricity(item.leg) > NEARLY_OPEN:
            warnings.warn(
                f"{item.leg.name} is on an orbit that is nearly open. Legs beside an assist must "
                "be on closed orbits, so a faster pass may do better than this mission.",
                GpushapeWarning,
                stacklevel=2,
            )


def why_unflown(mission: Voyage) -> str:
    """The leg at fault and its status. One that no closed orbit is fast enough for comes first."""
    number, status = len(mission.legs), mission.legs[-1].status
    legs = list(mission.chart.legs(mission.point))
    if hurried := [n for n, leg in enumerate(legs, 1) if n >= number and _needs_open_orbit(leg)]:
        number, status = hurried[0], Status.UNSUPPORTED_ORBIT
    advice = "it would need an open orbit; allow it more time" if hurried else status.advice
    return f"leg {number}, {legs[number - 1].name}, has the status {status.label}: {advice}"


def _needs_open_orbit(leg: Leg) -> bool:
    first, last = leg.start[:3], leg.end[:3]
    radii, chord = np.linalg.norm(first) + np.linalg.norm(last), np.linalg.norm(last - first)
    fastest = parabolic_days(np.asarray(radii), np.asarray(chord), leg.mu_km3_s2)
    return bool(leg.tof_days < fastest) or _eccentricity(leg) > NEARLY_OPEN


def _eccentricity(leg: Leg) -> float:
    """The greater of those at its ends that a pass has changed."""
    passes = [leg.link.leaving_km_s.any(), leg.link.arriving_km_s.any()]
    return float((np.hypot(leg.orbits[:, 1], leg.orbits[:, 2]) * passes).max())
