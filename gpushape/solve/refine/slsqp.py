"""One run of NLopt's SLSQP, with exact gradients and the flight time as an equality.

Two things make it quick and safe. The variables are scaled by the Gauss-Newton Hessian of ΔV, so
that the identity which SLSQP starts from is about right. And the limit is elastic: any overshoot
is allowed at a price, so every subproblem has an answer, and a hopeless leg ends at a low peak.
"""

import nlopt
import numpy as np
from scipy.linalg import cholesky, solve_triangular

from gpushape.solve.refine.problem import DIFFERENCE_STEP, KICK, SMOOTHING, Figures, NodeProblem

# Tuned on Table 3 of the paper and on seeded near-Earth transfers, for time at equal ΔV.
PRICE = 10.0  # of an overshoot by the whole limit, in first ΔVs
STIFFNESS = 1.0  # curvature for nodes that hardly change the thrust: p, f and g overlap
SLACK_SCALE = 0.1
COAST = 0.1  # the Hessian takes |u| as at least this share of its mean
NO_SHAPE = 1e3  # an objective that sends the line search back
LEAST_DV_KM_S = 1e-6  # stands in for the scale of a pure coast


class _Run:
    """NLopt's callbacks, which share one evaluation, and where its iteration stands."""

    def __init__(self, problem: NodeProblem, start: np.ndarray, limit: float) -> None:
        self.problem, self.start, self.limit = problem, start, limit
        local = problem.local(start)
        assert local is not None
        n, size = problem.count, np.linalg.norm(local[KICK], axis=0)
        self.scale = max(problem.weights @ size[:n], LEAST_DV_KM_S)
        problem.smoothing_km_s = SMOOTHING * self.scale
        weights = problem.weights / np.hypot(size[:n], COAST * self.scale) / self.scale
        rows = problem.local_gradients(start)[:n, KICK] * np.sqrt(weights)[:, None, None]
        rows = rows.reshape(-1, len(start))
        factor = cholesky(rows.T @ rows + STIFFNESS * np.eye(len(start)))
        self.basis = solve_triangular(factor, np.eye(len(start)))
        self.values = problem.figures(local)
        # Far above the limit, the full price would buy a lower peak with any amount of ΔV.
        self.price = SLACK_SCALE * PRICE / max(self.values.throttle.max(), 1.0)
        self.accepted = self.latest = start
        self._on_trial = False
        self._x: np.ndarray | None = None
        self._local: np.ndarray | None = None
        self._gradients: Figures | None = None

    def _at(self, z: np.ndarray) -> np.ndarray:
        x = self.start + self.basis @ z[:-1]
        if self._x is None or (x != self._x).any():
            self._x, self._local, self._gradients = x, self.problem.local(x), None
            if self._local is not None:
                self.values = self.problem.figures(self._local)
        return x

    def _slopes(self, x: np.ndarray) -> Figures:
        if self._local is None:  # the line search is about to turn back
            return Figures(*(np.zeros((*np.shape(v), len(x))) for v in self.values))
        if self._gradients is None:
            gradients = self.problem.gradients(self._local, self.problem.local_gradients(x))
            self._gradients = Figures(*(gradient @ self.basis for gradient in gradients))
        return self._gradients

    def objective(self, z: np.ndarray, gradient: np.ndarray) -> float:
        x = self._at(z)
        if gradient.size:
            gradient[:] = np.append(self._slopes(x).dv_km_s / self.scale, self.price)
        # NLopt returns its best feasible point, which may be the start, and not its last iterate.
        # It backtracks without gradients, so two calls with them show that the first was accepted.
        if self._on_trial and gradient.size:
            self.accepted = self.latest
        self._on_trial = bool(gradient.size) and self._local is not None
        if self._local is not None:
            self.latest = x
        dv = NO_SHAPE if self._local is None else self.values.dv_km_s / self.scale
        return float(dv + self.price * z[-1])

    def lateness(self, z: np.ndarray, gradient: np.ndarray) -> float:
        x = self._at(z)
        if gradient.size:
            gradient[:] = np.append(self._slopes(x).lateness, 0.0)
        return float(self.values.lateness)

    def overshoot(self, out: np.ndarray, z: np.ndarray, gradient: np.ndarray) -> None:
        x = self._at(z)
        out[:] = self.values.throttle - self.limit - SLACK_SCALE * z[-1]
        if gradient.size:
            gradient[:, :-1], gradient[:, -1] = self._slopes(x).throttle, -SLACK_SCALE

    def limits(self, out: np.ndarray, z: np.ndarray, gradient: np.ndarray) -> None:
        nodes, limits = self.problem.nodes, self.problem.ends.limits
        move = self._at(z)[nodes:]
        out[:] = limits(move)
        if gradient.size:  # the limits are at most quadratic, so this is exact
            steps = DIFFERENCE_STEP * np.eye(len(move))
            slopes = np.transpose([limits(move + step) - limits(move - step) for step in steps])
            gradient[:, :-1] = slopes / (2 * DIFFERENCE_STEP) @ self.basis[nodes:]
            gradient[:, -1] = 0.0


def slsqp(
    problem: NodeProblem, start: np.ndarray, limit: float, tolerance: float, most_steps: int
) -> tuple[np.ndarray, bool]:
    """The variables after at most so many steps, and whether they have settled."""
    run, size = _Run(problem, start, limit), len(start) + 1
    solver = nlopt.opt(nlopt.LD_SLSQP, size)
    solver.set_min_objective(run.objective)
    solver.add_equality_constraint(run.lateness, 1e-7)
    solver.add_inequality_mconstraint(run.overshoot, np.full(len(problem.checks), 1e-4))
    if count := len(problem.ends.limits(start[problem.nodes :])):
        solver.add_inequality_mconstraint(run.limits, np.full(count, 1e-6))
    solver.set_lower_bounds(np.append(np.full(size - 1, -np.inf), 0.0))
    solver.set_ftol_rel(tolerance)
    solver.set_maxeval(most_steps)
    z = np.zeros(size)
    z[-1] = max(run.values.throttle.max() - limit, 0.0) / SLACK_SCALE
    try:
        solver.optimize(z)
    except (nlopt.RoundoffLimited, nlopt.runtime_error):  # its subproblem can go no further
        return run.accepted, True
    settled = solver.last_optimize_result() != nlopt.MAXEVAL_REACHED
    return run.latest if settled else run.accepted, settled
