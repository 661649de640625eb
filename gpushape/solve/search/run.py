"""`search`: from windows to the best tour."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from gpushape.backends import host_backend
from gpushape.errors import GpushapeError
from gpushape.kernels.models import ACCURACY_RANGE
from gpushape.scanning.costs import SPACECRAFT, choose_backend, choose_model, log
from gpushape.scanning.runner import noticing_interrupts
from gpushape.solve.parallel import Progress, map_legs
from gpushape.solve.results import Solutions, check_output
from gpushape.solve.search.costing import Costing
from gpushape.solve.search.grid import grid_axes, grid_tours
from gpushape.solve.search.itinerary import Itinerary, read_itinerary
from gpushape.solve.search.polish import distinct, polish
from gpushape.solve.search.request import Request, read_request, search_options
from gpushape.solve.search.swarm import swarm_tours
from gpushape.solve.solution import Solution
from gpushape.store.files import check_not_source

File = str | os.PathLike[str]

# `fuel` is noisy from cell to cell at an accuracy of 1, by enough to trap a local search.
POLISH_ACCURACY = 4.0
# The most tours that are solved exactly, and how far above the best `fuel` may put them. Other
# models rank too badly for such a margin.
EXACT_TOURS = 4
FUEL_MARGIN = 1.02


def search(
    mission: File | None = None,
    *,
    visits: Iterable[str | tuple[str, Any]] | None = None,
    stay_days: float | Iterable[float] | None = None,
    optimize: bool | None = None,
    method: str | None = None,
    step_days: float | None = None,
    particles: int | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    catalog: File | None = None,
    bodies: File | None = None,
    mu_km3_s2: float | None = None,
    mass_kg: float | None = None,
    thrust_n: float | None = None,
    isp_s: float | None = None,
    dry_mass_kg: float | None = None,
    launch_vinf_km_s: float | None = None,
    c3_km2_s2: float | None = None,
    arrival_vinf_km_s: float | None = None,
    duty_cycle: float | None = None,
    full_power_au: float | None = None,
    model: str | None = None,
    revs: int | str | None = None,
    accuracy: float | None = None,
    min_thrust: bool | None = None,
    segments: int | str | Iterable[int] | None = None,
    node_sets: int | None = None,
    precision: str | None = None,
    backend: str | None = None,
    threads: int | None = None,
    output: File | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> Solutions:
    """The cheapest tour of the `visits`, each "BODY@A..B" or a pair of a body and its window.

    The arguments are the options of `gpushape search`, and override those of the TOML file
    `mission`. The result has a row a leg. If no tour can be flown, a GpushapeError says why.
    """
    options = search_options(locals())
    request, itinerary = read_request(options), read_itinerary(options)
    chosen = choose_model(options, {name: options.get(name) for name in SPACECRAFT})
    settings = _settings(options, request, itinerary) | {"model": chosen.name}
    if "output" in options:
        check_output(options["output"], settings, force)
        for source in (mission, options.get("bodies"), options.get("catalog")):
            check_not_source(options["output"], source)
    engine = choose_backend(*map(options.get, ("backend", "precision", "threads")))

    coarse = Costing(itinerary, replace(chosen, min_thrust=False), engine)
    finer = min(POLISH_ACCURACY * chosen.accuracy, ACCURACY_RANGE[1])
    fine = Costing(itinerary, replace(coarse.model, accuracy=finer), host_backend())
    with noticing_interrupts():
        tours = _coarse_tours(coarse, request, progress or (lambda done, total: None))
        found = polish(fine, starts := distinct(itinerary, tours))
        if not found:
            raise GpushapeError(
                f"The tours that the {chosen.name} model found are so near the limit that none "
                "holds at a higher accuracy; give wider windows or more thrust."
            )
        sized = replace(fine, model=replace(fine.model, min_thrust=chosen.min_thrust))
        tour = sized.solutions(found[0][1])
    _tell(f"The {chosen.name} model's best", tour)
    if request.optimize:
        margin = FUEL_MARGIN * found[0][0] if chosen.name == "fuel" else np.inf
        bottoms = [epochs for cost, epochs in found if cost <= margin]
        tour = _optimum(itinerary, bottoms, starts, request.swarm.seed, options.get("threads"))
    result = Solutions.of(map(_with_final_mass, tour), settings)
    return result.save(options["output"], force=force) if "output" in options else result


def _coarse_tours(costing: Costing, request: Request, progress: Progress) -> Iterable[np.ndarray]:
    if request.method == "swarm":
        return swarm_tours(costing, request.swarm, progress)
    axes = grid_axes(costing, request.step_days)
    sizes = " × ".join(str(len(axis)) for axis in axes)
    log.info("A grid of %s epochs, %s model.", sizes, costing.model.name)
    return grid_tours(costing, axes, progress)


def _optimum(
    itinerary: Itinerary,
    bottoms: list[np.ndarray],
    others: list[np.ndarray],
    seed: int,
    threads: Any,
) -> list[Solution]:
    """The best exact tour from the first bottoms or, if none can be solved, from the others."""
    from gpushape.solve.search.exact import (
        free_epochs,
        propellant_of,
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
        if propellant_of(best := min(tours, key=propellant_of)) < np.inf:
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
    log.info("%s: %.4f km/s%s in all.", what, dv, "" if np.isnan(burnt) else f" and {burnt:.2f} kg")


def _with_final_mass(item: Solution) -> Solution:
    if "propellant_kg" not in item.values:
        return item
    first = {name: item.values[name] for name in ("dv_km_s", "propellant_kg")}
    left = item.leg.mass_kg - first["propellant_kg"]
    return replace(item, values={**first, "final_mass_kg": left, **item.values})


def _settings(options: Mapping[str, Any], request: Request, plan: Itinerary) -> dict[str, Any]:
    """Arguments that would run the search again, and the mark of a tour."""
    known = {name: getattr(plan.craft, name) for name in (*SPACECRAFT, "mu_km3_s2")}
    windows = zip(plan.bodies.names.tolist(), plan.windows.tolist(), strict=True)
    return {
        "command": "search",
        "tour": True,
        **{name: value for name, value in options.items() if name not in ("output", "c3_km2_s2")},
        "visits": [f"{name}@{first!r}..{last!r}" for name, (first, last) in windows],
        "stay_days": plan.stays[1:],
        "method": request.method,
        "optimize": request.optimize,
        **{name: None if np.isnan(value) else value for name, value in known.items()},
        **asdict(plan.craft.operations),
    }
