"""How boldly each pass moves, and how exactly it is solved.

The constants steer the passes, and do not move the point that they settle on. They were tuned for
the fewest passes and failures on seeded transfers, none of them from the reference sets.
"""

from gpushape.kernels.fuel.follow import Move
from gpushape.kernels.fuel.mesh import Mesh, step_slot
from gpushape.kernels.fuel.newton import Dual
from gpushape.kernels.fuel.nodes import (
    IMPULSE,
    OFFSET,
    ROOM,
    Band,
    Problem,
    load_impulse,
    load_vector,
    store_vector,
)
from gpushape.kernels.fuel.relinearise import Flight
from gpushape.kernels.gauss import towards
from gpushape.kernels.lanes import Buffer, Real, maximum, real
from gpushape.kernels.maths import clamp
from gpushape.kernels.six import SIX

FIRST_BAND, BAND_FALL, BAND_RISE, LAST_BAND = 0.9, 0.25, 2.0, 0.1
LEVEL_GAIN = 2.3  # near the thrust limit the primer grows, and the band and the reach with it
NEWTON_REACH = 0.75
# A solve ends at a miss of this share of the last pass's, held between a share of the tolerance
# and a share of ΔV.
SOLVE_OVER_MISS, TIGHTEST_SOLVE, LOOSEST_SOLVE = 0.3, 0.55, 0.1
ROOMY_GAIN = 0.07  # a strong engine needs a wider band for a step of the same ΔV
# The band is scaled by what the linearised transfer got wrong in the cost and in the miss, over
# the band's own penalty on the step. QUIET keeps tiny steps from being judged.
OWED_GAIN, MISS_GAIN, QUIET = 0.7, 0.15, 0.1
BAND_MISS = 1.0  # the least band rises with the miss
MOST_MEND = 0.45  # a pass mends a miss of at most this share of ΔV


def dual_for(
    band: Real, flight: Flight, scale: Real, least_boost: Real, limit: Real, tolerance: Real
) -> Dual:
    """The settings of the next solve."""
    tightest, loosest = TIGHTEST_SOLVE * tolerance * scale, LOOSEST_SOLVE * scale
    return Dual(
        Band(band, 1.0 / band),
        least_boost,
        limit,
        NEWTON_REACH * _level(flight, scale),
        clamp(SOLVE_OVER_MISS * flight.miss, tightest, loosest),
    )


def least_band(flight: Flight, scale: Real) -> Real:
    """The band of a path that flies."""
    return LAST_BAND * _level(flight, scale) * (1.0 + ROOMY_GAIN * flight.room / scale)


def next_band(
    band: Real, flight: Flight, move: Move, surprise: Real, scale: Real, tolerance: Real
) -> Real:
    """The band stands in for the curvature that the linearised transfer lacks."""
    bent = OWED_GAIN * maximum(surprise, 0.0) + MISS_GAIN * flight.miss
    ratio = clamp(
        bent / (move.effort + QUIET * tolerance * scale), real(BAND_FALL), real(BAND_RISE)
    )
    return maximum(band * ratio, least_band(flight, scale) + BAND_MISS * flight.miss / scale)


def relax(problem: Problem, flight: Flight, scale: Real) -> None:
    """Ask for no more of the miss to be mended than the linearised transfer can be trusted for."""
    left = maximum(1.0 - MOST_MEND * scale / flight.miss, 0.0)
    for i in range(SIX):
        problem.demand[i] = problem.demand[i] - left * problem.miss[i]


def widen(work: Buffer, mesh: Mesh, rise: Real, boost: Real) -> None:
    """Keep each step drawn to its plan when the band changes."""
    for j in range(1, mesh.longest + 1):
        slot = step_slot(j)
        pull = rise / maximum(maximum(boost * work[slot + ROOM], work[slot + IMPULSE]), 1e-30)
        offset = towards(load_vector(work, slot + OFFSET), pull, load_impulse(work, slot))
        store_vector(work, slot + OFFSET, offset)


def _level(flight: Flight, scale: Real) -> Real:
    return 1.0 + LEVEL_GAIN * flight.worth / scale
