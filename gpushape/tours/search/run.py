"""From windows to the best tour."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from gpushape.backends import host_backend
from gpushape.backends.base import Backend
from gpushape.costing.choice import log
from gpushape.errors import GpushapeError
from gpushape.interrupts import noticing_interrupts
from gpushape.kernels.models import ACCURACY_RANGE, Model
from gpushape.mission.tour import Tour
from gpushape.solve.parallel import Progress, map_legs
from gpushape.solve.solution import Solution
from gpushape.tours.search.costing import Costing
from gpushape.tours.search.grid import grid_axes, grid_tours
from gpushape.tours.search.polish import distinct, polish
from gpushape.tours.search.request import Approach
from gpushape.tours.search.swarm import swarm_tours

# `fuel` is noisy from cell to cell at an accuracy of 1, by enough to trap a local search.
POLISH_ACCURACY = 4.0
# The most tours that are solved exactly, and how far above the best `fuel` may put them. Other
# models rank too badly for such a margin.
EXACT_TOURS = 4
FUEL_MARGIN = 1.02


def best_tour(
    itinerary: Tour,
    chosen: Model,
    approach: Approach,
    backend: Backend,
    threads: int | None = None,
    progress: Progress | None = None,
) -> list[Solution]:
    """The legs of the cheapest tour. If none can be flown, a GpushapeError says why."""
    coarse = Costing(itinerary, replace(chosen, min_thrust=False), backend)
    fine = Costing(itinerary, finer(coarse.model), host_backend())
    with noticing_interrupts():
        tours = _coarse_tours(coarse, approach, progress or (lambda done, total: None))
        found = polish(fine, starts := distinct(itinerary, tours))
        if not found:
            raise GpushapeError(
                f"The tours that the {chosen.name} model found are so near the limit that none "
                "holds at a higher accuracy; give wider windows or more thrust."
            )
        sized = replace(fine, model=replace(fine.model, min_thrust=chosen.min_thrust))
        tour = sized.solutions(found[0][1])
    _tell(f"The {chosen.name} model's best", tour)
    if approach.optimize:
        margin = FUEL_MARGIN * found[0][0] if chosen.name == "fuel" else np.inf
        bottoms = [epochs for cost, epochs in found if cost <= margin]
        tour = _optimum(itinerary, bottoms, starts, approach.swarm.seed, threads)
    return tour


def finer(model: Model) -> Model:
    """The model with which a search ends."""
    return replace(model, accuracy=min(POLISH_ACCURACY * model.accuracy, ACCURACY_RANGE[1]))


def _coarse_tours(costing: Costing, approach: Approach, progress: Progress) -> Iterable[np.ndarray]:
    if approach.method == "swarm":
        return swarm_tours(costing, approach.swarm, progress)
    axes = grid_axes(costing, approach.step_days)
    sizes = " × ".join(str(len(axis)) for axis in axes)
    log.info("A grid of %s epochs, %s model.", sizes, costing.model.name)
    return grid_tours(costing, axes, progress)


def _optimum(
    itinerary: Tour,
    bottoms: list[np.ndarray],
    others: list[np.ndarray],
    seed: int,
    threads: int | None,
) -> list[Solution]:
    """The best exact tour from the first bottoms or, if none can be solved, from the others."""
    from gpushape.tours.search.exact import (
        free_epochs,
        loss_of,
        solve_tour,
        without_idle_days,
    )

    def solve(epochs: np.ndarray) -> list[Solution]:
        return free_epochs(itinerary, epochs, solve_tour(itinerary, epochs, seed), seed)

    first = distinct(itinerary, bottoms)[:EXACT_TOURS]
    spare = distinct(itinerary, [*first, *bottoms, *others])[len(first) :][:EXACT_TOURS]
    tours: list[list[Solution]] = []
    for starts in filter(None, (first, spare)):
        log.info("Solving %d tour(s) exactly, and freeing the epochs.", len(starts))
        tours += map_legs(solve, starts, threads=threads)
        if loss_of(best := min(tours, key=loss_of)) < np.inf:
            best = without_idle_days(itinerary, best, seed)
            _tell("The optimum", best)
            return best
    failed = tours[0][-1]
    raise GpushapeError(
        f"No tour could be solved exactly. In the model's best, at MJD "
        f"{', '.join(f'{mjd:.3f}' for mjd in first[0])}, {failed.leg.name} has the status "
        f"{failed.status.label}: {failed.status.advice}. Of the models only fuel knows the thrust "
        "limit. Leave out --optimize for the estimate."
    )


def _tell(what: str, tour: list[Solution]) -> None:
    dv, burnt = (
        sum(item.values.get(name, np.nan) for item in tour) for name in ("dv_km_s", "propellant_kg")
    )
    mass = "" if np.isnan(burnt) else f" and {burnt:.2f} kg"
    left = f", which delivers {tour[-1].final_mass_kg:.2f} kg"
    left *= bool(tour[0].leg.spacecraft.tables)
    log.info("%s: %.4f km/s%s in all%s.", what, dv, mass, left)
