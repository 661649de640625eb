"""A spline shape's time against `rapid` on the same nodes, and what generated node sets save."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import gpushape
from benchmarks.common import best_seconds, near_earth_transfers, report
from gpushape.backends import open_backend
from gpushape.backends.batch import Rows
from gpushape.kernels.models import Model
from gpushape.kernels.spline.options import Spline

NODES, SEGMENTS, SETS = 128, (8,) * 6, 64
COUNT = 100_000
SHAPES = Path(__file__).resolve().parents[1] / "data" / "reference" / "shapes.csv"


def main() -> None:
    """Print the ratios."""
    backend, transfers = open_backend("cpu", threads=1), near_earth_transfers(COUNT)
    revs = backend.run(Model("rapid"), transfers.batch())["revs"]
    transfers, revs = transfers[revs >= 0], revs[revs >= 0]
    batch, few = transfers.batch(revs), transfers[: COUNT // SETS].batch(revs[: COUNT // SETS])

    # Each candidate reads a set of its own, which is the dearest way to give them.
    sets = backend.run(Model("spline", spline=Spline(SEGMENTS, 2, keep_nodes=True)), batch)
    given = replace(batch, extra=Rows(np.nan_to_num(sets["node_offsets"].T.copy()), (1,)))
    spline = partial(Model, "spline", nodes=NODES)
    seconds = best_seconds(
        {
            "rapid": partial(backend.run, Model("rapid", nodes=NODES), batch),
            "given": partial(backend.run, spline(spline=Spline(SEGMENTS, given=True)), given),
            "generated": partial(backend.run, spline(spline=Spline(SEGMENTS, SETS)), few),
        }
    )
    each = seconds["rapid"] / batch.size
    report("a given spline shape over a rapid one", seconds["given"] / seconds["rapid"], target="3")
    report("a generated one", seconds["generated"] / (few.size * SETS) / each, target="3")

    rapid = gpushape.evaluate_file(SHAPES, model="rapid").dv_km_s
    for count in (16, SETS, 256):
        saved = 1 - gpushape.evaluate_file(SHAPES, segments=8, node_sets=count).dv_km_s / rapid
        target = "30" * (count == SETS)
        report(f"median ΔV saved by {count} sets", 100 * np.median(saved), "%", target)
        report("  and the least", 100 * saved.min(), "%", "0")
