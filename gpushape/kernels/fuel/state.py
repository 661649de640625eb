"""What a candidate carries from one round to the next, at the head of `Job.work`."""

from gpushape.kernels.lanes import Buffer, Mask, Real, where

# The kinds of round. Lanes that share a vector take the highest that any of them asks for, so
# only lanes that hold no plan ever wait.
DONE, BEGIN, SCREEN, START, REFINE = 0.0, 1.0, 2.0, 3.0, 4.0

# The next round: its kind, the steps of its mesh, and those of the plan that it starts from.
ROUND, NEXT_STEPS, STEPS = range(3)
# SIZING is 1 while the search is for the least thrust. The best count so far has a cost if it
# has flown, and else the boost that it lacks. RIVAL is the cost that the count in hand must beat.
SIZING, BEST_REVS, BEST_STATUS, BEST_COST, BEST_BOOST, RIVAL = range(3, 9)
# The run of counts that have been tried, the one that it began at, and the least-energy ΔV at
# that count and beyond each end of the run.
LOW, HIGH, HOME, LOWEST, BELOW, ABOVE = range(9, 15)
# The count in hand, and how far it has come.
REVS, RETRIES, MESHES, PASSES, ENERGY, ACCEL, BOOST, BAND, SLOPE, GUESS = range(15, 25)
# The free impulses at launch and at arrival, in the frame of the states; then the multipliers.
EXCESS, MULTIPLIERS, STATE_SIZE = 25, 31, 37


def put(buffer: Buffer, at: int, lanes: Mask, value: Real) -> None:
    """Set a slot in some lanes."""
    buffer[at] = where(lanes, value, buffer[at])
