"""States at times so chosen that a Lagrange polynomial through any run of them follows the path.

A trajectory's own rows will not do. They stand seconds apart at a switch and days apart on a
coast, and a polynomial through such a run swings far out between them.
"""

import numpy as np

from gpushape.astro.constants import DAY_S

DEGREE = 5
US_PER_DAY = DAY_S * 1e6
# The error allowed: 50 m, and less on a small orbit (70 cm in a low one about the Earth).
_TOLERANCE_KM, _TOLERANCE_SHARE = 0.05, 1e-7
# An estimate whose rows disagree by more than this many times that is allowed as much.
_ESTIMATE_SLACK = 10
_FIRST_STEPS = 8
# Steps are not halved below this share of the flight, which ends the search at a true jump.
_LEAST_STEP_SHARE = 2.0**-24
# The corrected trapezoid rule errs by θ²/60 of its correction over an arc θ, and rows are close.
_TRUNCATION_SHARE = 1e-3
_PROBES = np.array([0.25, 0.5, 0.75])


class SampledPath:
    """A path at any time, by Hermite's polynomial over each step on its own."""

    def __init__(self, t_days: np.ndarray, states: np.ndarray, accel_km_s2: np.ndarray) -> None:
        self.rows_us, self._states, self._accel = t_days * US_PER_DAY, states, accel_km_s2
        self._widths_s = DAY_S * np.diff(t_days)[:, None]
        self._steps = np.flatnonzero(self._widths_s > 0)
        self._drifts_km = _drifts_km(self._widths_s, states, accel_km_s2)
        radius_km = np.linalg.norm(states[:, :3], axis=1).min()
        self.tolerance_km = min(_TOLERANCE_KM, _TOLERANCE_SHARE * radius_km)
        if np.abs(self._drifts_km).max() > _ESTIMATE_SLACK * self.tolerance_km:
            self.tolerance_km *= _ESTIMATE_SLACK

    def __call__(self, t_us: np.ndarray) -> np.ndarray:
        """The states at these times since the path's zero."""
        found = np.searchsorted(self.rows_us[self._steps], t_us, "right") - 1
        row = self._steps[np.maximum(found, 0)]
        h = self._widths_s[row]
        s = np.clip(1e-6 * (t_us - self.rows_us[row])[:, None] / h, 0, 1)
        drift = self._drifts_km[row] / h
        return self._share(row, s, h, drift) + self._share(row + 1, 1 - s, -h, drift)

    def _share(
        self, row: np.ndarray, s: np.ndarray, h: np.ndarray, drift: np.ndarray
    ) -> np.ndarray:
        """What one end of a step adds, at the share `s` of the way from it to the other."""
        r, v, a = self._states[row, :3], self._states[row, 3:], self._accel[row]
        quintic = r * (1 + 3 * s + 6 * s * s) + (v + drift) * h * s * (1 + 3 * s)
        quintic += a * (h * s) ** 2 / 2
        cubic = v * (1 + 2 * s) + a * h * s
        return np.hstack([quintic * (1 - s) ** 3, cubic * (1 - s) ** 2])


def _drifts_km(widths_s: np.ndarray, states: np.ndarray, accel: np.ndarray) -> np.ndarray:
    """How far each step moves beyond what its velocities explain, as an estimated path does.

    That is spread evenly over the step, or the polynomial would wave between the rows.
    """
    bend = np.diff(accel, axis=0) * widths_s**2 / 12
    drifts = (
        np.diff(states[:, :3], axis=0) - (states[1:, 3:] + states[:-1, 3:]) * widths_s / 2 + bend
    )
    sizes = np.linalg.norm([drifts, bend], axis=2, keepdims=True)
    return np.where(sizes[0] > _TRUNCATION_SHARE * sizes[1], drifts, 0.0)


def knots_us(path: SampledPath, first_us: int) -> np.ndarray:
    """Whole microseconds, with steps halved until the path is met, at its own rows too.

    No step is over twice as long as the next, so a reader's choice of run hardly matters.
    """
    last_us = round(path.rows_us[-1])
    knots = np.unique(np.linspace(0, last_us - first_us, _FIRST_STEPS + 1).astype(np.int64))
    knots += first_us
    knots[-1] = last_us
    least_us = max(2.0, _LEAST_STEP_SHARE * (last_us - first_us))
    for further in (np.empty(0), path.rows_us):  # the rows are many, so they are looked at last
        while len(knots) > DEGREE:
            widths = np.diff(knots)
            probes = np.append(knots[:-1, None] + widths[:, None] * _PROBES, further)
            step = np.clip(np.searchsorted(knots, probes) - 1, 0, len(widths) - 1)
            coarse = np.unique(step[_errors_km(path, knots, probes, step) > path.tolerance_km])
            if not len(coarse := coarse[widths[coarse] >= least_us]):
                break
            knots = _graded(_halved(knots, coarse))
    return knots


def _errors_km(
    path: SampledPath, knots: np.ndarray, probes: np.ndarray, step: np.ndarray
) -> np.ndarray:
    """At each probe, the worst over the runs of knots that hold its step."""
    positions, truth, worst = path(knots)[:, :3], path(probes)[:, :3], np.zeros(len(probes))
    for back in range(DEGREE):
        run = np.clip(step - back, 0, len(knots) - DEGREE - 1) + np.arange(DEGREE + 1)[:, None]
        offsets, table = knots[run] - probes, positions[run] - truth
        for order in range(1, DEGREE + 1):  # Neville's scheme
            low, high = offsets[:-order, :, None], offsets[order:, :, None]
            table = (high * table[:-1] - low * table[1:]) / (high - low)
        worst = np.maximum(worst, np.linalg.norm(table[0], axis=1))
    return worst


def _halved(knots: np.ndarray, steps: np.ndarray) -> np.ndarray:
    return np.insert(knots, steps + 1, (knots[steps] + knots[steps + 1]) // 2)


def _graded(knots: np.ndarray) -> np.ndarray:
    while True:
        widths = np.pad(np.diff(knots), 1, mode="edge")
        # Steps come from halving, so neighbours are in a ratio of 1, 2, 4 and so on.
        (steep,) = np.nonzero(widths[1:-1] > 3 * np.minimum(widths[:-2], widths[2:]))
        if not len(steep):
            return knots
        knots = _halved(knots, steep)
