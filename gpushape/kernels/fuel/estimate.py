"""The outcome of the `fuel` model at one revolution count."""

from typing import NamedTuple

from gpushape.kernels.lanes import Mask, Real, real, where
from gpushape.kernels.maths import HUGE


class Estimate(NamedTuple):
    """Canonical values."""

    status: Real
    cost: Real  # ΔV, or the least thrust as an acceleration; HUGE unless the status is OK
    boost: Real  # the factor by which the thrust fell short; 1 if it is not known to
    burn_time: Real
    peak: Real


def failure(status: float, boost: Real) -> Estimate:
    """An outcome with no cost."""
    return Estimate(real(status), real(HUGE), boost, real(0.0), real(0.0))


def choose(mask: Mask, yes: Estimate, no: Estimate) -> Estimate:
    """Choose lane by lane."""
    return Estimate(
        where(mask, yes.status, no.status),
        where(mask, yes.cost, no.cost),
        where(mask, yes.boost, no.boost),
        where(mask, yes.burn_time, no.burn_time),
        where(mask, yes.peak, no.peak),
    )
