"""Where things stand in the `extremal` kernel's rows. All is in canonical units."""

# What is integrated. The mass is a share of the first, and the price is minus the costate of ΔV.
ORBIT, TIME, MASS, COSTATES, PRICE, LONGITUDE = 0, 5, 6, 7, 12, 13
STATE_SIZE = 14

# `Job.extra` is a state, and then these. FORCE is the mean full thrust over the first mass.
TWIST, LAST_LONGITUDE, FORCE = range(STATE_SIZE, STATE_SIZE + 3)
START_SIZE = STATE_SIZE + 3

# `Job.out` is the last state (NaN if the flight failed), the number of steps tried, and then the
# state after each of the first TRACED steps.
STEPS, TRACE = STATE_SIZE, STATE_SIZE + 1

# `Job.constants`. The tableau has a row for each stage after the first, and one for the error. The
# table has the engine's rows of power, thrust and flow, and then those that may cap its power.
OVER_EXHAUST, SOURCE, SOLAR, STEADY, DECAY, CUTOFF_BAND, ROWS, CAPS = range(8)
SMOOTHING, ROUNDED, TOLERANCE, MOST_STEPS, TRACED, TABLEAU = range(8, 14)
STAGES, ROW_SIZE = 7, 3
TABLE = TABLEAU + STAGES * STAGES
