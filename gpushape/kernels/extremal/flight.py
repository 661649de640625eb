"""The `extremal` kernel: an embedded Runge-Kutta pair in L, with each lane at its own pace."""

from gpushape.kernels.extremal.dynamics import Setting, fill_rates
from gpushape.kernels.extremal.settings import (
    FORCE,
    LAST_LONGITUDE,
    LONGITUDE,
    MASS,
    MOST_STEPS,
    ORBIT,
    SMOOTHING,
    STAGES,
    STATE_SIZE,
    STEPS,
    TABLEAU,
    TIME,
    TOLERANCE,
    TRACE,
    TRACED,
    TWIST,
)
from gpushape.kernels.lanes import (
    Buffer,
    Job,
    Real,
    absolute,
    any_lane,
    local,
    maximum,
    minimum,
    real,
    sqrt,
    where,
)
from gpushape.kernels.maths import NAN, clamp

SLOPES_SIZE = STAGES * STATE_SIZE
FIRST_STEP, LONGEST_STEP, SHORTEST_STEP = 0.02, 0.25, 1e-14
# A coast is so smooth that one step could pass over a whole short burn. A step of at most this
# many √|S| cannot, while |S''| < 2/0.3², unless S peaks under SMALLEST_PEAK.
CAUTION, SMALLEST_PEAK = 0.3, 1e-8
# A wild trial is given up when its mass, its H or its dt/dL leaves these bounds.
LEAST_MASS, LEAST_H, MOST_TIME_RATE = 1e-3, 0.02, 1e6


def extremal(job: Job) -> None:
    """Fly from the state in `Job.extra` to its last longitude."""
    numbers, extra = job.constants, job.extra
    setting = Setting(extra[TWIST], extra[FORCE])
    y, trial, rates = local(STATE_SIZE), local(STATE_SIZE), local(STATE_SIZE)
    slopes = local(SLOPES_SIZE)
    for i in range(STATE_SIZE):
        y[i] = extra[i]
    # The first step has no length, and serves to find the first slope.
    step, S, tried = real(0.0), real(0.0), real(0.0)
    live = extra[LAST_LONGITUDE] >= y[LONGITUDE]
    arrived = live & ~live
    for count in range(int(numbers[MOST_STEPS])):
        if not any_lane(live):
            break
        left = extra[LAST_LONGITUDE] - y[LONGITUDE]
        step = minimum(step, left)
        S_after = real(0.0)
        for stage in range(1, STAGES):
            _combine(job, slopes, stage - 1, stage, trial)
            for i in range(STATE_SIZE):
                trial[i] = y[i] + step * trial[i]
            S_after = fill_rates(trial, setting, numbers, rates)
            for i in range(STATE_SIZE):
                slopes[stage * STATE_SIZE + i] = rates[i]

        error = _error(job, slopes, y) * step / numbers[TOLERANCE]
        taken = live & (error <= 1.0)
        for i in range(STATE_SIZE):
            y[i] = where(taken, trial[i], y[i])
            slopes[i] = where(taken, rates[i], slopes[i])
        if count < numbers[TRACED]:
            for i in range(STATE_SIZE):
                job.out[TRACE + count * STATE_SIZE + i] = y[i]
        S, tried = where(taken, S_after, S), where(live, tried + 1.0, tried)
        arrived = arrived | (taken & (step >= left))

        step = step * _growth(error)
        if count == 0:
            step = real(FIRST_STEP)
        near = CAUTION * sqrt(S + numbers[SMOOTHING] + SMALLEST_PEAK)
        step = minimum(step, minimum(near, LONGEST_STEP))
        sound = (y[MASS] > LEAST_MASS) & (y[ORBIT] > LEAST_H) & (step > SHORTEST_STEP)
        live = live & ~arrived & sound & (slopes[TIME] > 0.0) & (slopes[TIME] < MOST_TIME_RATE)
    for i in range(STATE_SIZE):
        job.out[i] = where(arrived, y[i], NAN)
    job.out[STEPS] = tried


def _combine(job: Job, slopes: Buffer, row: int, terms: int, total: Buffer) -> None:
    """The first slopes, weighted by a row of the tableau."""
    for i in range(STATE_SIZE):
        total[i] = real(0.0)
    for j in range(terms):
        weight = job.constants[TABLEAU + row * STAGES + j]
        for i in range(STATE_SIZE):
            total[i] = total[i] + weight * slopes[j * STATE_SIZE + i]


def _error(job: Job, slopes: Buffer, y: Buffer) -> Real:
    """The error of a step over its length. It is NaN if any slope is."""
    parts, squares = local(STATE_SIZE), real(0.0)
    _combine(job, slopes, STAGES - 1, STAGES, parts)
    for i in range(LONGITUDE):
        part = parts[i] / (1.0 + absolute(y[i]))
        squares = squares + part * part
    return sqrt(squares)


def _growth(error: Real) -> Real:
    """The next step over this one: error^(-3/16) is near enough to the usual fifth root."""
    fourth = sqrt(sqrt(maximum(error, 1e-12)))
    return where(error >= 0.0, clamp(0.85 * sqrt(sqrt(fourth)) / fourth, real(0.2), real(4.0)), 0.2)
