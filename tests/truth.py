"""Outside truth for the models and solvers: reference files, seeded orbits and SciPy flights."""

import csv
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

AU, MU, DAY, G0 = 149597870.7, 132712440018.0, 86400.0, 9.80665
REFERENCE = Path(__file__).resolve().parents[1] / "data" / "reference"


def reference(name, folder=REFERENCE):
    """A reference file's columns as attributes, with `start` and `end` states."""
    with open(folder / f"{name}.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    table = {key: [row[key] for row in rows] for key in rows[0]}
    names = table.pop("name")
    table = {key: np.array([float(x or "nan") for x in cells]) for key, cells in table.items()}
    for end, mark in (("start", "0"), ("end", "f")):
        keys = [f"{a}{mark}_km" for a in "xyz"] + [f"v{a}{mark}_km_s" for a in "xyz"]
        table[end] = np.column_stack([table[key] for key in keys])
    table.setdefault("mu_km3_s2", np.full(len(rows), MU))
    return SimpleNamespace(names=names, **table)


def shared_reference(name):
    """One that is kept beside the repository. The test is skipped without it."""
    folder = REFERENCE.parents[2] / "shared" / "reference"
    if not folder.is_dir():
        pytest.skip("the larger reference files are absent")
    return reference(name, folder)


def orbit_state(a_au, e, i_deg, node_deg, peri_deg, true_deg):
    """Heliocentric states from classical elements, which broadcast."""
    a, e, i, node, peri, true = np.broadcast_arrays(a_au, e, i_deg, node_deg, peri_deg, true_deg)
    cos, sin, p = np.cos(np.radians(true)), np.sin(np.radians(true)), a * AU * (1 - e * e)
    turn = Rotation.from_euler("ZXZ", np.stack([node, i, peri], axis=-1), degrees=True)
    position = np.stack([cos, sin, 0 * cos], axis=-1) * (p / (1 + e * cos))[..., None]
    velocity = np.stack([-sin, e + cos, 0 * cos], axis=-1) * np.sqrt(MU / p)[..., None]
    return np.concatenate([turn.apply(position), turn.apply(velocity)], axis=-1)


def random_states(rng, count, a_au=(0.8, 2.2), most_e=0.5, most_i=20):
    low, high = (a_au[0], 0, 0, 0, 0, 0), (a_au[1], most_e, most_i, 360, 360, 360)
    return orbit_state(*rng.uniform(low, high, (count, 6)).T)


def fly(start, t_days, accel_mm_s2, mu=MU, tolerance=1e-9):
    """Integrate in Cartesian coordinates, with the acceleration interpolated linearly."""
    length = np.linalg.norm(start[:3])
    speed = np.sqrt(mu / length)
    units = np.repeat([length, speed], 3)
    times = np.asarray(t_days) * DAY * speed / length
    accel = np.ascontiguousarray(np.transpose(accel_mm_s2)) * 1e-6 * length / speed**2

    def rates(t, y):
        thrust = [np.interp(t, times, component) for component in accel]
        return np.concatenate([y[3:], thrust - y[:3] / (y[:3] @ y[:3]) ** 1.5])

    # It starts afresh at each switch, since an adaptive step can pass over a short burn.
    switches = np.flatnonzero(np.diff(np.any(accel, axis=0)))
    state = start / units
    for span in pairwise(times[np.unique([0, *switches, *(switches + 1), len(times) - 1])]):
        state = solve_ivp(rates, span, state, "DOP853", rtol=tolerance, atol=tolerance).y[:, -1]
    return state * units


def coast(start, days, mu=MU):
    return fly(start, [0, days], np.zeros((2, 3)), mu)


def miss(state, target):
    """The distance in au, and the difference of velocity in km/s."""
    gap = state - target
    return np.linalg.norm(gap[:3]) / AU, np.linalg.norm(gap[3:])
