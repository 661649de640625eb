"""Seeded transfers that are known to fly, made with none of gpushape's code.

Pontryagin's equations are integrated forward, in Cartesian form, from random costates, and the
end is called the target. The cost bounds the optimum from above and is usually the optimum, and no
solver had a say in which cases there are. Units make mu, the first radius and the first mass 1.
"""

from dataclasses import dataclass, fields

import numpy as np

AU_KM, MU_SUN, MU_EARTH, G0_KM_S2, DAY_S = (
    149597870.7,
    132712440018.0,
    398600.4418,
    9.80665e-3,
    86400,
)
MASS_KG = 1000.0
STEP = 0.02  # in r^1.5; the ends are then good to about 1e-7 a revolution
MOST_E, MOST_APSIS, LEAST_RADIUS = 0.92, 12.0, 0.2  # the last two in units of `Kind.unit_km`


@dataclass(frozen=True)
class Kind:
    """The ranges that a kind of transfer is drawn from."""

    days: tuple[float, float]
    accel_mm_s2: tuple[float, float]
    share: tuple[float, float] = (0.08, 0.9)  # of the time with the engine on
    a: tuple[float, float] = (1.0, 1.0)
    e: tuple[float, float] = (0.0167, 0.0167)
    i_deg: tuple[float, float] = (0.0, 0.0)
    climb: float = 0.0  # the mean costate of energy: above zero the orbit grows
    vinf_km_s: tuple[float, float] = (0.0, 0.0)
    full_power_au: tuple[float, float] = (1e6, 1e6)
    duty_cycle: tuple[float, float] = (1.0, 1.0)
    mu_km3_s2: float = MU_SUN
    unit_km: float = AU_KM


KINDS = {
    "near": Kind((200, 1500), (0.1, 0.4)),
    "inward": Kind((400, 2200), (0.1, 0.35), climb=-2.0),
    "outward": Kind((700, 2600), (0.15, 0.5), climb=2.0),
    "belt": Kind((80, 700), (0.2, 0.6), a=(2.2, 3.2), e=(0, 0.2), i_deg=(0, 10)),
    "short": Kind((10, 90), (0.2, 1), (0.15, 0.9), (0.8, 1.6), (0, 0.3), (0, 8)),
    "eccentric": Kind((400, 3000), (0.1, 0.4), (0.05, 0.9), (1.3, 3.5), (0.5, 0.85), (0, 25)),
    "strong": Kind((150, 900), (1, 6), (0.008, 0.25)),
    "brief": Kind((800, 2000), (0.2, 0.6), (0.004, 0.03), (2.2, 3.2), (0, 0.2), (0, 10)),
    "gto": Kind(
        (8, 56),
        (0.35, 1.8),
        a=(1, 1),
        e=(0.7, 0.72),
        i_deg=(4, 28),
        mu_km3_s2=MU_EARTH,
        unit_km=24455.0,
    ),
    "launch": Kind((300, 2200), (0.08, 0.4), climb=1.0, vinf_km_s=(0.5, 6)),
    "solar": Kind(
        (500, 2600),
        (0.08, 0.45),
        climb=2.0,
        vinf_km_s=(0, 6),
        full_power_au=(1, 2),
        duty_cycle=(0.85, 1),
    ),
}


@dataclass(frozen=True)
class Extremals:
    """Transfers as the arguments of `gpushape.evaluate`, and what the known flight spends."""

    start: np.ndarray
    end: np.ndarray
    tof_days: np.ndarray
    mu_km3_s2: np.ndarray
    thrust_n: np.ndarray
    isp_s: np.ndarray
    launch_vinf_km_s: np.ndarray
    duty_cycle: np.ndarray
    full_power_au: np.ndarray
    propellant_kg: np.ndarray
    dv_km_s: np.ndarray
    thrust_share: np.ndarray

    def __len__(self):
        return len(self.tof_days)

    def __getitem__(self, rows):
        return Extremals(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def arguments(self):
        """Keywords for `evaluate`, or for `optimize` if this is one row."""
        given = {field.name: getattr(self, field.name) for field in fields(self)[:9]}
        idle = {"launch_vinf_km_s": 0.0, "duty_cycle": 1.0, "full_power_au": 1e6}
        used = {name: x for name, x in given.items() if np.any(x != idle.get(name))}
        return {**used, "mass_kg": MASS_KG}


def extremals(kind, count, seed=0):
    """So many transfers of one of `KINDS`."""
    rng, parts, drawn = np.random.default_rng([seed, list(KINDS).index(kind)]), [], 0
    while (held := sum(map(len, parts))) < count:
        more = int((count - held + 10) * 1.3 * (drawn + 2) / (held + 1))
        parts.append(_drawn(KINDS[kind], more, rng))
        drawn += more
    columns = (np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(Extremals))
    return Extremals(*columns)[:count]


def _drawn(kind, count, rng):
    """Those of so many random flights that stay within the kind."""

    def draw(bounds):
        return rng.uniform(*bounds, count)

    speed = np.sqrt(kind.mu_km3_s2 / kind.unit_km)
    days, accel = (np.exp(draw(np.log(x))) for x in (kind.days, kind.accel_mm_s2))
    isp, vinf = rng.choice([1600.0, 3000.0, 4000.0], count), draw(kind.vinf_km_s)
    duty, sunlit = draw(kind.duty_cycle), draw(kind.full_power_au)
    time, exhaust = days * DAY_S * speed / kind.unit_km, isp * G0_KM_S2 / speed
    force = 1e-6 * accel * duty * kind.unit_km / speed**2

    r, body = _orbits(draw(kind.a), draw(kind.e), np.radians(draw(kind.i_deg)), rng)
    normal = rng.normal(size=(8, count))
    v = body
    for _ in range(4):  # the launch is along the primer, which depends on the orbit after it
        primer, rate = _costates(r, v, time, normal, kind.climb)
        v = body + vinf / speed * primer / _size(primer)
    state = np.concatenate([r, v, primer, rate, np.ones((2, count))])
    state[13] = _price(state, time, draw(kind.share))
    with np.errstate(all="ignore"):
        last, burning, sound = _fly(state, time, force, exhaust, sunlit)
        r_f, v_f, share = last[:3], last[3:6], burning / time
        axis = 1 / (2 / _size(r_f) - _size(v_f) ** 2)
        h = np.cross(r_f, v_f, axis=0)
        e = np.sqrt(1 - _size(h) ** 2 / axis)
        sound &= (e < MOST_E) & (axis * (1 + e) < MOST_APSIS) & (h[2] > 0.5 * _size(h))
        sound &= (share > kind.share[0]) & (share < kind.share[1])
        units = np.repeat([kind.unit_km, speed], 3)
        return Extremals(
            np.concatenate([r, body]).T * units,
            last[:6].T * units,
            days,
            np.full(count, kind.mu_km3_s2),
            1e-3 * accel * MASS_KG,
            isp,
            vinf,
            duty,
            sunlit,
            MASS_KG * (1 - last[12]),
            -exhaust * speed * np.log(last[12]),
            share * duty,
        )[sound]


def _size(x):
    return np.sqrt(_dot(x, x))


def _dot(x, y):
    return x[0] * y[0] + x[1] * y[1] + x[2] * y[2]


def _orbits(a, e, i, rng):
    """Positions and velocities, at an even spread of eccentric anomalies."""
    node, apse, anomaly = rng.uniform(0, 2 * np.pi, (3, len(a)))
    line = np.array([np.cos(node), np.sin(node), 0 * node])
    across = np.array([-np.sin(node) * np.cos(i), np.cos(node) * np.cos(i), np.sin(i)])
    P = np.cos(apse) * line + np.sin(apse) * across
    Q = (np.cos(apse) * across - np.sin(apse) * line) * np.sqrt(1 - e * e)
    c, s = np.cos(anomaly), np.sin(anomaly)
    return a * ((c - e) * P + s * Q), (c * Q - s * P) / (np.sqrt(a) * (1 - e * c))


def _costates(r, v, time, normal, climb):
    """The primer and its rate for a random mix of what a coast conserves, and of its phase.

    Wholly random costates make a primer that grows without end, and so one burn at one end.
    """
    radius, h = _size(r), np.cross(r, v, axis=0)
    axis = 1 / np.maximum(2 / radius - _dot(v, v), 0.1)
    gravity, spin, shape = -r / radius**3, normal[1:4] / axis, normal[4:7] / np.sqrt(axis)
    energy = (normal[0] + climb) * np.sqrt(axis)
    turn = np.cross(shape, v, axis=0)
    primer = energy * v + np.cross(spin, r, axis=0)
    primer += 0.5 * (np.cross(h, shape, axis=0) + np.cross(turn, r, axis=0))
    rate = energy * gravity + np.cross(spin, v, axis=0)
    rate += 0.5 * (
        np.cross(turn, v, axis=0) + np.cross(np.cross(shape, gravity, axis=0), r, axis=0)
    )
    # Kepler's problem keeps its form when r and t scale as 2 to 3, here about the flight's middle.
    phase, t = normal[7] / (axis + time / np.sqrt(axis)), -0.5 * time
    return primer + phase * (2 * r - 3 * t * v), rate - phase * (v + 3 * t * gravity)


def _price(state, time, share):
    """The primer's length that a coast exceeds for that share of the time."""
    sizes, steps, left = [], [], time.copy()
    while left.any():
        step = np.minimum(np.minimum(8 * STEP * _size(state) ** 1.5, time / 40), left)
        sizes.append(_size(state[6:9]))
        steps.append(step)
        state, left = _advance(state, step, 0.0, 1.0, 1.0), left - step
    order = np.argsort(-np.array(sizes), axis=0)
    sizes, steps = (np.take_along_axis(np.array(x), order, 0) for x in (sizes, steps))
    place = (np.cumsum(steps, axis=0) < share * time).sum(axis=0)
    return sizes[np.minimum(place + 1, len(sizes) - 1), np.arange(len(time))]


def _fly(state, time, force, exhaust, sunlit):
    """The last state, the time with the engine on, and which flights stayed in bounds.

    The throttle is steady within a step, so the flight is a true one however the switches fall.
    """
    state, left, sound = state.copy(), time.copy(), np.ones(len(time), bool)
    burning = np.zeros(len(time))
    while len(live := np.flatnonzero(sound & (left > 0))):
        x = state[:, live]
        radius, size = _size(x), _size(x[6:9])
        step = np.minimum(np.minimum(STEP * radius**1.5, time[live] / 200), left[live])
        rise = step * _dot(x[6:9], x[9:12]) / size
        throttle = np.clip(0.5 + (size - x[12] * x[13] + 0.5 * rise) / np.abs(rise), 0, 1)
        state[:, live] = _advance(x, step, throttle * force[live], exhaust[live], sunlit[live])
        left[live] -= step
        burning[live] += throttle * step
        sound[live] = (radius > LEAST_RADIUS) & (radius < MOST_APSIS) & (x[12] > 0.25)
    return state, burning, sound


def _advance(x, step, *engine):
    """One step of the classical Runge-Kutta method."""
    a = _rates(x, *engine)
    b = _rates(x + 0.5 * step * a, *engine)
    c = _rates(x + 0.5 * step * b, *engine)
    return x + step / 6 * (a + 2 * (b + c) + _rates(x + step * c, *engine))


def _rates(x, force, exhaust, sunlit):
    """Of r, v, the primer p, its rate, the mass m, and k: the engine is on while |p| > k m."""
    r, p, mass = x[:3], x[6:9], x[12]
    squared, size = _dot(r, r), _size(p)
    pull = 1 / (squared * np.sqrt(squared))
    dimmed = squared > sunlit**2
    force = np.where(dimmed, force * sunlit**2 / squared, force)
    outward = (3 * pull * _dot(r, p) - 2 * dimmed * force * (size / mass - x[13])) / squared
    flow = force / exhaust
    return np.concatenate(
        [x[3:6], force / (mass * size) * p - pull * r, x[9:12], outward * r - pull * p,
         [-flow, flow * size / mass**2]]
    )  # fmt: skip
