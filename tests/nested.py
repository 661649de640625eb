"""Truth that needs no solver: a transfer that fits a window also fits every wider one.

Coasting beside a body is free, so a cell that is blank, or dearer than a window inside it, is
wrong. With an excess speed at launch this holds along the arrivals alone.
"""

from dataclasses import dataclass

import numpy as np

from truth import AU, DAY, MU, orbit_state

DEAR = 1.02
# The ranges of the perihelion in au, of e, and of the inclination in degrees.
ORBITS = {
    "near-Earth": ((0.5, 1.3), (0.05, 0.7), (0, 25)),
    "belt": ((1.9, 2.9), (0.02, 0.25), (0, 20)),
    "comets": ((1.0, 3.5), (0.2, 0.75), (0, 30)),
}
PLAIN = {"mass_kg": 1000.0, "thrust_n": 0.25, "isp_s": 3000.0}
HALL = {"mass_kg": 1218.0, "thrust_n": 0.092, "isp_s": 3100.0, "c3_km2_s2": 11.4}
ION = {"mass_kg": 2000.0, "thrust_n": 0.47, "isp_s": 4100.0, "c3_km2_s2": 25.0}


@dataclass(frozen=True)
class Windows:
    """Departures and arrivals, in days after a target's first departure."""

    departures: np.ndarray
    arrivals: np.ndarray
    spacecraft: dict

    def transfers(self, origin, targets, first_mjd):
        """Keywords for `evaluate`, over (target, departure, arrival).

        `origin` and `targets` give states at epochs of that shape.
        """
        first = np.reshape(first_mjd, (-1, 1, 1))
        depart, arrive = first + self.departures[:, None], first + self.arrivals
        ends = {"start": origin(depart), "end": targets(arrive), "tof_days": arrive - depart}
        return ends | self.spacecraft


WINDOWS = {
    "near-Earth": Windows(np.arange(0, 600, 120.0), np.arange(900, 2100, 150.0), PLAIN),
    "comets": Windows(np.arange(0, 750, 150.0), np.arange(1600, 3600, 250.0), PLAIN),
    "belt, launched": Windows(
        np.zeros(1), np.arange(1200, 3400, 75.0), HALL | {"duty_cycle": 0.95, "full_power_au": 2.0}
    ),
    "comets, launched": Windows(
        np.zeros(1), np.arange(1200, 3400, 75.0), ION | {"duty_cycle": 0.9, "full_power_au": 1.6}
    ),
}


def best_inside(costs):
    """For each cell, the least cost of the windows inside it, itself left out."""
    held = np.where(np.isnan(costs), np.inf, costs)
    held = np.minimum.accumulate(np.minimum.accumulate(held[:, ::-1], axis=1)[:, ::-1], axis=2)
    padded = np.pad(held, ((0, 0), (0, 1), (1, 0)), constant_values=np.inf)
    return np.minimum(padded[:, 1:, 1:], padded[:, :-1, :-1])


def faults(costs):
    """Among the cells that are provably flyable: the shares that are blank, and that are dear."""
    bound = best_inside(costs)
    proven = np.isfinite(bound)
    return np.isnan(costs[proven]).mean(), (costs > DEAR * bound)[proven].mean()


def seeded(kind, count, seed=0):
    """Keywords for `evaluate`: the windows of a kind, to made-up bodies like the real ones."""
    rng = np.random.default_rng([seed, list(WINDOWS).index(kind)])
    low, high = np.transpose(ORBITS[kind.partition(",")[0]])
    perihelion, e, i_deg = rng.uniform(low, high, (count, 3)).T
    targets = _body(perihelion / (1 - e), e, i_deg, *rng.uniform(0, 360, (3, count)))
    earth = _body(*np.array([[1.0, 0.0167, 0, 0, 103, 0]]).T)
    return WINDOWS[kind].transfers(earth, targets, rng.uniform(0, 365, count))


def _body(*elements):
    """States by the day, from a in au, e, and then i, node, perihelion and M in degrees."""
    a, e, i, node, peri, first = (x[:, None, None] for x in elements)

    def states(days):
        mean = np.radians(first) + days * DAY * np.sqrt(MU / (a * AU) ** 3)
        anomaly = mean + 0.85 * e * np.sign(np.sin(mean))
        for _ in range(12):
            anomaly = anomaly - (anomaly - e * np.sin(anomaly) - mean) / (1 - e * np.cos(anomaly))
        true = np.degrees(np.arctan2(np.sqrt(1 - e * e) * np.sin(anomaly), np.cos(anomaly) - e))
        flat = orbit_state(
            *(np.broadcast_to(x, true.shape).ravel() for x in (a, e, i, node, peri, true))
        )
        return flat.reshape(*true.shape, 6)

    return states
