"""An exported mission with gravity assists, checked from its CSV file by SciPy."""

from typing import NamedTuple

import numpy as np

from truth import fly, miss


class Flown(NamedTuple):
    """The worst leg's miss of its body, and each assist's figures from the flown states."""

    miss_au: float
    arrival_km_s: float  # relative to the last body
    speed_gaps_m_s: np.ndarray
    speeds_km_s: np.ndarray
    turns_deg: np.ndarray
    periapses_km: np.ndarray


def flown(path, states, gms):
    """`states(i, mjd)` is the body at the end of leg i, and `gms[i]` its GM if it is an assist."""
    table = np.genfromtxt(path, delimiter=",", names=True)
    numbers = table["leg"] if "leg" in table.dtype.names else np.ones(len(table))
    legs = [table[numbers == number] for number in range(1, int(numbers.max()) + 1)]
    misses, passes = [], []
    for number, leg in enumerate(legs):
        accel = np.column_stack([leg[f"accel_{axis}_mm_s2"] for axis in "xyz"])
        end = fly(_state(leg[0]), leg["t_days"], accel, tolerance=1e-11)
        body = states(number, leg["mjd"][-1])
        misses.append(miss(end, body))
        if number in gms:
            coming, going = end[3:] - body[3:], _state(legs[number + 1][0])[3:] - body[3:]
            speed, onward = np.linalg.norm([coming, going], axis=1)
            turn = np.arctan2(np.linalg.norm(np.cross(coming, going)), coming @ going)
            periapsis = gms[number] / onward**2 * (1 / np.sin(turn / 2) - 1)
            passes.append((1e3 * abs(speed - onward), onward, np.degrees(turn), periapsis))
    return Flown(max(au for au, _ in misses), misses[-1][1], *np.reshape(passes, (-1, 4)).T)


def _state(row):
    names = ("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")
    return np.array([row[name] for name in names])
