"""The costs of a grid, without computing what is already known."""

from typing import TYPE_CHECKING

import numpy as np

from gpushape.bodies import Bodies
from gpushape.costing.costs import Results
from gpushape.kernels.models import Model
from gpushape.mission.objective import objective_for
from gpushape.mission.spacecraft import Spacecraft
from gpushape.mission.values import AUTO_REVS
from gpushape.scanning.grid import Grid
from gpushape.scanning.rounds import Rounds
from gpushape.scanning.routes import Routes, has_shortcuts
from gpushape.scanning.tiles import Tiling

if TYPE_CHECKING:
    from gpushape.backends.base import Backend


def cost_grid(
    backend: "Backend",
    model: Model,
    spacecraft: Spacecraft,
    origins: Bodies,
    targets: Bodies,
    grid: Grid,
    revs: tuple[int, int] = AUTO_REVS,
) -> Results:
    """Dated results over (pair, departure, second time), for each origin with each target."""
    pairs = np.divmod(np.arange(len(origins) * len(targets)), len(targets))
    objective = objective_for(spacecraft)
    routes = Routes(backend, model, spacecraft, objective, origins, targets, *pairs, revs)
    return cost_cells(routes, grid, np.arange(grid.depart.count), np.arange(grid.second.count))


def cost_cells(routes: Routes, grid: Grid, rows: np.ndarray, columns: np.ndarray) -> Results:
    """The same for some rows and columns. All of each tile that they touch is computed."""
    shape = (len(routes), len(rows), len(columns))
    if has_shortcuts(routes.model, routes.revs):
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
