"""`evaluate_splines`: transfers, revolution counts and node sets, all at once."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpushape.api.keywords import runs
from gpushape.api.transfers import ARRAYS, transfer_list
from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.astro.elements import Array
from gpushape.backends.batch import namespace
from gpushape.costing.choice import choose_backend, choose_model
from gpushape.costing.listed import cost_list
from gpushape.errors import InputError
from gpushape.interrupts import noticing_interrupts
from gpushape.kernels.spline.options import Spline
from gpushape.mission.arrays import real_numbers
from gpushape.mission.given import Given
from gpushape.mission.spacecraft import Spacecraft
from gpushape.store.transfers import Transfers


@dataclass(frozen=True, eq=False, repr=False)
class Splines:
    """Each node set's `costs`, and its `node_offsets` with p₁ filled in, along one more axis."""

    costs: Transfers
    node_offsets: Array
    segments: tuple[int, ...]  # of p, f, g, h, k and H

    def __len__(self) -> int:
        return len(self.costs)

    def __getitem__(self, index: Any) -> "Splines":
        place = index if isinstance(index, tuple) else (index,)
        nodes = (*place, slice(None)) if any(part is ... for part in place) else place
        return Splines(self.costs[index], self.node_offsets[nodes], self.segments)

    def __repr__(self) -> str:
        return f"<Splines of {self.segments} segments: {self.costs!r}>"


def _evaluate_splines(given: Given) -> Splines:
    transfers, has_offsets = transfer_list(given), "node_offsets" in given
    model = choose_model(given.over(Given(ARRAYS, {"model": "spline"})), transfers.spacecraft)
    tof, offsets = transfers.tof_days[..., None], None
    spline = replace(model.spline, given=has_offsets, keep_sets=not has_offsets, keep_nodes=True)
    if has_offsets:
        if "node_sets" in given:
            raise InputError("node_sets are generated and node_offsets are given; use only one.")
        offsets = real_numbers(
            namespace(given["node_offsets"]), given["node_offsets"], "node_offsets"
        )
        _check_offsets(offsets, transfers.shape, spline)
        spline, tof = replace(spline, node_sets=1), transfers.tof_days
    with noticing_interrupts():
        backend = given.make(choose_backend)
        results = cost_list(backend, replace(model, spline=spline), transfers, offsets)
    nodes = results.pop("node_offsets")
    if has_offsets:
        del results["node_set"]
    xp = namespace(nodes)
    results["tof_days"] = xp.broadcast_to(xp.asarray(tof), nodes.shape[:-1]).copy()
    return Splines(Transfers(results), nodes, spline.segments)


def _check_offsets(offsets: Array, transfers: tuple[int, ...], spline: Spline) -> None:
    if offsets.shape[-1:] != (spline.nodes,):
        raise InputError(
            f"node_offsets has the shape {offsets.shape}, but segments {spline.segments} have "
            f"{spline.nodes} interior nodes; give a last axis of that length, p₁ included."
        )
    try:
        np.broadcast_shapes(transfers, offsets.shape[:-1])
    except ValueError:
        raise InputError(
            f"Node sets {offsets.shape[:-1]} do not broadcast with transfers {transfers}; give "
            "each an axis of its own, as in tof_days[:, None]."
        ) from None


@runs(_evaluate_splines, ARRAYS)
def evaluate_splines(
    start: Array,
    end: Array,
    tof_days: Array,
    *,
    segments: int | str | Iterable[int] | None = None,
    node_sets: int | None = None,
    node_offsets: Array | None = None,
    revs: Array | str = "auto",
    mu_km3_s2: Array = MU_SUN_KM3_S2,
    spacecraft: Spacecraft | None = None,
    mass_kg: Array | None = None,
    thrust_n: Array | None = None,
    isp_s: Array | None = None,
    accuracy: float = 1.0,
    precision: str = "float64",
    backend: str = "auto",
    threads: int | None = None,
) -> Splines:
    """Cost every node set of the spline shape, for transfers given as to `evaluate`.

    Either `node_sets` are generated, along a new last axis, or `node_offsets` are given. Their
    last axis holds the interior nodes of p, f, g, h, k and H in turn, and their other axes
    broadcast with the transfers. A node is its offset from the blend 3σ² - 2σ³ between the
    element's ends, with p and H in units of their first values. The flight time sets p₁.
    """
