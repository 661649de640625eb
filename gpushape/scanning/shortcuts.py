"""The costs of a grid, without computing what is already known."""

import numpy as np

from gpushape.costing.costs import Results
from gpushape.scanning.grid import Grid
from gpushape.scanning.rounds import Rounds
from gpushape.scanning.routes import Routes, has_shortcuts
from gpushape.scanning.tiles import Tiling


def cost_cells(
    routes: Routes, grid: Grid, rows: np.ndarray, columns: np.ndarray, *, every_cell: bool = False
) -> Results:
    """Dated results over (pair, row, column). All of each tile that they touch is computed."""
    shape = (len(routes), len(rows), len(columns))
    if has_shortcuts(routes.model, routes.revs) and not every_cell:
        tiling = Tiling(grid)
        tiles, among = np.unique(rows // tiling.shape[0], return_inverse=True)
        pair = np.arange(len(routes))
        rounds = Rounds(routes, tiling, pair.repeat(len(tiles)), np.tile(tiles, len(pair)))
        rounds.fill()
        tile = pair[:, None, None] * len(tiles) + among[:, None]
        cells = (rows - tiling.first_rows(tiles)[among])[:, None] * tiling.shape[1] + columns
        results = rounds.results(*(np.broadcast_to(a, shape).ravel() for a in (tile, cells)))
    else:
        pair, row, column = np.indices(shape).reshape(3, -1)
        window = grid.window(rows[row], columns[column])
        results = routes.moved(routes.solve(pair, window), pair, window)
    return {name: values.reshape(shape) for name, values in results.items()}
