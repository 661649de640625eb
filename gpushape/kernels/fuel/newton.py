"""Least propellant for the linearised transfer: Newton's method on its six multipliers.

The dual function is g(Φ) - λ·d, where Φ = Σ room ψ(excess) is what the burns gain and ψ' is the
throttle. While g' = 1 the engine is as given. Too little thrust would send Φ to infinity, so past
a limit g turns quadratic, and g', the boost, is the factor by which the thrust has to grow.
"""

from typing import NamedTuple

from gpushape.kernels.fuel.mesh import ARRIVAL, Mesh, step_slot
from gpushape.kernels.fuel.nodes import (
    LIGHTER,
    NODE_SIZE,
    ROOM,
    Band,
    Problem,
    add_effect,
    add_gram,
    burn_at,
    dv_to_mend,
    own_band,
)
from gpushape.kernels.lanes import (
    Buffer,
    Mask,
    Real,
    absolute,
    any_lane,
    local,
    maximum,
    real,
    where,
)
from gpushape.kernels.maths import HUGE, clamp
from gpushape.kernels.six import SIX, TRIANGLE, add_outer, copy_where, factor, inner, solve

# Three or four are usual. A solve that runs out carries on in the next pass.
MOST_STEPS = 10
WORTH_SHARE = 0.6  # near the thrust limit a small miss costs much, so its cost counts too


class Dual(NamedTuple):
    """The settings of one solve."""

    band: Band
    least_boost: Real  # 1, or less in a search for the least thrust
    gain_limit: Real  # Φ at which g' = 1
    reach: Real  # the most that a step may change the primer, as a root mean square
    tolerance: Real  # on the miss, in ΔV


def minimise(problem: Problem, mesh: Mesh, dual: Dual, wanted: Mask) -> tuple[Real, Real]:
    """Improve the problem's multipliers in the wanted lanes.

    Returns the boost, and the cost of the miss that the solve leaves.
    """
    best, trial, step = problem.multipliers, local(SIX), local(SIX)
    value, slope, length, best_boost = real(HUGE), real(0.0), real(0.0), dual.least_boost
    live, owed = wanted, real(0.0)
    for _ in range(int(MOST_STEPS)):
        miss, hessian, newton = local(SIX), local(TRIANGLE), local(SIX)
        for i in range(SIX):
            trial[i] = best[i] + length * step[i]
        tried, boost = _evaluate(problem, mesh, dual, trial, miss, hessian)
        size = dv_to_mend(problem, miss)
        # The Gram term keeps the step within reach, and fades as the miss does.
        for i in range(TRIANGLE):
            hessian[i] = hessian[i] + (size / dual.reach) * problem.gram[i]
        factor(hessian)
        descent = solve(hessian, miss, newton)

        worth = inner(miss, trial)
        close = maximum(size, WORTH_SHARE * absolute(worth)) < dual.tolerance
        # A convex function that still slopes down has fallen, even where rounding hides it.
        taken = live & (close | (tried < value) | (inner(miss, step) > 0.0))
        parabola = 0.5 * slope * length / (tried - value + slope * length)
        length = where(taken, 1.0, length * clamp(parabola, real(0.1), real(0.6)))
        copy_where(taken, trial, best)
        copy_where(taken, newton, step)
        value, slope = where(taken, tried, value), where(taken, descent, slope)
        best_boost = where(taken, boost, best_boost)
        owed = where(taken, worth, owed)
        live = live & ~close & (size < HUGE)
        if not any_lane(live):
            break
    return best_boost, owed


def _evaluate(
    problem: Problem, mesh: Mesh, dual: Dual, multipliers: Buffer, miss: Buffer, hessian: Buffer
) -> tuple[Real, Real]:
    """The dual function and the boost. Minus its gradient, d - Σ G δv, goes to `miss`."""
    gain, made = real(0.0), local(SIX)
    for j in range(1, mesh.longest + 1):
        gain = gain + _add_node(
            problem.work, step_slot(j), dual.band, mesh.kneed > 0, multipliers, made, hessian
        )
    boost = maximum(gain / dual.gain_limit, dual.least_boost)
    value = boost * gain - 0.5 * dual.gain_limit * (boost - dual.least_boost) * (
        boost + dual.least_boost
    )
    for i in range(TRIANGLE):
        hessian[i] = boost * hessian[i]
    bend = where(boost > dual.least_boost, 1.0 / dual.gain_limit, 0.0)
    add_outer(hessian, bend, made, 0, SIX - 1)
    for i in range(SIX):
        made[i] = boost * made[i]
    if mesh.first == 0:  # no boost reaches the launcher
        for end in range(2):
            slot = ARRIVAL + end * NODE_SIZE
            value = value + _add_node(
                problem.work, slot, own_band(problem.work, slot), False, multipliers, made, hessian
            )
    for i in range(SIX):
        miss[i] = problem.demand[i] - made[i]
    return value - inner(multipliers, problem.demand), boost


def _add_node(
    work: Buffer,
    slot: int,
    band: Band,
    kneed: bool,
    multipliers: Buffer,
    gradient: Buffer,
    hessian: Buffer,
) -> Real:
    """A node's term of Φ. Its derivatives are added to `gradient` and `hessian`."""
    burn, along = burn_at(work, slot, multipliers, band, kneed), local(SIX)
    impulse = work[slot + ROOM] * burn.throttle
    if not any_lane(impulse > 0.0):  # neighbours in a grid tend to coast together
        return real(0.0)
    bent = local(SIX)
    add_effect(bent, work, slot, burn.direction)
    for i in range(SIX):
        along[i] = bent[i] + work[slot + LIGHTER + i]
        gradient[i] = gradient[i] + impulse * along[i]
    turning = impulse * burn.over_primer
    add_gram(hessian, turning, work, slot)
    add_outer(
        hessian, where(burn.sliding, work[slot + ROOM] * band.inverse, 0.0), along, 0, SIX - 1
    )
    add_outer(hessian, -turning, bent, 0, SIX - 1)
    return work[slot + ROOM] * burn.gain
