"""`evaluate_splines`: transfers, revolution counts and node sets, all at once."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.astro.elements import Array
from gpushape.backends.batch import namespace
from gpushape.errors import InputError
from gpushape.kernels.spline.options import Spline
from gpushape.scanning.costs import SPACECRAFT, add_propellant, choose_backend, choose_model
from gpushape.scanning.evaluation import real_numbers, to_batch, transfer_list
from gpushape.scanning.node_sets import run_model
from gpushape.scanning.runner import noticing_interrupts
from gpushape.store.transfers import Transfers


@dataclass(frozen=True, eq=False)
class Splines:
    """Each node set's `costs`, and its `node_offsets` with p₁ filled in, along one more axis."""

    costs: Transfers
    node_offsets: Array
    segments: tuple[int, ...]  # of p, f, g, h, k and H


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
    options = dict(locals(), model="spline")
    craft = {name: options.get(name) for name in SPACECRAFT}
    xp = namespace(start, end, tof_days, node_offsets)
    tof = real_numbers(xp, tof_days, "tof_days")
    transfers = transfer_list(start, end, tof, mu_km3_s2, revs, craft)
    transfers.check()
    model, given = choose_model(options, craft), node_offsets is not None
    spline = replace(model.spline, given=given, keep_sets=not given, keep_nodes=True)
    shape, offsets = (*transfers.shape, spline.node_sets), None
    if given:
        if node_sets is not None:
            raise InputError("node_sets are generated and node_offsets are given; use only one.")
        offsets = real_numbers(namespace(transfers.start), node_offsets, "node_offsets")
        shape, spline = _shape_with(offsets, transfers.shape, spline), replace(spline, node_sets=1)
    with noticing_interrupts():
        engine = choose_backend(backend, precision, threads)
        results = run_model(engine, replace(model, spline=spline), to_batch(transfers, offsets))
    nodes = results.pop("node_offsets").reshape(*shape, spline.nodes)
    if given:
        del results["node_set"]

    def spread(array: Array | None) -> Array:
        return array if given or array is None else array[..., None]

    mass, isp = (spread(transfers.spacecraft[name]) for name in ("mass_kg", "isp_s"))
    results = add_propellant(
        {k: v.reshape(shape or (1,)) for k, v in results.items()}, mass, isp, None
    )
    results["tof_days"] = namespace(nodes).broadcast_to(spread(transfers.tof_days), shape).copy()
    costs = Transfers({name: array.reshape(shape) for name, array in results.items()})
    return Splines(costs, nodes, spline.segments)


def _shape_with(offsets: Array, transfers: tuple[int, ...], spline: Spline) -> tuple[int, ...]:
    if offsets.shape[-1:] != (spline.nodes,):
        raise InputError(
            f"node_offsets has the shape {offsets.shape}, but segments {spline.segments} have "
            f"{spline.nodes} interior nodes; give a last axis of that length, p₁ included."
        )
    try:
        return np.broadcast_shapes(transfers, offsets.shape[:-1])
    except ValueError:
        raise InputError(
            f"Node sets {offsets.shape[:-1]} do not broadcast with transfers {transfers}; give "
            "each an axis of its own, as in tof_days[:, None]."
        ) from None
