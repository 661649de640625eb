"""Angles and roots from plain arithmetic, which every backend can vectorise."""

import math
from typing import NamedTuple

from gpushape.kernels.lanes import Real, floor, maximum, minimum, real, sqrt

PI = math.pi
TURN = 2 * math.pi
NAN = math.nan
HUGE = 1e30  # stands for "no cost", and still fits float32


class Angle(NamedTuple):
    """An angle as its cosine and sine."""

    c: Real
    s: Real


class Step(NamedTuple):
    """A small rotation. Holding cos - 1 keeps thousands of them on the unit circle in float32."""

    c_less_one: Real
    s: Real


def angle(x: Real) -> Angle:
    """Cosine and sine, by Taylor series on ±π/2, where ten terms reach float64's last digit."""
    half_turns = floor(x * (1.0 / PI) + 0.5)
    r = x - half_turns * PI
    c = real(1.0)
    s = real(1.0)
    for i in range(10):
        n = 20 - 2 * i
        c = 1.0 - (r * r) * (1.0 / (n * (n - 1))) * c
        s = 1.0 - (r * r) * (1.0 / (n * (n + 1))) * s
    sign = 1.0 - 2.0 * (half_turns - 2.0 * floor(0.5 * half_turns))
    return Angle(sign * c, sign * r * s)


def step_of(x: Real) -> Step:
    """The rotation by x radians."""
    half = angle(0.5 * x)
    return Step(-2.0 * half.s * half.s, 2.0 * half.s * half.c)


def small_step(x: Real) -> Step:
    """`step_of` by short series, for node loops. It is good to 3e-8 out to 1 radian."""
    q = x * x
    c = 1.0 / 24.0 - q * (1.0 / 720.0 - q * (1.0 / 40320.0 - q * (1.0 / 3628800.0)))
    s = 1.0 / 6.0 - q * (1.0 / 120.0 - q * (1.0 / 5040.0 - q * (1.0 / 362880.0)))
    return Step(q * (q * c - 0.5), x - x * q * s)


def turned(a: Angle, by: Step) -> Angle:
    """The angle after one more step."""
    return Angle(a.c + by.c_less_one * a.c - by.s * a.s, a.s + by.c_less_one * a.s + by.s * a.c)


def clamp(x: Real, low: Real, high: Real) -> Real:
    """x, held between two bounds."""
    return minimum(maximum(x, low), high)


def rough_cube_root(x: Real) -> Real:
    """A start for Newton's method: x^(21/64), within 10 % of x^(1/3) from 1e-7 to 1e7."""
    fourth = sqrt(sqrt(x))
    sixteenth = sqrt(sqrt(fourth))
    return fourth * sixteenth * sqrt(sqrt(sixteenth))
