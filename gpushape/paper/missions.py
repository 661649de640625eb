"""Tables 5, 6 and 8: the epochs and optima of the Dionysus mission and the sample return."""

import time
import warnings
from collections.abc import Iterator

import numpy as np

from gpushape.api.search import search
from gpushape.backends import host_backend
from gpushape.errors import GpushapeWarning
from gpushape.kernels.models import MODEL_NAMES, Model
from gpushape.paper.printed import DIONYSUS, TOUR, Row, beside, itinerary_of, printed
from gpushape.solve.results import Solutions
from gpushape.solve.solution import Solution
from gpushape.tours.search.costing import Costing
from gpushape.tours.search.exact import free_epochs, loss_of, solve_tour
from gpushape.tours.search.run import POLISH_ACCURACY

SEARCHED = "search --optimize"
_EPOCHS = ("depart_mjd", "arrive_mjd")
_TOUR_EPOCHS = ("launch_mjd", "first_mjd", "second_mjd", "return_mjd")


def table5(seed: int) -> Iterator[Row]:
    """The paper's swarm under each model, and each model's cost at the paper's own epochs."""
    plan, cases = itinerary_of(DIONYSUS), printed(5)
    for theirs in [*cases, {"model": "fuel"}]:
        ours, there = dict[str, float](), None
        if (model := theirs["model"]) in MODEL_NAMES:
            # Run for `fuel` too, which the paper lacks, so that the clock leaves out compiling.
            epochs = np.array([(cases[-1] | theirs)[name] for name in _EPOCHS])
            (leg,) = Costing(plan, Model(model, POLISH_ACCURACY), host_backend()).solutions(epochs)
            there = leg.values["propellant_kg"] if theirs in cases else None
            begun = time.process_time()
            with warnings.catch_warnings():  # that these models ignore the thrust limit is known
                warnings.simplefilter("ignore", GpushapeWarning)
                (ours,) = search(
                    DIONYSUS, model=model, method="swarm", seed=seed, threads=1
                ).table.rows()
            ours["cpu_s"] = round(time.process_time() - begun, 2)
        both = beside(theirs, ours, *_EPOCHS, "revs", "propellant_kg", "cpu_s")
        yield {"model": model, **both, "at_paper_epochs_kg": there}


def table6() -> Iterator[Row]:
    """The optimum at each pair of epochs of Table 5, and then at the best in the windows."""
    plan = itinerary_of(DIONYSUS)

    def row(source: str, theirs: Row, tour: list[Solution]) -> Row:
        (ours,) = Solutions.of(tour, {}).table.rows()
        both = beside(theirs, ours, "revs", "propellant_kg")
        return {
            "epochs_from": source,
            **{n: ours[n] for n in _EPOCHS},
            **both,
            "status": ours["status"],
        }

    for case, theirs in zip(printed(5), printed(6), strict=True):
        yield row(case["model"], theirs, solve_tour(plan, np.array([case[n] for n in _EPOCHS])))
    yield row(SEARCHED, {}, list(search(DIONYSUS, optimize=True).items))


def table8() -> Iterator[Row]:
    """Each of the paper's tours at its epochs, then with the interior ones freed; and our own."""
    plan, cases = itinerary_of(TOUR), printed(8)
    for number, (fixed, freed) in enumerate(zip(cases[::2], cases[1::2], strict=True)):
        epochs, windows = np.array(fixed["epochs"]), plan.windows.copy()
        windows[[0, -1]] = epochs[[0, -1], None]
        tour = solve_tour(plan, epochs)
        yield _tour_row(2 * number + 1, fixed, tour, tour)
        moved = free_epochs(plan.within(windows), epochs, tour)
        yield _tour_row(2 * number + 2, freed, moved, solve_tour(plan, np.array(freed["epochs"])))
    yield _tour_row(None, {"model": SEARCHED}, list(search(TOUR, optimize=True).items), None)


def _tour_row(
    number: int | None, theirs: Row, tour: list[Solution], at_theirs: list[Solution] | None
) -> Row:
    def total(legs: list[Solution] | None) -> float | None:
        return burnt if legs and np.isfinite(burnt := loss_of(legs)) else None

    table = Solutions.of(tour, {}).table
    ours = dict(
        zip(_TOUR_EPOCHS, [tour[0].leg.depart_mjd, *table.arrive_mjd.tolist()], strict=False)
    )
    their_epochs = dict(zip(_TOUR_EPOCHS, theirs.get("epochs", ()), strict=False))
    return {
        "solution": number,
        "epochs_from": theirs["model"],
        "launch_mjd": ours["launch_mjd"],
        **beside(their_epochs, ours, *_TOUR_EPOCHS[1:3]),
        "return_mjd": ours.get("return_mjd"),
        "revs": " ".join(map(str, table.revs)),
        **beside(theirs, {"propellant_kg": total(tour)}, "propellant_kg"),
        "at_paper_epochs_kg": total(at_theirs),
        "status": tour[-1].status.label,
    }
