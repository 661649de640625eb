"""How boldly each pass moves, and how exactly it is solved.

The constants steer the passes, and do not move the point that they settle on. An evolution
strategy chose them for the fewest passes and failures on 2,000 seeded transfers between the Earth
and near-Earth asteroids, none of them from the reference sets, and they were then rounded.
"""

from typing import NamedTuple

from gpushape.kernels.fuel.engine import Engine
from gpushape.kernels.fuel.newton import Dual
from gpushape.kernels.fuel.nodes import Rule
from gpushape.kernels.fuel.relinearise import Flight, Stride
from gpushape.kernels.lanes import Real, maximum, minimum, real, where
from gpushape.kernels.maths import HUGE, clamp

FIRST_BAND, BAND_FALL, LAST_BAND = 1.0, 0.4, 0.13
FIRST_PRIMER = 1.15  # the root mean square that the least-energy primer is scaled to
# The mean excess of the primer at which the engine counts as too weak. Coasts have all but gone
# by then, so the boost is within about a percent of the least thrust.
MOST_EXCESS = 4.0
LEVEL_GAIN = 2.0  # near the thrust limit the primer grows, and the band and the reach with it
NEWTON_REACH = 0.75
# A solve ends at a miss of this share of the last pass's, held between a share of the tolerance
# and a share of ΔV.
SOLVE_OVER_MISS, TIGHTEST_SOLVE, LOOSEST_SOLVE = 0.4, 0.55, 0.14
# A pass did badly if it kept this share of the miss, or raised the cost by this factor.
POOR_MISS, POOR_COST = 0.5, 1.02
CALM_FALL, CALM_RISE, LEAST_CALM = 0.4, 1.05, 0.22
LEAST_PATH_SHARE, MOST_DRIFT_SHARE, DRIFT_STRAIN = 0.7, 0.85, 0.8


class Pace(NamedTuple):
    """What one pass hands to the next."""

    band: Real
    base_band: Real
    calm: Real  # 1 while passes go well; it falls, and damps them, when they do not
    worth: Real  # `Flight.worth`, damped like the drift
    scale: Real  # the ΔV that tolerances are shares of
    room: Real
    miss: Real
    cost: Real


def first_pace(scale: Real, room: Real, miss: Real) -> Pace:
    """The start."""
    band = real(FIRST_BAND)
    return Pace(band, band, real(1.0), real(0.0), scale, room, miss, real(HUGE))


def dual_for(pace: Pace, engine: Engine, least_boost: Real, tolerance: Real) -> Dual:
    """The settings of the next solve."""
    tightest, loosest = TIGHTEST_SOLVE * tolerance * pace.scale, LOOSEST_SOLVE * pace.scale
    return Dual(
        Rule(1.0 - pace.worth * engine.over_exhaust, pace.band, 1.0 / pace.band),
        least_boost,
        MOST_EXCESS * pace.room,
        NEWTON_REACH * _level(pace),
        clamp(SOLVE_OVER_MISS * pace.miss, tightest, loosest),
    )


def stride_for(pace: Pace, rule: Rule, boost: Real, dual_value: Real) -> Stride:
    """How to move on from a solve. λ·d stands above ΔV as far as the engine is strained."""
    strain = maximum(dual_value / pace.scale - 1.0, 0.0)
    return Stride(
        rule,
        boost,
        _narrower(pace) * _level(pace) * (2.0 + 1.0 / pace.calm) * (1.0 / 3.0),
        LEAST_PATH_SHARE + (1.0 - LEAST_PATH_SHARE) * pace.calm,
        MOST_DRIFT_SHARE * pace.calm / (1.0 + DRIFT_STRAIN * strain),
    )


def next_pace(
    pace: Pace, stride: Stride, flight: Flight, scale: Real, cost: Real, tolerance: Real
) -> Pace:
    """Learn from a pass."""
    stuck = flight.miss > maximum(POOR_MISS * pace.miss, tolerance * scale)
    calm = where(
        stuck | (cost > POOR_COST * pace.cost),
        maximum(CALM_FALL * pace.calm, LEAST_CALM),
        minimum(CALM_RISE * pace.calm, 1.0),
    )
    worth = pace.worth + stride.drift_share * (flight.worth - pace.worth)
    return Pace(stride.band, _narrower(pace), calm, worth, scale, flight.room, flight.miss, cost)


def _level(pace: Pace) -> Real:
    return 1.0 + LEVEL_GAIN * pace.worth / pace.scale


def _narrower(pace: Pace) -> Real:
    return maximum(BAND_FALL * pace.base_band, LAST_BAND)
