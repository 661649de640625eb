"""Pairs of an origin and a target: their tables of states, and those that are one body twice."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from gpushape.backends.batch import Batch, Rows
from gpushape.bodies import Bodies
from gpushape.costing.places import end_rows_of
from gpushape.scanning.grid import Grid
from gpushape.status import Status
from gpushape.store.blocks import Block
from gpushape.store.quantities import no_value

if TYPE_CHECKING:
    from gpushape.backends.base import Backend

# Two catalogs' orbits of one body differ by far less than this in ln p, f, g, h and k, barring a
# close pass. Unrelated bodies that share a name such as "1" almost never come so near.
_SAME_ORBIT = 0.01


@dataclass(frozen=True)
class PairBatch(Batch):
    """A batch whose first axis is pairs, and the `block` that it is of."""

    block: Block = field(kw_only=True)


def without_selves(results: dict[str, np.ndarray], selves: np.ndarray) -> dict[str, np.ndarray]:
    """Blank these pairs, of a body with itself: staying put is free, and would rank first."""
    for name, array in results.items() if len(selves) else ():
        array[selves] = Status.SAME_BODY if name == "status" else no_value(name, array.dtype)
    return results


def twins(origins: Bodies, targets: Bodies, grid: Grid) -> np.ndarray:
    """For each origin, its place among the targets, or -1. A lone pair was asked for, and stays."""
    places = np.full(len(origins), -1)
    if len(origins) * len(targets) > 1:
        leaving = {name: index for index, name in enumerate(origins.names.tolist())}
        for place in np.flatnonzero(np.isin(targets.names, origins.names)):
            places[leaving[targets.names[place]]] = place
    (named,) = np.nonzero(places >= 0)
    if len(named):
        first = origins.elements(named, grid.depart.first)
        second = targets.elements(places[named], grid.arrival_span_mjd[0])
        apart = np.column_stack([np.log(first[:, 0] / second[:, 0]), (first - second)[:, 1:5]])
        places[named[np.abs(apart).max(axis=1) > _SAME_ORBIT]] = -1
    return places


def end_table(backend: "Backend", bodies: Bodies, which: slice, mjd: np.ndarray) -> np.ndarray:
    """Elements and epoch, over (body, epoch)."""
    index = np.arange(which.start, which.stop)
    rows = end_rows_of(backend.host, bodies, index.repeat(len(mjd)), np.tile(mjd, len(index)))
    return rows.reshape(len(index), len(mjd), -1)


def paired_rows(start: np.ndarray, end: np.ndarray, strides: tuple[int, int]) -> tuple[Rows, Rows]:
    """Two `end_table`s for a batch over (pair, departure, second time), given arrivals' strides.

    Pairs are one axis, as a batch has too few for origins, targets, times and revolutions.
    """
    (origins, departures, width), (targets, arrivals, _) = start.shape, end.shape
    if origins > 1:
        start, end = np.repeat(start, targets, axis=0), np.tile(end, (origins, 1, 1))
    return (
        Rows(start.reshape(-1, width), (departures * (origins > 1), 1)),
        Rows(end.reshape(-1, width), (arrivals, *strides)),
    )
