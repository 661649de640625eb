"""Extremals like those of `extremals.py`, for an engine with a throttle table.

It runs on all the power there is, or not at all. So the flight is a true one, though a table whose
Isp falls somewhere has cheaper ones. Units make mu, the au and the first mass 1.
"""

from dataclasses import dataclass

import numpy as np

from extremals import AU_KM, DAY_S, MU_SUN, STEP, _costates, _dot, _orbits, _price, _size

SPEED = np.sqrt(MU_SUN / AU_KM)
TIME_S = AU_KM / SPEED
YEAR = 365.25 * DAY_S / TIME_S

# Built-in thrusters with very different tables: keywords of a `Spacecraft`, less its mass.
ENGINES = {
    "NEXT-C": {"thruster": "NEXT-C", "power_kw": 10.0, "bus_power_kw": 0.6},
    "three NSTAR": {"thruster": "NSTAR", "thrusters": 3, "power_kw": 10.0, "duty_cycle": 0.9},
    "ageing Hall": {"thruster": "SPT-140", "power_kw": 9.0, "array_decay": 0.04},
    "high cut-off": {"thruster": "PPS-5000", "power_kw": 8.0, "bus_power_kw": 1.0},
    "reactor": {"thruster": "AEPS", "power_kw": 11.0, "array_decay": 0.05, "constant_power": True},
}


@dataclass(frozen=True)
class Throttled:
    """A transfer from the Earth's orbit, and what the known flight burns."""

    start: np.ndarray
    end: np.ndarray
    tof_days: float
    mass_kg: float
    propellant_kg: float


def power_kw(craft, radius_au, years):
    """What is left for the engines."""
    array = craft.power_kw * (1 - craft.array_decay) ** years
    return array / (1.0 if craft.constant_power else radius_au**2) - craft.bus_power_kw


def table_at(craft, power):
    """Mean thrust in N and flow in kg/s."""
    rows = craft.throttle
    return craft.duty_cycle * np.array([np.interp(power, rows[:, 0], x) for x in rows.T[1:]])


def throttled(craft, count, seed=0):
    """So many transfers for the engine and the power of a `Spacecraft`."""
    rng, found = np.random.default_rng(seed), []
    while len(found) < count:
        found += _drawn(craft, 2 * (count - len(found)) + 4, rng)
    return found[:count]


def _drawn(craft, count, rng):
    days, accel = np.exp(rng.uniform(np.log([400, 0.1]), np.log([2200, 0.35]), (count, 2))).T
    mass_kg, time, one = 1e3 * craft.thrust_n / accel, days * DAY_S / TIME_S, np.ones(count)
    r, v = _orbits(one, 0.0167 * one, 0 * one, rng)
    costates = _costates(r, v, time, rng.normal(size=(8, count)), 1.5)
    x = np.concatenate([r, v, *costates, [one, one]])
    scale = np.array([1e-3 * TIME_S / SPEED, TIME_S])[:, None] / mass_kg
    x[13] = _price(x, time, rng.uniform(0.1, 0.9, count)) * np.divide(
        *(scale * craft.throttle[-1, 1:, None])
    )
    left = time.copy()
    with np.errstate(all="ignore"):
        while left.any():
            step = np.minimum(STEP * np.clip(np.nan_to_num(_size(x)), 0.3, 2) ** 1.5, left)
            x, left = _advance(x, step, _engine(craft, x, time - left, step, scale)), left - step
        h, energy = np.cross(x[:3], x[3:6], axis=0), 2 / _size(x) - _dot(x[3:6], x[3:6])
    sound = (energy > 0.2) & (h[2] > 0.7) & (x[12] > 0.4) & (x[12] < 0.985)
    units = np.repeat([AU_KM, SPEED], 3)
    columns = (
        np.concatenate([r, v]).T * units,
        x[:6].T * units,
        days,
        mass_kg,
        mass_kg * (1 - x[12]),
    )
    return [Throttled(*row) for row in zip(*(column[sound] for column in columns), strict=True)]


def _engine(craft, x, time, step, scale):
    """Thrust, flow and their slopes by the distance, which are held through a step."""

    def power(part, nudge=0.0):
        radius = _size(x[:3] + part * step * x[3:6]) + nudge
        return power_kw(craft, radius, (time + part * step) / YEAR)

    def gain(part):
        return thrust * _size(x[6:9] + part * step * x[9:12]) / x[12] - flow * x[13]

    thrust, flow = scale * table_at(craft, power(0.5))
    slopes = scale * (table_at(craft, power(0.5, 1e-4)) - table_at(craft, power(0.5, -1e-4))) / 2e-4
    lit = np.minimum(power(0.0), power(1.0)) > 1.001 * craft.throttle[0, 0]
    throttle = np.clip(0.5 + gain(0.5) / np.abs(gain(1.0) - gain(0.0)), 0, 1)
    return lit * throttle * np.array([thrust, flow, *slopes])


def _advance(x, step, engine):
    a = _rates(x, *engine)
    b = _rates(x + 0.5 * step * a, *engine)
    c = _rates(x + 0.5 * step * b, *engine)
    return x + step / 6 * (a + 2 * (b + c) + _rates(x + step * c, *engine))


def _rates(x, thrust, flow, thrust_slope, flow_slope):
    """Of r, v, the primer p, its rate, the mass and its costate."""
    r, p, mass, radius, size = x[:3], x[6:9], x[12], _size(x), _size(x[6:9])
    pull = radius**-3
    outward = 3 * pull * _dot(r, p) / radius + thrust_slope * size / mass - flow_slope * x[13]
    return np.concatenate(
        [x[3:6], thrust / (mass * size) * p - pull * r, x[9:12], outward * r / radius - pull * p,
         [-flow, thrust * size / mass**2]]
    )  # fmt: skip
