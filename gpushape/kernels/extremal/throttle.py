"""The best use of the engine at a point: off, on all the power there is, or held at a lower row.

Thrust and flow are linear in power between rows, so nothing between those choices does better.
Both are shares of the table's top row, and so is the power.
"""

from typing import NamedTuple

from gpushape.kernels.extremal.settings import (
    CAPS,
    CUTOFF_BAND,
    DECAY,
    ROUNDED,
    ROW_SIZE,
    ROWS,
    SMOOTHING,
    SOLAR,
    SOURCE,
    STEADY,
    TABLE,
)
from gpushape.kernels.lanes import (
    Constants,
    Real,
    absolute,
    exp,
    maximum,
    minimum,
    real,
    sqrt,
    where,
)
from gpushape.kernels.maths import HUGE, clamp


class Supply(NamedTuple):
    """The engine on all the power at a point. Slopes are by the logarithm of the distance."""

    power: Real
    thrust: Real
    flow: Real
    thrust_slope: Real
    flow_slope: Real
    lit: Real  # rises from 0 to 1 across a band of power just above the lowest row
    lit_slope: Real


class Use(NamedTuple):
    """The smoothed best choice."""

    thrust: Real
    flow: Real
    power: Real  # while it runs, which is only part of the time as it switches on or off
    gain: Real  # thrust |P| - flow price, with the smoothing's share
    gain_slope: Real  # by the logarithm of the distance
    switching: Real  # S = |P| - price flow/thrust at the most frugal choice; on where it is above 0
    nearest: Real  # the least |S| of any switch between choices
    mode: Real  # 0 for off, and one more for each cap; it is not whole while a switch is under way
    lit: Real


def throttle_at(S: Real, band: Real, rounded: Real) -> tuple[Real, Real]:
    """The throttle, and φ: (S + √(S² + ε²))/2 if rounded, else that of a ramp from -ε to ε."""
    width = where(rounded > 0.0, sqrt(S * S + band * band), band)
    throttle = clamp(0.5 + 0.5 * S / width, real(0.0), real(1.0))
    ramped = throttle * (S + band * (1.0 - throttle))
    return throttle, where(rounded > 0.0, 0.5 * (S + width), ramped)


def supply_at(numbers: Constants, over_radius: Real, time: Real) -> Supply:
    """Read the table at the power that a distance and a time leave."""
    array = numbers[SOURCE] * (1.0 - numbers[SOLAR] + numbers[SOLAR] * over_radius * over_radius)
    if numbers[DECAY] > 0.0:
        array = array * exp(-numbers[DECAY] * time)
    power, fall = array + numbers[STEADY], -2.0 * numbers[SOLAR] * array
    thrust, flow = real(numbers[TABLE + 1]), real(numbers[TABLE + 2])
    thrust_slope, flow_slope = real(0.0), real(0.0)
    for row in range(int(numbers[ROWS]) - 1):
        low = TABLE + row * ROW_SIZE
        high = low + ROW_SIZE
        over_width = 1.0 / (numbers[high] - numbers[low])
        part = (power - numbers[low]) * over_width
        rate = where((part > 0.0) & (part <= 1.0), fall * over_width, 0.0)
        part = clamp(part, real(0.0), real(1.0))
        push, burn = numbers[high + 1] - numbers[low + 1], numbers[high + 2] - numbers[low + 2]
        thrust, thrust_slope = thrust + push * part, thrust_slope + push * rate
        flow, flow_slope = flow + burn * part, flow_slope + burn * rate
    over_band = 1.0 / numbers[CUTOFF_BAND]
    x = clamp((power - numbers[TABLE]) * over_band, real(0.0), real(1.0))
    lit_slope = 6.0 * x * (1.0 - x) * over_band * fall
    return Supply(power, thrust, flow, thrust_slope, flow_slope, x * x * (3.0 - 2.0 * x), lit_slope)


def best_use(numbers: Constants, supply: Supply, primer: Real, price: Real) -> Use:
    """Each cap on the power in turn takes over from the best so far, as far as it gains more.

    The switch is smoothed in proportion to the step in thrust, so it fades out where the two meet.
    """
    band, rounded = real(numbers[SMOOTHING]), real(numbers[ROUNDED])
    thrust, flow, power, mode = real(0.0), real(0.0), real(0.0), real(0.0)
    gain, slope, switching, nearest = real(0.0), real(0.0), real(-HUGE), real(HUGE)
    last_thrust, last_slope, last_cap, running = real(0.0), real(0.0), real(-HUGE), real(0.0)
    for cap in range(int(numbers[CAPS])):
        row = TABLE + (int(numbers[ROWS]) + cap) * ROW_SIZE
        held, new = supply.power > numbers[row], supply.power > last_cap
        push = where(held, numbers[row + 1], supply.thrust)
        burn = where(held, numbers[row + 2], supply.flow)
        push_slope = where(held, 0.0, supply.thrust_slope)
        own_slope = push_slope * primer - where(held, 0.0, supply.flow_slope) * price
        own, step = push * primer - burn * price, maximum(absolute(push - last_thrust), 1e-30)
        step_slope = where(push > last_thrust, push_slope - last_slope, last_slope - push_slope)
        S = (own - gain) / step
        share, phi = throttle_at(S, band, rounded)
        share, phi = where(new, share, 0.0), where(new, phi, 0.0)
        gain = gain + step * phi
        slope = slope + share * (own_slope - slope) + step_slope * (phi - share * S)
        thrust, flow = thrust + share * (push - thrust), flow + share * (burn - flow)
        power = power + share * (minimum(supply.power, numbers[row]) - power)
        mode, running = mode + share * (cap + 1.0 - mode), running + share * (1.0 - running)
        switching = maximum(switching, own / maximum(push, 1e-30))
        nearest = where(new, minimum(nearest, absolute(S)), nearest)
        last_thrust, last_slope, last_cap = push, push_slope, real(numbers[row])
    lit = supply.lit
    return Use(
        lit * thrust,
        lit * flow,
        where(lit > 0.0, power / maximum(running, 1e-300), 0.0),
        lit * gain,
        lit * slope + supply.lit_slope * gain,
        switching,
        nearest,
        lit * mode,
        lit,
    )
