"""Where things stand in the `fuel` kernel's constants and outputs."""

# `Job.constants`
PER_REVOLUTION, MOST_STEPS, TOLERANCE, MOST_PASSES, GOALS, TRACED_NODES, GRADED = range(7)

# `Job.out`, after the outputs that all models share. The least thrust is there if GOALS is 2.
# If GRADED is 1, a failure has, for its share, the factor by which its thrust seemed to fall short.
THRUST_SHARE, MIN_THRUST = range(4, 6)

# If TRACED_NODES is not zero, the path follows: a header, and then a record for each node.
# All is in canonical units. The last record is the arrival's, and the first the launch's.
STEPS, PRICE, MULTIPLIERS, HEADER_SIZE = 0, 1, 2, 8
RECORD_SIZE = 9  # H, f, g, h, k, duration, and the impulse (radial, transverse, normal)
