"""The shapes at hand for a leg, from which a refinement may start."""

from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from gpushape.backends import host_backend
from gpushape.costing.node_sets import run_model
from gpushape.kernels.maths import TURN
from gpushape.kernels.models import Model
from gpushape.kernels.spline.options import Spline
from gpushape.kernels.spline.search import STARTS
from gpushape.mission.leg import Leg
from gpushape.solve.paths.fuel import fuel_path
from gpushape.solve.refine.freedom import Freedom, with_excess
from gpushape.solve.sources import Window
from gpushape.status import Status


@dataclass(frozen=True, eq=False)
class StartingShape:
    """A node set and the ends that it joins."""

    ends: Freedom
    offsets: np.ndarray


def starting_shapes(
    leg: Leg, window: Window | None, hint: int, segments: tuple[int, ...], only_rapid: bool
) -> list[StartingShape] | Status:
    """The most promising first, or why there is none.

    `fuel` knows the thrust limit, so its count leads, with the cheapest of `rapid`, `keplerian` and
    its own path. Other counts, and then dearer shapes, are for when that ends above the limit.
    """
    backend, excess = host_backend(), np.zeros((2, 3))
    fuel = backend.run(Model("fuel"), leg.batch())
    best = int(fuel["revs"][0])
    if best >= 0 and not isinstance(path := fuel_path(leg, best), Status):
        excess = path.excess * leg.ends.speed_km_s
    flown = with_excess(leg, excess)
    # An excess velocity can carry the sweep across a whole turn.
    carried = round(float(leg.ends.sweep - flown.ends.sweep) / TURN) if best >= 0 else 0
    fits = hint >= leg.revs_min and (leg.revs_max < 0 or hint <= leg.revs_max)
    counts = [max(count + carried, 0) for count in (best, hint if fits else -1) if count >= 0]

    model = Model("spline", spline=Spline(segments, STARTS, keep_sets=True, keep_nodes=True))
    by_count: dict[int, dict[float, StartingShape]] = {}
    for count in [*counts, None]:
        sets = run_model(backend, model, flown.batch(count))
        for number in range(1 if only_rapid else STARTS):
            if (revs := int(sets["revs"][0, number])) >= 0:
                ends = Freedom(leg, float(flown.ends.sweep + TURN * revs), excess, window)
                shape = StartingShape(ends, sets["node_offsets"][0, number])
                by_count.setdefault(revs, {})[sets["dv_km_s"][0, number]] = shape
    ranked = ([shapes[dv] for dv in sorted(shapes)] for shapes in by_count.values())
    in_turn = [shape for row in zip_longest(*ranked) for shape in row if shape is not None]
    return in_turn or Status(sets["status"][0, 0])
