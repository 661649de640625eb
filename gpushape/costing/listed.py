"""Checking and costing a list of transfers, a part at a time."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from gpushape.astro.elements import Array
from gpushape.backends.batch import copy_to_host, namespace, to_host
from gpushape.costing.costs import Results, cost
from gpushape.costing.screening import screened_legs
from gpushape.costing.transfer_list import TransferList
from gpushape.kernels.models import Model
from gpushape.store.blocks import cut_blocks

if TYPE_CHECKING:
    from gpushape.backends.base import Backend

# A transfer in flight takes up to 400 bytes, so a part stays small beside a device's memory.
_FEWEST_IN_A_PART, _MOST_IN_A_PART = 1 << 16, 1 << 20
_DEAR_EFFORT = 8.0  # such a model is not started until every transfer has been looked at


def cost_list(
    backend: "Backend", model: Model, transfers: TransferList, extra: Array | None = None
) -> Results:
    """Every result of every transfer, as CuPy arrays if one of theirs is. A bad one is an error."""
    xp, shape = namespace(*transfers.arrays, extra), transfers.shape
    size = min(max(backend.block_size(model), _FEWEST_IN_A_PART), _MOST_IN_A_PART)
    checked = transfers.places is not None  # a file's rows may be blank, and are few
    if checked:
        transfers.check_all(model)

    def costs(part: TransferList, screen_only: bool = False) -> Results:
        nonlocal checked
        rows = None if extra is None else backend.held(extra)
        legs, sound = screened_legs(backend, part.mapped(backend.held), rows)
        if not sound and not checked:
            transfers.check_all(model)
            checked = True
        if math.prod(shape):
            part.spacecraft.check_sunlit(float(part.mu_km3_s2.min()))
        return {} if screen_only else cost(backend, model, legs)

    with backend.in_use():
        if xp is not np or extra is not None or math.prod(shape) <= size:
            move = to_host if xp is np else xp.asarray
            return {name: move(array) for name, array in costs(transfers).items()}
        for _, part in _parts(transfers, size) if model.kernel.effort > _DEAR_EFFORT else ():
            costs(part, screen_only=True)
        results: Results = {}
        for place, part in _parts(transfers, size):
            for name, array in costs(part).items():
                if name not in results:
                    results[name] = np.empty((*shape, *array.shape[len(shape) :]), array.dtype)
                copy_to_host(array, results[name][place])
        return results


def _parts(transfers: TransferList, size: int) -> Iterator[tuple[tuple[slice, ...], TransferList]]:
    return ((b.slices, transfers.part(b.slices)) for b in cut_blocks(transfers.shape, size))
