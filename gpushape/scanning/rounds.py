"""Filling tiles in a few rounds, each one batch of the cells that their neighbours leave open."""

import numpy as np

from gpushape.costing.costs import Results
from gpushape.scanning import blending
from gpushape.scanning.mending import cheapest_held
from gpushape.scanning.nesting import Stretch
from gpushape.scanning.routes import Routes
from gpushape.scanning.tiles import Tiling
from gpushape.status import Status

# A window that costs this many slacks more than a transfer which fits in it has gone wrong, and
# bounds nothing.
_WRONG_SLACKS = 5
# A count is taken from neighbours that agree on it, if they are no further apart than this share
# of the flight time.
_HINT_REACH = 0.08
# Failures take the longest. So within this share, a cell at the brink of what can be flown tries
# only the count of the windows around it, and none if those failed too.
_BRINK_REACH = 0.03
# A cell is blended if it can be off by at most this many slacks. The noise of the model alone makes
# that bound about one.
_BLEND_SLACKS = 3


class Rounds:
    """Some tiles, each of one pair of `routes`. Arrays are over (tile, cell).

    Every cell has a `source`, the solved cell whose transfer or failure it takes, and a `floor`
    that it cannot cost less than. A spare cell, number -1, stands for no neighbour.
    """

    def __init__(self, routes: Routes, tiling: Tiling, pair: np.ndarray, tile: np.ndarray) -> None:
        self._routes, self._tiling, self._nesting = routes, tiling, routes.nesting
        self._pair, self._first_row = pair, tiling.first_rows(tile)
        shape = (len(pair), len(tiling.windows.first) + 1)
        self._source = np.zeros(shape, np.int32)  # among the solved, of which number 0 is none
        self._floor = np.full(shape, np.nan)
        self._found: Results = {}
        nothing = np.full(1, np.nan)
        self._solved = dict.fromkeys(("cost", "slack", "family", "first", "last", "tile"), nothing)

    def fill(self) -> None:
        """Give every cell its source."""
        for cells, step in self._tiling.rounds():
            if len(cells):
                self._do_round(cells, step)
        before = self._source[:, :-1].copy()
        self._mend()
        self._try_again(before)

    def results(self, tile: np.ndarray, cells: np.ndarray) -> Results:
        """The results of some cells, for flat arrays."""
        found = self._taken(self._source[tile, cells])
        return self._routes.moved(found, self._pair[tile], self._window(tile, cells))

    def _do_round(self, cells: np.ndarray, step: int) -> None:
        shape = (len(self._pair), len(cells))
        left, family = np.ones(shape, bool), np.full(shape, np.nan)
        brink = np.zeros(shape, bool)
        if step:
            wider = self._tiling.beside(cells, step)
            narrower = self._tiling.beside(cells, -step)
            around = (*wider, *narrower)
            window = self._window(np.arange(len(self._pair))[:, None], cells)
            flight = window.last - window.first
            left = ~self._settle(cells, wider, around) | (flight <= 0)
            gap = 2 * step * self._tiling.grid.second.step
            near, close = gap <= _HINT_REACH * flight, gap <= _BRINK_REACH * flight
            family = np.where(near, self._shared_family(around), np.nan)
            brink = left & close & self._all_failed(narrower)
            family = np.where(brink, self._shared_family(wider), family)
            tile, place = np.nonzero(brink & self._all_failed(wider))
            self._source[tile, cells[place]] = self._source[tile, wider[0][place]]
            left[tile, place] = False
            tile, place = np.nonzero(left & near)
            left[tile, place] = ~self._blend(tile, cells[place], step)
        tile, place = np.nonzero(left)
        hints = family[tile, place]
        failed = self._solve(tile, cells[place], hints) & ~np.isnan(hints) & ~brink[tile, place]
        self._solve(tile[failed], cells[place[failed]], np.full(failed.sum(), np.nan))

    def _settle(
        self, cells: np.ndarray, wider: tuple[np.ndarray, ...], around: tuple[np.ndarray, ...]
    ) -> np.ndarray:
        """Those that hold a transfer as cheap as a wider window's, or lie among blank ones."""
        solved, nesting, own = self._solved, self._nesting, self._local(cells)
        best = np.zeros((len(self._pair), len(cells)), np.int32)
        least = np.full(best.shape, np.inf)
        for other in around:
            source = self._source[:, other]
            cost = solved["cost"][source]
            needs = Stretch(solved["first"][source], solved["last"][source])
            better = (cost < least) & nesting.holds(own, needs)
            best, least = np.where(better, source, best), np.where(better, cost, least)

        slack, floor = solved["slack"][best], np.full(best.shape, np.nan)
        failure = np.zeros_like(best)
        for other in wider:
            holds = (other >= 0) & nesting.holds(self._local(other), own)
            bound = np.where(holds, self._floor[:, other], np.nan)
            floor = np.fmax(floor, np.where(bound < least + _WRONG_SLACKS * slack, bound, np.nan))
            # One false blank must not spread, so the departures to each side must agree.
            for side in self._tiling.with_sides(other):
                holds = holds & (self._floor[:, side] == np.inf)
            failure = np.where(holds, self._source[:, other], failure)
        blank = np.isinf(least) & (failure > 0)
        self._source[:, cells] = np.where(blank, failure, best)
        self._floor[:, cells] = np.where(blank, np.inf, np.minimum(floor, least))
        return blank | (least <= floor + slack)

    def _blend(self, tile: np.ndarray, cells: np.ndarray, step: int) -> np.ndarray:
        """Those that can be read off the line through the four nearest arrivals."""
        solved = self._solved
        sources = [self._source[tile, self._tiling.later(cells, n * step)] for n in (-3, -1, 1, 3)]
        error = blending.midpoint_error([solved["cost"][source] for source in sources])
        (smooth,) = np.nonzero(error <= _BLEND_SLACKS * solved["slack"][sources[1]])
        early, late = (self._taken(source[smooth]) for source in sources[1:3])
        window = self._window(tile[smooth], cells[smooth])
        apart = 2 * step * self._tiling.grid.second.step
        alike = blending.are_alike(early, late, apart)
        found = self._routes.between(early, late, window)
        done = np.zeros(len(tile), bool)
        done[smooth[alike]] = True
        self._enter(tile[done], cells[done], {name: a[alike] for name, a in found.items()})
        return done

    def _all_failed(self, others: tuple[np.ndarray, ...]) -> np.ndarray:
        sources = (self._source[:, other] for other in others)
        return np.all([(s > 0) & ~np.isfinite(self._solved["cost"][s]) for s in sources], axis=0)

    def _shared_family(self, around: tuple[np.ndarray, ...]) -> np.ndarray:
        """The family of these neighbours, if all have the same."""
        first, *rest = (self._solved["family"][self._source[:, other]] for other in around)
        return np.where(np.all([family == first for family in rest], axis=0), first, np.nan)

    def _solve(self, tile: np.ndarray, cells: np.ndarray, family: np.ndarray) -> np.ndarray:
        """Cost cells, and say which of them have no cost."""
        if not len(tile):
            return np.zeros(0, bool)
        order = np.argsort(np.isnan(family), kind="stable")  # lanes wait for those that search
        tile, cells = tile[order], cells[order]
        found = self._routes.solve(self._pair[tile], self._window(tile, cells), family[order])
        self._enter(tile, cells, found)
        return (found["status"] != Status.OK)[np.argsort(order)]

    def _enter(self, tile: np.ndarray, cells: np.ndarray, found: Results) -> None:
        """Make these cells their own sources."""
        routes, window, local = self._routes, self._window(tile, cells), self._local(cells)
        needs = self._nesting.needed(window, found["first_burn_days"], found["last_burn_days"])
        new = {
            "cost": routes.costs(found),
            "slack": routes.slack(found),
            "family": found["family"],
            "first": local.first + (needs.first - window.first),
            "last": local.last + (needs.last - window.last),
            "tile": tile,
        }
        self._source[tile, cells] = len(self._solved["cost"]) + np.arange(len(tile))
        self._floor[tile, cells] = new["cost"]
        self._solved = {name: np.append(old, new[name]) for name, old in self._solved.items()}
        self._found = {n: np.append(old, found[n]) for n, old in self._found.items()} or found

    def _taken(self, source: np.ndarray) -> Results:
        return {name: values[source - 1] for name, values in self._found.items()}

    def _mend(self) -> None:
        """No cell stays blank or dearer than a transfer that fits it."""
        solved = self._solved
        (ranked,) = np.nonzero(np.isfinite(solved["cost"]))
        ranked = ranked[np.argsort(solved["cost"][ranked], kind="stable")]
        needs = Stretch(solved["first"][ranked], solved["last"][ranked])
        tile = solved["tile"][ranked].astype(int)
        held = cheapest_held(self._tiling, self._nesting, len(self._pair), tile, needs)
        offered, source = np.append(ranked, 0)[held], self._source[:, :-1]
        better = (offered > 0) & ~(solved["cost"][source] <= solved["cost"][offered])
        np.copyto(source, offered, where=better, casting="same_kind")

    def _try_again(self, before: np.ndarray) -> None:
        """A cell that another family mended had the wrong count. With that one it may do better."""
        tile, cells = np.nonzero(before != self._source[:, :-1])
        old, new, solved = before[tile, cells], self._source[tile, cells], self._solved
        gained = ~(solved["cost"][old] <= solved["cost"][new] + solved["slack"][new])
        wrong = gained & (solved["family"][old] != solved["family"][new])
        if wrong.any():
            self._solve(tile[wrong], cells[wrong], solved["family"][new[wrong]])
            self._mend()

    def _local(self, cells: np.ndarray) -> Stretch:
        return Stretch(self._tiling.windows.first[cells], self._tiling.windows.last[cells])

    def _window(self, tile: np.ndarray, cells: np.ndarray) -> Stretch:
        rows, columns = np.divmod(cells, self._tiling.shape[1])
        return self._tiling.grid.window(self._first_row[tile] + rows, columns)
