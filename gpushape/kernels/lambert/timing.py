"""Flight time against Lancaster and Blanchard's x, and the x that takes a given time.

x is under 1 on an ellipse, where a = s / (2 (1 - x²)), and over 1 on a hyperbola. With no full
revolution the time falls steadily with x. Otherwise it has one minimum, and a root to each side.
"""

from typing import NamedTuple

from gpushape.kernels.lambert.geometry import Triangle
from gpushape.kernels.lanes import Mask, Real, absolute, any_lane, maximum, real, sqrt, where
from gpushape.kernels.maths import PI, rough_cube_root

# Four halvings bring the angle under π/16, where seven terms reach float64's last digit.
HALVINGS = 4
TERMS = 7
# A last Halley step from this relative error leaves about its cube. float32 can get here.
CLOSE = 1e-5
# Within this of the parabola, in 1 - x², the usual derivatives are 0/0.
PARABOLIC = 1e-3
MOST_STEPS = 60  # enough for bisection alone; a usual root takes three
LAST_MINIMUM = 0.3  # the least time lies between x = 0 and 0.23


class Timing(NamedTuple):
    """The time, and its first two derivatives in x."""

    time: Real
    slope: Real
    bend: Real


def y_of(t: Triangle, x: Real) -> Real:
    """The companion of x, at the other focus."""
    return sqrt(t.gap + t.lam * t.lam * x * x)


def timing(t: Triangle, revs: Real, x: Real) -> Timing:
    """Battin's form, in which no term cancels near 0°, 180°, 360° or the parabola."""
    lam, y, z = t.lam, y_of(t, x), (1.0 - x) * (1.0 + x)
    eta = where(lam * x > 0.0, t.gap / (y + lam * x), y - lam * x)
    cosine = lam + x * eta
    one_plus = where(cosine < 0.0, eta * eta * z / (1.0 - cosine), 1.0 + cosine)
    over_z, over_y = 1.0 / z, 1.0 / y
    turns = where(revs > 0.0, PI * revs * over_z * sqrt(absolute(over_z)), 0.0)
    segment, sector = _segment(one_plus)
    time = eta * (eta * eta * segment + 2.0 * lam) + turns
    # Past 180° on a fast hyperbola those two terms cancel, and Lancaster's own form does not.
    time = where((lam < 0.0) & (x > 2.0), (eta * sector - x + lam * y) * over_z, time)
    slope = (3.0 * time * x - 2.0 * (eta + lam * x * t.gap) * over_y) * over_z
    ratio = lam * over_y
    bend = (3.0 * time + 5.0 * x * slope + 2.0 * t.gap * ratio * ratio * ratio) * over_z
    parabolic = (absolute(z) < PARABOLIC) & (x > 0.0) & (revs == 0.0)
    limit = -0.6 * time * (1.0 + lam * lam * lam * (1.0 + lam) / (1.0 + lam + lam * lam))
    return Timing(time, where(parabolic, limit, slope), where(parabolic, 0.0, bend))


def _segment(one_plus_cosine: Real) -> tuple[Real, Real]:
    """F = (ψ - sin ψ cos ψ) / sin³ψ, and ψ / sin ψ, for a real or an imaginary ψ.

    With c = cos(ψ/2), F(ψ) = (2c + F(ψ/2)) / 4c³. So square roots stand in for the arc cosine and
    the logarithm, which the CPU cannot take a vector at a time.
    """
    top, bottom, cosines, rest = real(0.0), real(1.0), real(1.0), one_plus_cosine
    for _ in range(HALVINGS):
        c = sqrt(0.5 * rest)
        factor = 2.0 * rest * c
        top, bottom, rest = top * factor + 2.0 * c, bottom * factor, 1.0 + c
        cosines = cosines * c
    series = real(1.0)
    for i in range(TERMS):
        n = TERMS - 1 - i
        series = 1.0 + (1.0 - 0.5 * rest) * ((n + 3.0) / (n + 2.5)) * series
    last = series * (2.0 / 3.0)
    return (top + last) / bottom, (rest - 1.0 + rest * (2.0 - rest) * last) / cosines


def divide(t: Triangle, revs: Real, steps: int, live: Mask) -> tuple[Real, Real]:
    """An x that parts the two roots, and its time, which is too long if there are none.

    x = 0 serves for all but the greatest count. For that one, head for the least time.
    """
    x, low, high = real(0.0), real(0.0), real(LAST_MINIMUM)
    at = timing(t, revs, x)
    live = live & (revs > 0.0)
    for _ in range(steps):
        live = live & (at.time > t.time) & (absolute(at.slope) * (high - low) > 1e-7 * at.time)
        if not any_lane(live):
            break
        low, high = where(at.slope < 0.0, x, low), where(at.slope < 0.0, high, x)
        x = where(live, _inside(x - at.slope / at.bend, low, high), x)
        at = timing(t, revs, x)
    return x, at.time


def root(
    t: Triangle, revs: Real, parting: Real, time_there: Real, right: bool, steps: int, live: Mask
) -> Real:
    """The x to one side of `parting`, by Halley's method inside a bracket."""
    if right:
        low, high = parting, real(1.0)
        u = _two_thirds(8.0 * t.time / (PI * maximum(revs, 1.0)))
        x = (u - 1.0) / (u + 1.0)
    else:
        low, high = real(-1.0), where(revs > 0.0, parting, 1.0 + 2.0 / t.time)
        u = _two_thirds(PI * (revs + 1.0) / (8.0 * t.time))
        x = where(revs > 0.0, (u - 1.0) / (u + 1.0), _direct_guess(t.time, time_there))
    x = _inside(x, low, high)
    for _ in range(steps):
        if not any_lane(live):
            break
        at = timing(t, revs, x)
        late = at.time - t.time
        under = late < 0.0 if right else late > 0.0
        low, high = where(under, x, low), where(under, high, x)
        halley = x - late * at.slope / (at.slope * at.slope - 0.5 * late * at.bend)
        done = (absolute(late) < CLOSE * t.time) | (halley == x)
        within = (halley > low) & (halley < high)
        x = where(live, where(within, halley, where(done, x, 0.5 * (low + high))), x)
        live = live & ~done
    return x


def _direct_guess(time: Real, time_at_zero: Real) -> Real:
    """With no full revolution: curves that are right at x = 0 and have the right form far out."""
    spare = time - time_at_zero
    slow = _two_thirds(1.0 / (1.0 + (8.0 / PI / PI) * absolute(spare))) - 1.0
    return where(spare > 0.0, slow, -0.5 * spare * time_at_zero / time)


def _two_thirds(x: Real) -> Real:
    third = rough_cube_root(x)
    return third * third


def _inside(x: Real, low: Real, high: Real) -> Real:
    return where((x > low) & (x < high), x, 0.5 * (low + high))
