"""Where things stand in the rows that a kernel reads and writes."""

from gpushape.status import Status

# `Job.start` and `Job.change`
P, F, G, H, K, LONGITUDE, DAYS = range(7)
END_COLUMNS = 7

# `Job.setup`. A negative REVS_MAX leaves the revolution count to the model.
MU, REVS_MIN, REVS_MAX, MASS, THRUST, ISP = range(6)
SETUP_COLUMNS = 6

# `Job.out` starts with these; a model's own outputs follow.
STATUS, REVS, DV, PEAK_ACCEL = range(4)

# Statuses as the plain numbers that a kernel can hold.
OK = float(Status.OK)
NO_SHAPE = float(Status.NO_SHAPE)
NO_FLIGHT_TIME = float(Status.NO_FLIGHT_TIME)
UNSUPPORTED_ORBIT = float(Status.UNSUPPORTED_ORBIT)
TOO_LITTLE_THRUST = float(Status.TOO_LITTLE_THRUST)
NOT_CONVERGED = float(Status.NOT_CONVERGED)
INVALID_NODES = float(Status.INVALID_NODES)

# The most revolutions that a transfer may have. Files hold the count in 16 bits.
MAX_REVS = 2000.0
