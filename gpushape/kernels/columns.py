"""Where things stand in the rows that a kernel reads and writes."""

import math

from gpushape.status import Status

# `Job.start` and `Job.change`
P, F, G, H, K, LONGITUDE, DAYS = range(7)
END_COLUMNS = 7

# `Job.setup`: each column's name, and what it holds where no value is given. A number of the
# spacecraft reaches the kernels by having its name here.
SETUP = {
    "mu_km3_s2": math.nan,
    "revs_min": 0.0,
    "revs_max": -1.0,  # a negative one leaves the revolution count to the model
    "mass_kg": math.nan,
    "thrust_n": math.nan,
    "isp_s": math.nan,
    "dry_mass_kg": 0.0,
    "launch_vinf_km_s": 0.0,
    "arrival_vinf_km_s": 0.0,
    "duty_cycle": 1.0,
    "full_power_au": 1e9,  # past any orbit, yet with a square in km that fits float32
    "power_kw": math.nan,
    "bus_power_kw": 0.0,
    "array_decay": 0.0,
    "constant_power": 0.0,
}
SETUP_COLUMNS = len(SETUP)
MU, REVS_MIN, REVS_MAX, MASS, THRUST, ISP, DRY_MASS = range(7)
LAUNCH_VINF, ARRIVAL_VINF, DUTY_CYCLE, FULL_POWER_AU = range(7, 11)
POWER, BUS_POWER, ARRAY_DECAY, CONSTANT_POWER = range(11, SETUP_COLUMNS)

# `Job.out` starts with these; a model's own outputs follow.
STATUS, REVS, DV, PEAK_ACCEL = range(4)

# Statuses as the plain numbers that a kernel can hold.
OK = float(Status.OK)
NO_SHAPE = float(Status.NO_SHAPE)
NO_FLIGHT_TIME = float(Status.NO_FLIGHT_TIME)
UNSUPPORTED_ORBIT = float(Status.UNSUPPORTED_ORBIT)
TOO_LITTLE_THRUST = float(Status.TOO_LITTLE_THRUST)
NOT_CONVERGED = float(Status.NOT_CONVERGED)
TOO_LITTLE_PROPELLANT = float(Status.TOO_LITTLE_PROPELLANT)
INVALID_NODES = float(Status.INVALID_NODES)

# The most revolutions that a transfer may have. Files hold the count in 16 bits.
MAX_REVS = 2000.0
