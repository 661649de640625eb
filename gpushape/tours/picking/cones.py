"""A second-order cone program, built a block of rows at a time and solved by Clarabel."""

from collections.abc import Sequence
from typing import Any

import clarabel
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

Term = tuple[ArrayLike, np.ndarray]  # coefficients and the variables that they multiply


class ConeProgram:
    """Each constraint is on an array of sums: a constant, and terms that broadcast with it.

    A term may have more axes than the constant, over which it is summed.
    """

    def __init__(self) -> None:
        self._prices: list[np.ndarray] = []
        self._stiffness: list[np.ndarray] = []
        self._entries: list[Sequence[np.ndarray]] = []
        self._constants: list[np.ndarray] = []
        self._cones: list[Any] = []

    def variables(
        self, shape: tuple[int, ...], price: ArrayLike = 0.0, stiffness: ArrayLike = 0.0
    ) -> np.ndarray:
        """The numbers of new variables, each of which costs price·x + stiffness·x²/2."""
        first = sum(map(len, self._prices))
        self._prices.append(np.broadcast_to(price, shape).ravel())
        self._stiffness.append(np.broadcast_to(stiffness, shape).ravel())
        return first + np.arange(len(self._prices[-1])).reshape(shape)

    def zero(self, constant: np.ndarray, *terms: Term) -> None:
        """The sums are 0."""
        self._add(constant, terms)
        self._cones.append(clarabel.ZeroConeT(constant.size))

    def not_negative(self, constant: np.ndarray, *terms: Term) -> None:
        """The sums are 0 or more."""
        self._add(constant, terms)
        self._cones.append(clarabel.NonnegativeConeT(constant.size))

    def no_longer(self, vectors: np.ndarray, changes: np.ndarray, lengths: np.ndarray) -> None:
        """Each row of `vectors`, with the variables `changes` added, is within its variable."""
        rows = np.column_stack([np.zeros(len(vectors)), vectors])
        self._add(rows, [(1.0, np.column_stack([lengths, changes]))])
        self._cones += [clarabel.SecondOrderConeT(rows.shape[1])] * len(rows)

    def solve(self) -> np.ndarray | None:
        """The variables at the least cost, or None if they were not found."""
        prices, constants = np.concatenate(self._prices), np.concatenate(self._constants)
        values, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csc_matrix((-values, (rows, columns)), (len(constants), len(prices)))
        matrix.eliminate_zeros()
        stiffness = sparse.diags(np.concatenate(self._stiffness), format="csc")
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.max_threads = False, 1
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-6
        solver = clarabel.DefaultSolver(stiffness, prices, matrix, constants, self._cones, settings)
        found = solver.solve()
        good = (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved)
        return np.array(found.x) if found.status in good else None

    def _add(self, constant: np.ndarray, terms: Sequence[Term]) -> None:
        rows = sum(map(len, self._constants)) + np.arange(constant.size).reshape(constant.shape)
        self._constants.append(constant.ravel())
        for values, columns in terms:
            summed = max(np.ndim(values), columns.ndim, rows.ndim) - rows.ndim
            parts = np.broadcast_arrays(values, rows.reshape(rows.shape + (1,) * summed), columns)
            self._entries.append([part.ravel() for part in parts])
