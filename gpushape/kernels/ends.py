"""A transfer's two ends in canonical units: mu = 1 and p = H = 1 at departure."""

from typing import NamedTuple

from gpushape.astro.constants import DAY_S
from gpushape.kernels.columns import (
    DAYS,
    DV,
    LONGITUDE,
    MAX_REVS,
    MU,
    NO_FLIGHT_TIME,
    OK,
    PEAK_ACCEL,
    REVS,
    STATUS,
    UNSUPPORTED_ORBIT,
    F,
    G,
    H,
    K,
    P,
)
from gpushape.kernels.lanes import Job, Real, absolute, maximum, real, sqrt, where
from gpushape.kernels.maths import NAN, TURN, Angle, angle, clamp

# h² + k² = tan²(i/2). This is an inclination of 179.9°, past which float32 loses the plane.
MAX_TILT_SQUARED = 1.3e6


class Ends(NamedTuple):
    """Elements at departure, their changes by arrival, and the units."""

    f: Real
    g: Real
    h: Real
    k: Real
    dp: Real
    dH: Real
    df: Real
    dg: Real
    dh: Real
    dk: Real
    first: Angle  # true longitude at departure
    last: Angle
    sweep: Real  # from first to last, in [0, 2π)
    time: Real
    eccentricity: Real  # the larger of the two
    speed_km_s: Real
    accel_mm_s2: Real
    status: Real  # OK, or why no model can take this transfer


def read_ends(job: Job) -> Ends:
    """Scale a job's rows. Lanes that are not OK may hold anything, NaN included."""
    f, g, h, k = job.start[F], job.start[G], job.start[H], job.start[K]
    df, dg, dh, dk = job.change[F], job.change[G], job.change[H], job.change[K]
    p_km, sweep = job.start[P], job.change[LONGITUDE]
    dp = job.change[P] / p_km
    speed = sqrt(job.setup[MU] / p_km)
    time = job.change[DAYS] * DAY_S * speed / p_km
    e_first = f * f + g * g
    e_last = (f + df) * (f + df) + (g + dg) * (g + dg)
    supported = (
        (e_first < 1.0)
        & (e_last < 1.0)
        & (p_km > 0.0)
        & (dp > -1.0)
        & (h * h + k * k < MAX_TILT_SQUARED)
        & ((h + dh) * (h + dh) + (k + dk) * (k + dk) < MAX_TILT_SQUARED)
        & (absolute(sweep) <= TURN)
    )
    return Ends(
        f,
        g,
        h,
        k,
        dp,
        dp / (1.0 + sqrt(1.0 + dp)),
        df,
        dg,
        dh,
        dk,
        angle(job.start[LONGITUDE]),
        angle(job.start[LONGITUDE] + sweep),
        where(sweep < 0.0, sweep + TURN, sweep),
        time,
        sqrt(maximum(e_first, e_last)),
        speed,
        1e6 * speed * speed / p_km,
        where(supported, where(time > 0.0, real(OK), NO_FLIGHT_TIME), UNSUPPORTED_ORBIT),
    )


def natural_revs(ends: Ends) -> Real:
    """The count, not rounded, for an orbit that changes steadily with L, as a shape's does."""
    first, middle, last = _axis(ends, real(0.0)), _axis(ends, real(0.5)), _axis(ends, real(1.0))
    periods = first * sqrt(first) + 2.0 * middle * sqrt(middle) + last * sqrt(last)
    return _revs_at(ends, 4.0 / periods)


def spiral_revs(ends: Ends) -> Real:
    """The count, not rounded, for a mean speed that changes steadily in time, as under thrust."""
    first, last = 1.0 / _axis(ends, real(0.0)), 1.0 / _axis(ends, real(1.0))  # speeds squared
    return _revs_at(ends, 0.25 * (sqrt(first) + sqrt(last)) * (first + last))


def _axis(ends: Ends, part: Real) -> Real:
    """The semi-major axis part of the way from the first orbit to the last."""
    f, g = ends.f + part * ends.df, ends.g + part * ends.dg
    return (1.0 + part * ends.dp) / (1.0 - f * f - g * g)


def _revs_at(ends: Ends, mean_motion: Real) -> Real:
    revs = (mean_motion * ends.time - ends.sweep) * (1.0 / TURN)
    return where(ends.status == OK, clamp(revs, real(0.0), real(MAX_REVS)), 0.0)


def write_cost(job: Job, ends: Ends, status: Real, revs: Real, dv: Real, peak: Real) -> None:
    """The outputs that all models share, from canonical values. Only OK lanes get a cost."""
    outcome = where(ends.status == OK, status, ends.status)
    ok = outcome == OK
    job.out[STATUS] = outcome
    job.out[REVS] = where(ok, revs, -1.0)
    job.out[DV] = where(ok, dv * ends.speed_km_s, NAN)
    job.out[PEAK_ACCEL] = where(ok, peak * ends.accel_mm_s2, NAN)
