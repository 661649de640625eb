"""The functions of `gpushape.kernels.precise` from plain arithmetic, for the CPU's vector lanes.

The C library would take them one lane at a time. Each is good to 14 digits or more.
"""

import math

from gpushape.kernels.lanes import Real, absolute, floor, real, where
from gpushape.kernels.precise import high_product, word_of, word_sum

_QUARTER = math.pi / 2
# π/2 in three parts. The first two are short, so their multiples are exact for a million turns.
_QUARTER_HIGH = math.floor(_QUARTER * 2**29) / 2**29
_QUARTER_MIDDLE = _QUARTER - _QUARTER_HIGH
_QUARTER_LOW = math.cos(_QUARTER)  # what rounding took from it
_TAN_16TH, _TAN_8TH, _TAN_3_16THS = (math.tan(n * math.pi / 16) for n in (1, 2, 3))
# A third of a float's bits is near its cube root's, once the exponent's bias is put right.
_A_THIRD, _BIAS = 2.0**64 / 3, (682 - 0.034) * 2.0**52


def _quadrant(x: Real) -> tuple[Real, Real, Real]:
    """Whole quarter turns modulo 4, and the cosine and sine of the rest, by Taylor series."""
    quarters = floor(x * (1.0 / _QUARTER) + 0.5)
    r = ((x - quarters * _QUARTER_HIGH) - quarters * _QUARTER_MIDDLE) - quarters * _QUARTER_LOW
    c, s, c_term, s_term = real(0.0), real(0.0), 1.0, 1.0
    for n in range(2, 18, 2):
        c_term, s_term = -c_term / (n * (n - 1)), -s_term / (n * (n + 1))
    for n in range(16, 0, -2):
        c, s = (c + c_term) * (r * r), (s + s_term) * (r * r)
        c_term, s_term = -c_term * (n * (n - 1)), -s_term * (n * (n + 1))
    return quarters - 4.0 * floor(0.25 * quarters), 1.0 + c, r + r * s


def cosine(x: Real) -> Real:
    """cos x."""
    q, c, s = _quadrant(x)
    size = where((q == 1.0) | (q == 3.0), s, c)
    return where((q == 1.0) | (q == 2.0), -size, size)


def sine(x: Real) -> Real:
    """sin x."""
    q, c, s = _quadrant(x)
    size = where((q == 1.0) | (q == 3.0), c, s)
    return where(q >= 2.0, -size, size)


def tangent(x: Real) -> Real:
    """tan x."""
    q, c, s = _quadrant(x)
    odd = (q == 1.0) | (q == 3.0)
    return where(odd, -c, s) / where(odd, s, c)


def arctan2(y: Real, x: Real) -> Real:
    """The direction of a finite vector other than zero, from the nearest multiple of π/8."""
    steep = absolute(y) > absolute(x)
    low, high = where(steep, absolute(x), absolute(y)), where(steep, absolute(y), absolute(x))
    second, third = low > _TAN_16TH * high, low > _TAN_3_16THS * high
    slope = where(third, 1.0, where(second, real(_TAN_8TH), 0.0))
    t = (low - slope * high) / (high + slope * low)
    series = real(0.0)
    for n in range(23, 1, -2):
        series = (1.0 / n - series) * (t * t)
    angle = where(third, 0.5, where(second, real(0.25), 0.0)) * _QUARTER + (t - t * series)
    angle = where(steep, _QUARTER - angle, angle)
    angle = where(x < 0.0, 2.0 * _QUARTER - angle, angle)
    return where(y < 0.0, -angle, angle)


def arctan(x: Real) -> Real:
    """The angle of a finite slope."""
    return arctan2(x, real(1.0))


def cube_root(x: Real) -> Real:
    """For x from 1e-200 to 1e200. The start is within 4 %, and Halley's step triples the digits."""
    u = word_sum(high_product(x, word_of(real(_A_THIRD))), word_of(real(_BIAS)))
    for _ in range(2):
        u = u * (u * u * u + 2.0 * x) / (2.0 * u * u * u + x)
    return u
