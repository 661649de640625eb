"""The state and costate equations of least propellant under a thrust limit.

The Hamiltonian, to be maximised, is λ_L W²/H³ + (thrust |P| - price c flow)/m, with P the primer
and c the top row's exhaust speed. The cost is -c ln m, which is ΔV if the Isp does not vary.
"""

from typing import NamedTuple

from gpushape.kernels import gauss
from gpushape.kernels.extremal.settings import (
    COSTATES,
    LONGITUDE,
    MASS,
    ORBIT,
    OVER_EXHAUST,
    PRICE,
    TIME,
)
from gpushape.kernels.extremal.throttle import Use, best_use, supply_at
from gpushape.kernels.fuel.clock import place_of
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
from gpushape.kernels.lanes import Buffer, Constants, Real, maximum, real, sqrt
from gpushape.kernels.maths import angle


class Setting(NamedTuple):
    """What stays the same along a path."""

    twist: Real  # λ_L + `turning`, which is conserved as the problem has no preferred longitude
    force: Real


class Control(NamedTuple):
    """The best thrust at a point."""

    place: gauss.Place
    costate_L: Real
    primer: gauss.Vector
    use: Use
    most: Real  # the acceleration that the top row would give
    accel: gauss.Vector


def turning(x: gauss.Orbit, costate: gauss.Orbit) -> Real:
    """The costates' product with a unit turn of the orbit about the pole."""
    return x.f * costate.g - x.g * costate.f + x.h * costate.k - x.k * costate.h


def primer_at(y: Buffer, twist: Real) -> tuple[gauss.Place, Real, gauss.Vector]:
    """The place, the costate of L and the primer."""
    x, costate = load_orbit(y, ORBIT), load_orbit(y, COSTATES)
    place = place_of(x, angle(y[LONGITUDE]))
    costate_L = twist - turning(x, costate)
    kicked = gauss.Vector(real(0.0), real(0.0), costate_L * longitude_kick(place))
    return place, costate_L, plus_primer(kicked, influence(place), costate)


def control_at(y: Buffer, setting: Setting, numbers: Constants) -> Control:
    """Thrust along the primer, where that is longer than the price."""
    place, costate_L, primer = primer_at(y, setting.twist)
    x = place.x
    size = sqrt(maximum(dot(primer, primer), 1e-60))
    supply = supply_at(numbers, 1.0 / (x.H * x.H * place.over_W), y[TIME])
    use, most = best_use(numbers, supply, size, y[PRICE]), setting.force / y[MASS]
    return Control(place, costate_L, primer, use, most, scaled(most * use.thrust / size, primer))


def fill_rates(y: Buffer, setting: Setting, numbers: Constants, rates: Buffer) -> Real:
    """The derivative of each entry of the state with respect to L. Returns the least |S|."""
    now = control_at(y, setting, numbers)
    place, coasting = now.place, time_rate(now.place)
    dt = coasting / (1.0 + coasting * longitude_kick(place) * now.accel.n)
    dv = scaled(dt, now.accel)
    store_orbit(rates, ORBIT, change_by(influence(place), dv))
    rates[TIME] = dt
    rates[MASS] = -(setting.force * now.use.flow * numbers[OVER_EXHAUST] * dt)

    # The power depends on r² = H⁴/W², which is H dt/dL.
    fading = -0.5 * now.most * now.use.gain_slope * dt
    pull = gain_gradient(place, load_orbit(y, COSTATES), now.costate_L, dv)
    drift = plus(no_change(), real(-1.0), pull)
    store_orbit(
        rates,
        COSTATES,
        plus_in_plane(drift, now.costate_L * dt / coasting + fading, time_slope(place)),
    )
    rates[COSTATES] = rates[COSTATES] + fading / place.x.H
    rates[PRICE] = now.most * now.use.gain * numbers[OVER_EXHAUST] * dt
    rates[LONGITUDE] = real(1.0)
    return now.use.nearest
