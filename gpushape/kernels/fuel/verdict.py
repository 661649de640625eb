"""What becomes of a count after a round: it goes on, it starts again, or it is through."""

from gpushape.kernels.columns import NOT_CONVERGED, TOO_LITTLE_PROPELLANT, TOO_LITTLE_THRUST
from gpushape.kernels.fuel import state
from gpushape.kernels.fuel.results import keep_failure
from gpushape.kernels.fuel.settle import Standing, most_passes
from gpushape.kernels.fuel.state import BEST_COST, BOOST, MESHES, PASSES, SHORTFALL, put
from gpushape.kernels.lanes import Job, Mask, maximum, real, where
from gpushape.kernels.maths import HUGE

NEARLY_ENOUGH, CLEARLY_WEAK = 1.02, 1.1  # boosts
RUNAWAY_RATIO = 10.0  # a lost launch that had shrunk by this factor was short of thrust too
# A path that misses by more than this share of ΔV tells nothing of its cost, which is then taken
# to be so many times the best count's.
MOST_TELLING, LOST_GUESS = 0.3, 1.1
# A lost count starts again if this share of its least-energy ΔV is under its rival's cost
# or the first count's energy, up to this shortfall.
RETRY_SHARE, RETRY_SHORTFALL = 0.7, 1.15
RETRY_BAR = 1.7  # so does one whose bar was this high, since a poor first path inflates its energy


def judge(job: Job, outcome: Standing, live: Mask, flown: Mask, smooth: Mask) -> tuple[Mask, Mask]:
    """The lanes that go on to another mesh, and those that start again. Failures are noted."""
    work, weak, telling = job.work, job.work[BOOST] > 1.0, outcome.error < MOST_TELLING
    slope = outcome.slope * where(work[state.SIZING] > 0.0, outcome.cost / outcome.scale, 1.0)
    unknown = where(work[BEST_COST] < HUGE, LOST_GUESS * work[BEST_COST], 1.0)
    put(work, state.SLOPE, live, where(telling, slope, 0.0))
    put(work, state.GUESS, live, where(telling, outcome.cost, unknown))

    on_edge = weak & (work[BOOST] < NEARLY_ENOUGH) & (work[MESHES] < 2.0)
    settled = flown & outcome.finished & smooth & ~on_edge
    lost = outcome.astray | (work[PASSES] >= most_passes(job))
    ended = live & (settled | lost | outcome.hopeless | outcome.beaten)
    answered = flown | ((work[state.BEST_REVS] == work[state.REVS]) & (work[BEST_COST] < HUGE))
    hopeful = RETRY_SHARE * work[state.ENERGY] < maximum(work[state.RIVAL], work[state.LOWEST])
    promised = (work[BEST_COST] < HUGE) & (work[state.BAR] > RETRY_BAR * work[state.LOWEST])
    hopeful = (hopeful & (work[SHORTFALL] < RETRY_SHORTFALL)) | (promised & outcome.astray)
    hopeful = hopeful & (work[state.RETRIES] == 0.0)
    again = ended & ~answered & (lost | ~telling) & hopeful

    # A lost path's boost says little, and the least-energy ΔV may show that more is needed.
    boost = where(lost & ~flown, maximum(work[BOOST], work[SHORTFALL]), work[BOOST])
    through, short = ended & ~again, outcome.hopeless | (flown & weak) | (boost > CLEARLY_WEAK)
    short = short | (lost & (outcome.ratio > RUNAWAY_RATIO))
    keep_failure(work, through & short, real(TOO_LITTLE_THRUST), boost)
    keep_failure(work, through & ~short & outcome.beaten, real(TOO_LITTLE_PROPELLANT), real(1.0))
    keep_failure(work, through & ~short, real(NOT_CONVERGED), boost)
    return live & ~ended, again
