"""The state and costate equations of least ΔV under a thrust limit.

The Hamiltonian, to be maximised, is λ_L W²/H³ + a φ(|P| - price), with a the most acceleration to
be had, P the primer, and φ a smoothed max(0, ·) whose slope is the throttle.
"""

from typing import NamedTuple

from gpushape.kernels import gauss
from gpushape.kernels.extremal.settings import COSTATES, LONGITUDE, MASS, ORBIT, PRICE, TIME
from gpushape.kernels.fuel.clock import place_of
from gpushape.kernels.fuel.engine import power_share
from gpushape.kernels.fuel.nodes import load_orbit, store_orbit
from gpushape.kernels.gauss import (
    change_by,
    dot,
    gain_gradient,
    influence,
    longitude_kick,
    no_change,
    plus,
    plus_in_plane,
    plus_primer,
    scaled,
    time_rate,
    time_slope,
)
from gpushape.kernels.lanes import Buffer, Real, maximum, real, sqrt, where
from gpushape.kernels.maths import angle, clamp


class Setting(NamedTuple):
    """What stays the same along a path."""

    twist: Real  # λ_L + `turning`, which is conserved as the problem has no preferred longitude
    force: Real
    over_exhaust: Real
    sunlight: Real  # the square of the distance out to which there is full power
    smoothing: Real
    rounded: Real  # 1 for φ = (S + √(S² + ε²))/2; 0 for a throttle that ramps from -ε to ε


class Control(NamedTuple):
    """The best thrust at a point."""

    place: gauss.Place
    costate_L: Real
    primer: gauss.Vector
    switching: Real  # S = |P| - price
    throttle: Real
    power: Real  # the share of full thrust to be had
    accel: gauss.Vector
    gain: Real  # a φ


def turning(x: gauss.Orbit, costate: gauss.Orbit) -> Real:
    """The costates' product with a unit turn of the orbit about the pole."""
    return x.f * costate.g - x.g * costate.f + x.h * costate.k - x.k * costate.h


def throttle_at(S: Real, band: Real, rounded: Real) -> tuple[Real, Real]:
    """The throttle, and φ."""
    width = where(rounded > 0.0, sqrt(S * S + band * band), band)
    throttle = clamp(0.5 + 0.5 * S / width, real(0.0), real(1.0))
    ramped = throttle * (S + band * (1.0 - throttle))
    return throttle, where(rounded > 0.0, 0.5 * (S + width), ramped)


def control_at(y: Buffer, setting: Setting) -> Control:
    """Thrust along the primer, where that is longer than the price."""
    x, costate = load_orbit(y, ORBIT), load_orbit(y, COSTATES)
    place = place_of(x, angle(y[LONGITUDE]))
    costate_L = setting.twist - turning(x, costate)
    kicked = gauss.Vector(real(0.0), real(0.0), costate_L * longitude_kick(place))
    primer = plus_primer(kicked, influence(place), costate)
    size = sqrt(maximum(dot(primer, primer), 1e-60))
    S = size - y[PRICE]
    throttle, phi = throttle_at(S, setting.smoothing, setting.rounded)
    power = power_share(setting.sunlight, 1.0 / (x.H * x.H * place.over_W))
    most = setting.force * power / y[MASS]
    accel = scaled(most * throttle / size, primer)
    return Control(place, costate_L, primer, S, throttle, power, accel, most * phi)


def fill_rates(y: Buffer, setting: Setting, rates: Buffer) -> Real:
    """The derivative of each entry of the state with respect to L. Returns S."""
    now = control_at(y, setting)
    place, coasting = now.place, time_rate(now.place)
    dt = coasting / (1.0 + coasting * longitude_kick(place) * now.accel.n)
    dv = scaled(dt, now.accel)
    store_orbit(rates, ORBIT, change_by(influence(place), dv))
    rates[TIME] = dt
    rates[MASS] = -(setting.force * now.power * now.throttle * setting.over_exhaust * dt)

    # Under solar power a goes as W²/H⁴, which is 1/(H dt/dL).
    fading = where(now.power < 1.0, now.gain * dt, 0.0)
    pull = gain_gradient(place, load_orbit(y, COSTATES), now.costate_L, dv)
    drift = plus(no_change(), real(-1.0), pull)
    store_orbit(
        rates,
        COSTATES,
        plus_in_plane(drift, now.costate_L * dt / coasting + fading, time_slope(place)),
    )
    rates[COSTATES] = rates[COSTATES] + fading / place.x.H
    rates[PRICE] = now.gain * setting.over_exhaust * dt
    rates[LONGITUDE] = real(1.0)
    return now.switching
