"""The cheapest of all the transfers found in a tile that each of its cells can hold."""

import numpy as np

from gpushape.scanning.nesting import SAME_DAYS, Nesting, Stretch
from gpushape.scanning.tiles import Tiling

# Arrivals are told apart up to this many for each column, and at least the second number. Beyond
# that a transfer may miss a window which it only just fits.
_ARRIVALS_A_COLUMN, _LEAST_ARRIVALS = 8, 512
_ENTRIES_AT_ONCE = 1 << 20


def cheapest_held(
    tiling: Tiling, nesting: Nesting, count: int, tile: np.ndarray, needs: Stretch
) -> np.ndarray:
    """Over (tile, cell), the first transfer that fits, or their number if none does.

    The transfers come cheapest first, each with its tile and what it needs of `tiling.windows`.
    """
    (height, width), windows, none = tiling.shape, tiling.windows, len(tile)
    arrivals = np.sort(windows.last)
    arrivals = arrivals[np.diff(arrivals, append=np.inf) > SAME_DAYS]
    stride = -(-len(arrivals) // max(_ARRIVALS_A_COLUMN * width, _LEAST_ARRIVALS))
    arrivals = arrivals[(len(arrivals) - 1) % stride :: stride]

    # A transfer is entered at the last departure and the first arrival that it allows.
    row = np.searchsorted(windows.first[::width], needs.first + SAME_DAYS) - 1
    entry = np.searchsorted(arrivals, needs.last - SAME_DAYS).clip(max=len(arrivals) - 1)
    usable = nesting.holds(Stretch(windows.first[row * width], arrivals[entry]), needs)
    read = np.searchsorted(arrivals, windows.last + SAME_DAYS) - 1
    readable = nesting.holds(windows, Stretch(windows.first, arrivals[read]))
    read += np.arange(height).repeat(width) * len(arrivals)

    held = np.full((count, height * width), none, np.int32)
    step = max(1, _ENTRIES_AT_ONCE // (height * len(arrivals)))
    for first in range(0, count, step):
        table = np.full((min(step, count - first), height, len(arrivals)), none, np.int32)
        (own,) = np.nonzero(usable & (tile >= first) & (tile < first + step))
        at = np.ravel_multi_index((tile[own] - first, row[own], entry[own]), table.shape)
        np.minimum.at(table.reshape(-1), at, own.astype(np.int32))
        if nesting.arrival:
            np.minimum.accumulate(table, axis=2, out=table)
        for i in range(height - 1, 0, -1) if nesting.departure else ():
            np.minimum(table[:, i - 1], table[:, i], out=table[:, i - 1])
        held[first : first + step] = np.where(
            readable, table.reshape(len(table), -1)[:, read], none
        )
    return held
