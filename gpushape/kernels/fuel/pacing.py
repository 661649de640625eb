"""How boldly each pass moves, and how exactly it is solved.

The constants steer the passes, and do not move the point that they settle on. An evolution
strategy chose them for the fewest passes and failures on 1,800 seeded transfers to and from
near-Earth asteroids, none of them from the reference sets, and they were then rounded.
"""

from typing import NamedTuple

from gpushape.kernels.fuel.engine import Engine
from gpushape.kernels.fuel.newton import Dual
from gpushape.kernels.fuel.nodes import Rule
from gpushape.kernels.fuel.relinearise import Flight, Stride
from gpushape.kernels.lanes import Mask, Real, absolute, maximum, minimum, real, where
from gpushape.kernels.maths import HUGE, clamp

# A path counts as flown, and may be an answer, once its miss is under this share of ΔV. A tighter
# tolerance only keeps the passes going.
MOST_MISS = 0.005

FIRST_BAND, BAND_FALL, LAST_BAND = 0.9, 0.25, 0.1
FIRST_PRIMER = 1.1  # the root mean square that the least-energy primer is scaled to
# The mean excess of the primer at which the engine counts as too weak. Coasts have all but gone
# by then, so the boost is within about a percent of the least thrust.
MOST_EXCESS = 4.0
LEVEL_GAIN = 2.3  # near the thrust limit the primer grows, and the band and the reach with it
NEWTON_REACH = 0.75
# A solve ends at a miss of this share of the last pass's, held between a share of the tolerance
# and a share of ΔV.
SOLVE_OVER_MISS, TIGHTEST_SOLVE, LOOSEST_SOLVE = 0.3, 0.55, 0.1
# A pass did badly if it kept this share of the miss, or raised the cost by this factor.
POOR_MISS, POOR_COST = 0.45, 1.02
CALM_FALL, CALM_RISE, LEAST_CALM = 0.5, 1.07, 0.25
# A pass that keeps this share of the miss (the second, once the path counts as flown) stiffens the
# next. Without that, a transfer with time and thrust to spare wanders among equal optima.
STUCK_MISS, STUCK_FINE_MISS, STIFFEN, SOFTEN = 0.45, 0.9, 1.4, 0.8
ROOMY_GAIN = 0.07  # a strong engine needs a wider band for a step of the same ΔV
# The cost is steady when it moves by this share of the tolerance. The share grows as the passes
# are spent, since a slow creep along a flat valley is worth less and less waiting for.
STEADY, IMPATIENCE = 0.4, 16.0
ENDGAME = 0.7  # past this share of the passes, only the miss matters
LEAST_PATH_SHARE, MOST_DRIFT_SHARE, DRIFT_STRAIN = 0.85, 0.95, 0.9


class Pace(NamedTuple):
    """What one pass hands to the next."""

    band: Real
    base_band: Real
    calm: Real  # 1 while passes go well; it falls, and damps them, when they do not
    stiffness: Real  # widens the band, and so shortens the step, for as long as passes go badly
    worth: Real  # `Flight.worth`, damped like the drift
    scale: Real  # the ΔV that tolerances are shares of
    room: Real
    miss: Real
    cost: Real


def first_pace(scale: Real, room: Real, miss: Real) -> Pace:
    """The start."""
    band = real(FIRST_BAND)
    return Pace(band, band, real(1.0), real(1.0), real(0.0), scale, room, miss, real(HUGE))


def dual_for(pace: Pace, engine: Engine, least_boost: Real, tolerance: Real) -> Dual:
    """The settings of the next solve."""
    tightest, loosest = TIGHTEST_SOLVE * tolerance * pace.scale, LOOSEST_SOLVE * pace.scale
    return Dual(
        Rule(1.0 - pace.worth * engine.over_exhaust, pace.band, 1.0 / pace.band),
        least_boost,
        (MOST_EXCESS + 0.5 * pace.band) * pace.room,  # staying at full throttle gains half a band
        NEWTON_REACH * _level(pace),
        clamp(SOLVE_OVER_MISS * pace.miss, tightest, loosest),
    )


def stride_for(pace: Pace, rule: Rule, boost: Real, dual_value: Real) -> Stride:
    """How to move on from a solve. λ·d stands above ΔV as far as the engine is strained."""
    strain = maximum(dual_value / pace.scale - 1.0, 0.0)
    return Stride(
        rule,
        boost,
        _narrower(pace)
        * _level(pace)
        * pace.stiffness
        * (1.0 + ROOMY_GAIN * pace.room / pace.scale),
        LEAST_PATH_SHARE + (1.0 - LEAST_PATH_SHARE) * pace.calm,
        MOST_DRIFT_SHARE * pace.calm / (1.0 + DRIFT_STRAIN * strain),
    )


def next_pace(
    pace: Pace,
    stride: Stride,
    flight: Flight,
    scale: Real,
    cost: Real,
    tolerance: Real,
    spent: Real,
) -> Pace:
    """Learn from a pass, with a share of all the passes spent."""
    stuck = flight.miss > maximum(POOR_MISS * pace.miss, tolerance * scale)
    calm = where(
        stuck | (cost > POOR_COST * pace.cost),
        maximum(CALM_FALL * pace.calm, LEAST_CALM),
        minimum(CALM_RISE * pace.calm, 1.0),
    )
    kept = where(flight.miss > MOST_MISS * scale, real(STUCK_MISS), STUCK_FINE_MISS)
    kept = where(spent > ENDGAME, 0.0, kept)
    stiffness = where(
        flight.miss > maximum(kept * pace.miss, tolerance * scale),
        STIFFEN * pace.stiffness,
        maximum(SOFTEN * pace.stiffness, 1.0),
    )
    worth = pace.worth + stride.drift_share * (flight.worth - pace.worth)
    return Pace(
        stride.band, _narrower(pace), calm, stiffness, worth, scale, flight.room, flight.miss, cost
    )


def is_steady(pace: Pace, cost: Real, allowed: Real, spent: Real) -> Mask:
    """Whether the cost has stopped moving, and not just because the steps are held short."""
    change = absolute(cost - pace.cost) * pace.stiffness
    return (change < (STEADY + IMPATIENCE * spent * spent) * allowed) | (spent > ENDGAME)


def _level(pace: Pace) -> Real:
    return 1.0 + LEVEL_GAIN * pace.worth / pace.scale


def _narrower(pace: Pace) -> Real:
    return maximum(BAND_FALL * pace.base_band, LAST_BAND)
