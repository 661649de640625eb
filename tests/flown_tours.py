"""Flying a whole tour under SciPy, against bodies that are placed by their elements alone."""

import numpy as np
from scipy.optimize import newton

from truth import AU, DAY, G0, MU, fly, orbit_state


def body_state(orbit, mjd):
    """From a row of epoch, a in au, e, and i, node, periapsis and mean anomaly in degrees."""
    epoch, a, e, i, node, peri, mean = orbit
    mean = np.radians(mean) + np.sqrt(MU / (a * AU) ** 3) * (mjd - epoch) * DAY
    mean %= 2 * np.pi
    anomaly = newton(lambda x: x - e * np.sin(x) - mean, np.pi, lambda x: 1 - e * np.cos(x))
    true = 2 * np.arctan(np.sqrt((1 + e) / (1 - e)) * np.tan(anomaly / 2))
    return orbit_state(a, e, i, node, peri, np.degrees(true))


def flown(tour, place, isp_s):
    """Columns with a row a leg. `place(name, mjd)` is a body's state.

    Each leg leaves its body, with the excess velocity that the leg claims, and has only the
    thrust of its path. `jump_km_s` is the change of velocity since the flight before it ended.
    """
    rows, before = [], None
    mass = tour.trajectory(0).mass_kg[0]
    for number, leg in enumerate(tour.table.rows()):
        path, origin = tour.trajectory(number), place(leg["origin"], leg["depart_mjd"])
        start = np.concatenate([origin[:3], path.states[0, 3:]])
        end = fly(start, path.t_days, path.accel_mm_s2)
        gap = end - place(leg["target"], leg["depart_mjd"] + path.t_days[-1])
        push = np.linalg.norm(path.accel_mm_s2, axis=1) * 1e-3
        gained = np.append(0, np.cumsum(np.diff(path.t_days) * DAY * (push[1:] + push[:-1]) / 2))
        masses = mass * np.exp(-gained / (G0 * isp_s))
        rows.append(
            {
                "miss_km": np.linalg.norm(gap[:3]),
                "leaving_km_s": np.linalg.norm(start[3:] - origin[3:]),
                "arriving_km_s": np.linalg.norm(gap[3:]),
                "jump_km_s": 0.0 if before is None else np.linalg.norm(start[3:] - before[3:]),
                "thrust_n": (push * masses).max(),
                "mass_kg": masses[-1],
            }
        )
        mass, before = masses[-1], end
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}
