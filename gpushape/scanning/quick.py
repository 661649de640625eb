"""Plans for `fuel` that cost only the cells which their neighbours leave open."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from gpushape.bodies import Bodies
from gpushape.costing.costs import Results
from gpushape.scanning.mission import Mission
from gpushape.scanning.nesting import Nesting
from gpushape.scanning.pairs import without_selves
from gpushape.scanning.plan import GridPlan
from gpushape.scanning.pruning import Pruning
from gpushape.scanning.routes import Routes, has_shortcuts
from gpushape.scanning.shortcuts import cost_cells
from gpushape.scanning.tiles import Tiling
from gpushape.store.blocks import Block, cut_blocks

if TYPE_CHECKING:
    from gpushape.backends.base import Backend

# A block is solved in several rounds, and only in part. So that a round still fills the backend, a
# block has this many times the usual cells, up to what takes about 200 MB.
_GROWTH, _MOST_CELLS = 8, 1 << 19


def plan_for(mission: Mission, origin: Bodies, targets: Bodies) -> GridPlan:
    """The quickest plan that gives what the mission asks for."""
    if (
        mission.every_cell
        or mission.keep == "all"
        or not has_shortcuts(mission.model, mission.revs)
    ):
        return GridPlan(mission, origin, targets)
    nests = all(Nesting.of(craft, origin, targets).arrival for craft in mission.variants)
    return (PrunedPlan if nests and mission.keep == "target" else TiledPlan)(
        mission, origin, targets
    )


class TiledPlan(GridPlan):
    """Its blocks are whole tiles. Any other block is cut from the tiles that it touches."""

    def blocks(self, most: int, start: int = 0) -> Iterator[Block]:
        width, each = self.grid.second.count, self.grid.size
        tile = Tiling(self.grid).shape[0] * width
        most = max(tile, min(most * _GROWTH, _MOST_CELLS, self.variant_size))
        while start < self.size:
            inside = start % each
            if inside or each > most:  # up to the end of a tile, within one pair
                stop = min(inside // tile * tile + most // tile * tile, each)
                block = _rows_up_to(self.shape, start, start - inside + stop)
            else:
                block = next(cut_blocks(self.shape, most, start))
            yield block
            start = block.stop

    def warm_up(self, backend: "Backend") -> None:
        GridPlan(self.mission, self.origin, self.targets).warm_up(backend)

    def batch(self, backend: "Backend", block: Block) -> Any:
        """Nothing can be prepared, as each round decides the next."""
        return block

    def run(self, backend: "Backend", batch: Any) -> Results:
        rows, columns = (np.arange(part.start, part.stop) for part in batch.slices[-2:])
        results = cost_cells(self._routes(backend, batch), self.grid, rows, columns)
        return without_selves(results, self.selves(batch))

    def finish(self, results: Results) -> Results:
        return self.stored(results)

    def _routes(self, backend: "Backend", block: Block) -> Routes:
        origins, targets = (np.arange(part.start, part.stop) for part in self.bodies_of(block))
        pairs = origins.repeat(len(targets)), np.tile(targets, len(origins))
        craft, goal = self.mission.variants[self.variant_of(block)], self.mission.objective
        return Routes(backend, self.model, craft, goal, self.origin, self.targets, *pairs)


class PrunedPlan(TiledPlan):
    """For each pair's best cell alone. Its blocks are whole pairs."""

    def blocks(self, most: int, start: int = 0) -> Iterator[Block]:
        pairs = max(1, min(most * _GROWTH, _MOST_CELLS) // self.grid.depart.count)
        return cut_blocks(self.shape, min(pairs * self.grid.size, self.variant_size), start)

    def run(self, backend: "Backend", batch: Any) -> Results:
        best = self._best_cells(self._routes(backend, batch))
        cells = batch.start + self.grid.size * np.arange(len(best["cell"])) + best.pop("cell")
        return without_selves(best, self.selves(batch)) | {"cell": cells}

    def finish(self, results: Results) -> Results:
        return self.stored(results) | {"cell": results["cell"]}

    def kept(self, block: Block, results: Results) -> Results:
        return results

    def _best_cells(self, routes: Routes) -> Results:
        return Pruning(routes, self.grid).best_cells()


def _rows_up_to(shape: tuple[int, ...], start: int, stop: int) -> Block:
    """Whole rows of one pair, or else the rest of the row that `start` is in."""
    corner, width = tuple(map(int, np.unravel_index(start, shape))), shape[-1]
    box = (1, width - corner[-1]) if corner[-1] else (math.ceil((stop - start) / width), width)
    return Block(start, corner, (1,) * (len(shape) - 2) + box)
