"""Running a model, and the `spline` model with a node set drawn from the `fuel` path."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from gpushape.astro.elements import Array
from gpushape.backends.batch import Batch, Rows, namespace, to_host
from gpushape.kernels import columns
from gpushape.kernels.fuel import settings as trace
from gpushape.kernels.models import Model
from gpushape.kernels.spline.options import Spline
from gpushape.status import Status

if TYPE_CHECKING:
    from gpushape.backends.base import Backend

# A `fuel` path of more nodes than this for each segment holds nothing that the spline could follow.
_TRACED_PER_SEGMENT = 16
_TRACE_VALUES = 1 << 24  # held at once
_PATH_COLUMNS = (0, 1, 2, 3, 4, 0)  # of a trace's record, for each element; the kernel sets p


def run_model(backend: "Backend", model: Model, batch: Batch) -> dict[str, Array]:
    """`backend.run`, which for `spline` also brings in the `fuel` path wherever there is a thrust.

    Kept node sets make a last axis, and the nodes of `node_offsets` another.
    """
    if model.name != "spline":
        return backend.run(model, batch)
    spline = model.spline
    if backend.name == "cuda" and not spline.given and batch.size:
        # A device is checked against the CPU with the first options that it meets. Rounding can
        # send a long search down another branch, so let those be of a search with no choice.
        first = replace(spline, node_sets=1)
        backend.run(replace(model, spline=first), _gathered(batch, np.arange(1)))
    thrust = batch.setup.values[:, [columns.MASS, columns.THRUST, columns.ISP]].sum(axis=1)
    if spline.given or spline.node_sets < 3 or not batch.size or np.isnan(thrust).all():
        results = backend.run(model, batch)
    else:
        results = _run_seeded(backend, model, batch)
    return {name: _sets_last(name, array, spline, batch) for name, array in results.items()}


def _sets_last(name: str, array: Array, spline: Spline, batch: Batch) -> Array:
    nodes = spline.nodes if name == "node_offsets" else 1
    array = array.reshape(nodes, spline.slots, batch.size).transpose(2, 1, 0)
    shape = (*batch.shape, *[spline.slots] * spline.keep_sets, *[nodes] * (name == "node_offsets"))
    return array.reshape(shape).astype(np.int16 if name == "node_set" else array.dtype, copy=False)


def _run_seeded(backend: "Backend", model: Model, batch: Batch) -> dict[str, Array]:
    """Results as (rows, candidates). Paths are bulky, so the batch is taken a part at a time."""
    xp = namespace(*(table.values for table in batch.tables))
    seeded = replace(model, spline=replace(model.spline, seeded=True))
    fuel = Model("fuel", traced_nodes=_TRACED_PER_SEGMENT * max(model.spline.segments))
    step, parts = max(1, _TRACE_VALUES // len(fuel.outputs)), []
    for first in range(0, batch.size, step):
        part = _gathered(batch, np.arange(first, min(first + step, batch.size)))
        seeds = _path_seeds(backend.run(fuel, part), fuel.traced_nodes, model.spline.segments)
        parts.append(backend.run(seeded, replace(part, extra=Rows(seeds, (1,)))))
    return {
        name: xp.asarray(np.concatenate([part[name] for part in parts], axis=-1))
        for name in parts[0]
    }


def _gathered(batch: Batch, numbers: np.ndarray) -> Batch:
    """Some candidates, as a plain list on the host."""
    place, tables = np.unravel_index(numbers, batch.shape), []
    for table in batch.tables:
        rows = sum((i * step for i, step in zip(place, table.strides, strict=False)), 0 * numbers)
        tables.append(Rows(to_host(table.values[namespace(table.values).asarray(rows)]), (1,)))
    return Batch((len(numbers),), *tables)


def _path_seeds(results: Mapping[str, Array], space: int, segments: tuple[int, ...]) -> np.ndarray:
    """Rows of the path's count, or -1 where there is none, and its elements at the knots."""
    header, records = np.split(results["trace"], [trace.HEADER_SIZE])
    records = records.reshape(space, trace.RECORD_SIZE, -1)
    usable = (results["status"] == Status.OK) & (header[trace.STEPS] <= space)
    steps = np.where(usable, header[trace.STEPS], 2).astype(int)
    seeds, lanes = [np.where(usable, results["revs"], -1)], np.arange(len(steps))
    widths = np.where(usable, records[:, trace.WIDTH], 1.0)
    edges = np.cumsum(widths, axis=0)  # `sum` would round differently for a lone candidate
    middles = (edges - 0.5 * widths) / edges[-1]
    for column, count in zip(_PATH_COLUMNS, segments, strict=True):
        knots = np.arange(1, count)[:, None] / count
        left = np.clip((middles <= knots[:, None]).sum(axis=1) - 1, 0, steps - 2)
        before, after = middles[left, lanes], middles[left + 1, lanes]
        low, high = (np.where(usable, records[j, column, lanes], 0) for j in (left, left + 1))
        seeds.extend(low + np.clip((knots - before) / (after - before), 0, 1) * (high - low))
    return np.column_stack(seeds)
