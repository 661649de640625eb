"""Where things stand in the `fuel` kernel's constants and outputs."""

from gpushape.kernels.excess import ARRIVE_VECTOR, DEPART_VECTOR

# `Job.constants`. GOALS is 2 if the least thrust is wanted too. If GRADED is 1, a failure has, for
# its share, the factor by which its thrust seemed to fall short.
ACCURACY, MOST_STEPS, TOLERANCE, MOST_PASSES, GOALS, TRACED_NODES, GRADED = range(7)

# `Job.out`, after the outputs that all models share. The least thrust follows if it is wanted.
OUTPUTS = (
    *("thrust_share", "first_burn_days", "last_burn_days", "propellant_kg", "launch_mass_kg"),
    *DEPART_VECTOR,
    *ARRIVE_VECTOR,
)
THRUST_SHARE, FIRST_BURN, LAST_BURN, PROPELLANT, LAUNCH_MASS, DEPART_VINF = range(4, 10)
ARRIVE_VINF, MIN_THRUST = DEPART_VINF + 3, DEPART_VINF + 6

# If TRACED_NODES is not zero, the path follows instead: a header, and a record for each step.
# All is in canonical units. The costates are those at departure, and the time's is the sixth.
STEPS, PRICE, COSTATES, HEADER_SIZE = 0, 1, 2, 8
# A record has H, f, g, h, k, and then these. The impulse is radial, transverse and normal.
DURATION, IMPULSE, WIDTH, RECORD_SIZE = 5, 6, 9, 10
