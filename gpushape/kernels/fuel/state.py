"""What a candidate carries from one round to the next, at the head of `Job.work`."""

from gpushape.kernels.lanes import Buffer, Mask, Real, where
from gpushape.kernels.rounds import KIND, NODES

# The kinds of round. Where the lanes of a vector differ, REFINE goes first, so that only lanes
# that hold no plan ever wait.
DONE, BEGIN, SCREEN, START, REFINE = 0.0, 1.0, 2.0, 3.0, 4.0

# The next round: its kind, the steps of the plan that it starts from, and those of its own mesh.
ROUND, STEPS, NEXT_STEPS = KIND, NODES, 3
# SIZING is 1 while the search is for the least thrust. The best count so far has a cost if it
# has flown, and else the boost that it lacks. RIVAL is the cost that the count in hand must beat.
SIZING, BEST_REVS, BEST_STATUS, BEST_COST, BEST_BOOST, RIVAL = range(4, 10)
# The run of counts that have been tried, and the least-energy ΔV of the first. Beyond each end of
# the run: that ΔV, or 0 if it is not known, and the cost that the slope at the end points to.
LOW, HIGH, LOWEST, BELOW, ABOVE, BELOW_GUESS, ABOVE_GUESS = range(10, 17)
# The count in hand: the least-energy ΔV over which it is not worth settling, and how far it has
# come. GUESS is its cost so far, or HUGE, and SLOPE is that of the cost in ln(sweep).
REVS, BAR, RETRIES, MESHES, PASSES, ENERGY, ACCEL, BOOST, BAND, SLOPE, GUESS = range(17, 28)
SHORTFALL = 28  # its least-energy ΔV over what the engine can give
# The free impulses at launch and at arrival, in the frame of the states; then the multipliers.
EXCESS, MULTIPLIERS, STATE_SIZE = 29, 35, 41


def put(buffer: Buffer, at: int, lanes: Mask, value: Real) -> None:
    """Set a slot in some lanes."""
    buffer[at] = where(lanes, value, buffer[at])
