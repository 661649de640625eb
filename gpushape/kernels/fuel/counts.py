"""Which revolution count to try next, if any."""

from gpushape.kernels.columns import MAX_REVS, REVS_MAX
from gpushape.kernels.ends import Ends
from gpushape.kernels.fuel import state
from gpushape.kernels.fuel.state import (
    ABOVE,
    BELOW,
    BEST_BOOST,
    BEST_COST,
    HIGH,
    LOW,
    LOWEST,
    REVS,
    SIZING,
    put,
)
from gpushape.kernels.lanes import Buffer, Job, Mask, Real, maximum, minimum, real, where
from gpushape.kernels.maths import HUGE, TURN

TANGENT_REVS = 0.2  # added to the sweep, so that a short one does not promise everything
LEAST_GAIN = -0.01  # a neighbour is settled only if the tangent promises it this share of the cost
# Its least energy must be within a factor of the first count's: this, so much more for each unit
# of gain, and at most the last.
LEVEL_ENERGY, GAIN_ENERGY, MOST_ENERGY = 1.28, 1.4, 1.8
# While no count has flown, the factor is the most if one came within this boost, and else this.
NEAR_BOOST, FAINT_ENERGY = 1.6, 1.3


def next_count(job: Job, ends: Ends, lanes: Mask) -> tuple[Mask, Real]:
    """Grow the run of tried counts on the better side. Returns the lanes that do, and the count."""
    work, auto = job.work, job.setup[REVS_MAX] < 0.0
    revs, low, high = work[REVS], work[LOW], work[HIGH]
    # The cost is roughly convex in the count, so its tangent says what a neighbour may gain.
    rise = work[state.SLOPE] / (revs + ends.sweep * (1.0 / TURN) + TANGENT_REVS)
    known = (work[BEST_COST] < HUGE) | (work[state.BEST_REVS] == revs) | (low == high)
    guess = where(known, work[state.GUESS], HUGE)
    put(work, state.BELOW_GUESS, lanes & (revs == low), guess - rise)
    put(work, state.ABOVE_GUESS, lanes & (revs == high), guess + rise)
    under, over = _bar(work, work[state.BELOW_GUESS]), _bar(work, work[state.ABOVE_GUESS])
    lower, higher = (low > 0.0) & (work[BELOW] < under), (high < MAX_REVS) & (work[ABOVE] < over)
    going = lanes & ((auto & (lower | higher)) | (~auto & (high < job.setup[REVS_MAX])))
    down = auto & lower & (~higher | (under - work[BELOW] > over - work[ABOVE]))
    put(work, state.BAR, going & auto, where(down, under, over))
    put(work, BELOW, going & down, real(0.0))
    put(work, ABOVE, going & ~down, real(0.0))
    put(work, LOW, going & down, low - 1.0)
    put(work, HIGH, going & ~down, high + 1.0)
    return going, where(down, low - 1.0, high + 1.0)


def _bar(work: Buffer, guess: Real) -> Real:
    """The least-energy ΔV under which a count is worth settling, given a guess at its cost."""
    gain = 1.0 - guess / work[BEST_COST]
    reach = where(gain > LEAST_GAIN, minimum(LEVEL_ENERGY + GAIN_ENERGY * gain, MOST_ENERGY), 0.0)
    # Near the thrust limit the cost is above the least energy, which then flatters the first count.
    usual = maximum(work[LOWEST], where(work[SIZING] > 0.0, 0.0, work[BEST_COST]))
    hope = where(work[BEST_BOOST] < NEAR_BOOST, real(MOST_ENERGY), FAINT_ENERGY) * work[LOWEST]
    bar = where(work[BEST_COST] < HUGE, reach * usual, minimum(hope, HUGE))
    return where(guess < 0.5 * HUGE, bar, 0.0)
