"""The paper's set-up: COBYLA on the penalised index J, with p₁ from the flight time."""

import nlopt
import numpy as np

from gpushape.astro import rocket
from gpushape.kernels.spline.shape import lowest_allowed, penalty_kg
from gpushape.solve.paths.spline import p1_changes
from gpushape.solve.refine.problem import NodeProblem

FIRST_STEP = 0.02  # the paper gives none; this is about what a node moves between good shapes
MOST_EVALUATIONS = 1000  # for each variable
CONSTRAINT_TOLERANCE = 1e-4


def cobyla(problem: NodeProblem, start: np.ndarray, limit: float, tolerance: float) -> np.ndarray:
    """The variables at which the simplex has shrunk to `tolerance`, relative to the elements."""
    leg, n = problem.ends.leg, problem.count
    bend, latest = problem.samples.bases[0][:, :, 0], dict[bytes, tuple]()

    best = ((np.inf, np.inf), start)

    def shape(free: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """J, the constraints, and all the variables."""
        if free.tobytes() in latest:
            return latest[free.tobytes()]
        x = np.append(start[0], free)
        ends, curves = problem.curves(x)
        canonical, weights = ends.flown.ends, np.pad(problem.weights, (0, len(bend[0]) - n))
        roots = p1_changes(
            problem.points(ends, curves), bend[0], weights * ends.sweep, canonical.time
        )
        # The smaller root is all but never a shape, and the paper prefers the larger.
        change = roots.larger if roots.discriminant >= 0 else 0.0
        curves[0] += change * bend / (ends.sweep ** np.arange(3))[:, None]
        x[0] += change
        figures = problem.figures(problem.along(ends, curves))
        index = rocket.propellant_kg(figures.dv_km_s, leg.mass_kg, leg.isp_s)
        index += penalty_kg(roots.discriminant, curves[0, 0].min() - lowest_allowed(canonical))
        latest.clear()
        limits = np.append(figures.throttle - limit, problem.ends.limits(x[problem.nodes :]))
        return latest.setdefault(free.tobytes(), (float(index), limits, x))

    def objective(free: np.ndarray, _: np.ndarray) -> float:
        nonlocal best
        index, limits, x = shape(free)
        # As NLopt ranks points: those within the constraints by J, and the rest by their excess.
        standing = (max(float(limits.max()), CONSTRAINT_TOLERANCE), index)
        if np.isfinite(standing).all() and standing < best[0]:
            best = (standing, x)
        return index

    def constraints(out: np.ndarray, free: np.ndarray, _: np.ndarray) -> None:
        out[:] = shape(free)[1]

    free = start[1:]
    solver = nlopt.opt(nlopt.LN_COBYLA, len(free))
    solver.set_min_objective(objective)
    tolerances = np.full(len(shape(free)[1]), CONSTRAINT_TOLERANCE)
    solver.add_inequality_mconstraint(constraints, tolerances)
    solver.set_initial_step(FIRST_STEP)
    # Offsets may be zero, while the elements that they move are about one.
    solver.set_xtol_abs(tolerance)
    solver.set_maxeval(MOST_EVALUATIONS * len(free))
    try:
        with np.errstate(all="ignore"):
            free = solver.optimize(free)
    except nlopt.RoundoffLimited:  # which carries no point, though the best one is good
        return best[1]
    return shape(free)[2]
