"""The distinct launch opportunities of one target, among the cells that a query leaves."""

import numpy as np

from gpushape.querying.pieces import read_pieces
from gpushape.querying.selection import Query
from gpushape.store.passes import flagged
from gpushape.store.ranking import best_cells
from gpushape.store.transfers import Transfers

_MOST_CELLS = 100_000  # an opportunity that this many cells beat is of no interest


def opportunities(asked: Query, n: int | None) -> Transfers:
    """The `n` best matching cells that no other beats within the separation of `Scan.top`."""
    scan = asked.scan
    cells, _ = best_cells(read_pieces(scan, asked.filters), _MOST_CELLS)
    if not len(cells):
        return scan.cells(cells, asked.catalog_columns)
    places, axis = np.unravel_index(cells, scan.shape), list(scan.axes).index("depart_mjd")
    pair = np.ravel_multi_index([own[0] for own in places[:axis]], scan.shape[:axis])
    (down, across), (rows, columns) = (
        scan.separation_cells(None, int(pair)),
        places[axis : axis + 2],
    )
    wins, is_open = list[int](), np.ones(len(cells), dtype=bool)
    while is_open.any() and len(wins) != n:
        rank = int(is_open.argmax())
        near = (np.abs(rows - rows[rank]) <= down) & (np.abs(columns - columns[rank]) <= across)
        wins += [rank] * (not near[:rank].any())
        is_open[rank:] &= ~near[rank:]
    return flagged(scan.cells(cells[wins], asked.catalog_columns))
