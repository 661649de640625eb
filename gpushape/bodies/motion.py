"""The three ways a body moves: on a fixed ellipse, on a drifting one, or through samples."""

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.anomalies import true_of_mean
from gpushape.astro.constants import DAY_S
from gpushape.astro.elements import equinoctial_to_state, state_to_equinoctial
from gpushape.astro.equinoctial import Equinoctial, of_classical
from gpushape.astro.kepler import (
    classical_to_equinoctial,
    equinoctial_to_classical,
    mean_motion,
    mean_to_true,
    true_to_mean,
    wrap_angle,
)
from gpushape.kernels.lanes import Buffer, Real, any_lane
from gpushape.kernels.precise import cosine, sine

ORBIT_FIELDS = ("epoch_mjd", "a_km", "e", "i_deg", "node_deg", "peri_deg", "mean_anomaly_deg")
# Rates are for a Julian century. b, c, s and f are Standish's further terms in the mean anomaly.
DRIFT_FIELDS = (*(f"{name}_rate" for name in ORBIT_FIELDS[1:]), "b_deg", "c_deg", "s_deg", "f_deg")
SAMPLE_FIELDS = ("mjd", "x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")
CENTURY_DAYS = 36525.0
DEGREE = np.pi / 180


def states_to_orbits(mjd: NDArray, states: NDArray, mu_km3_s2: float) -> NDArray[np.float64]:
    """Osculating rows of `ORBIT_FIELDS`; the mean anomaly is NaN on an open orbit."""
    with np.errstate(all="ignore"):
        a, e, *angles, true = equinoctial_to_classical(state_to_equinoctial(states, mu_km3_s2))
        mean = true_to_mean(true, np.where(e < 1, e, np.nan))
    return np.stack([mjd, a, e, *np.degrees([*angles, mean])], axis=-1)


class Ellipses:
    """Two-body motion, with all that does not depend on time worked out once."""

    def __init__(self, orbits: NDArray, mu_km3_s2: float) -> None:
        self._epoch, a_km, self._e = orbits[:, :3].T.copy()
        inclination, node, periapsis, self._mean = np.radians(orbits[:, 3:].T.copy())
        self._at_periapsis = classical_to_equinoctial(
            a_km, self._e, inclination, node, periapsis, 0.0
        )
        self._rad_per_day = mean_motion(a_km, mu_km3_s2) * DAY_S

    def elements(self, index: NDArray, mjd: NDArray) -> NDArray[np.float64]:
        """Equinoctial elements of orbits `index` at `mjd`, broadcast together."""
        mean = self._mean[index] + self._rad_per_day[index] * (mjd - self._epoch[index])
        elements = self._at_periapsis.take(np.broadcast_to(index, mean.shape), axis=0)
        elements[..., 5] = wrap_angle(elements[..., 5] + mean_to_true(mean, self._e[index]))
        return elements


def drifting_elements(orbits: NDArray, drifts: NDArray, mjd: NDArray) -> NDArray[np.float64]:
    """Equinoctial elements from mean elements and their rates, a row for each epoch."""
    return np.stack(np.broadcast_arrays(*drifted([*orbits.T, *drifts.T], mjd)), axis=-1)


def drifted(x: Buffer, mjd: Real) -> Equinoctial:
    """The same in the kernel language, from `ORBIT_FIELDS` followed by `DRIFT_FIELDS`."""
    t = (mjd - x[0]) * (1.0 / CENTURY_DAYS)
    a_km, e, mean = x[1] + x[7] * t, x[2] + x[8] * t, x[6] + (x[12] + x[13] * t) * t
    if any_lane((x[14] != 0.0) | (x[15] != 0.0)):  # only the outer planets have these terms
        mean = mean + x[14] * cosine(DEGREE * x[16] * t) + x[15] * sine(DEGREE * x[16] * t)
    i, node, periapsis = x[3] + x[9] * t, x[4] + x[10] * t, x[5] + x[11] * t
    true = true_of_mean(DEGREE * mean, e)
    return of_classical(a_km, e, DEGREE * i, DEGREE * node, DEGREE * periapsis, true)


class Ephemeris:
    """One body's states between samples, given as rows of `SAMPLE_FIELDS` in order of time.

    The body follows the ellipse of the last sample, plus the cubic in time that brings it to the
    next sample's position and velocity. Only the perturbations are interpolated, so samples may
    be far apart, and the velocity is the derivative of the position.
    """

    def __init__(self, samples: NDArray, mu_km3_s2: float) -> None:
        self._mjd, self._mu = samples[:, 0].copy(), mu_km3_s2
        self._ellipses = Ellipses(states_to_orbits(self._mjd, samples[:, 1:], mu_km3_s2), mu_km3_s2)
        self._miss = samples[1:, 1:] - self._coast(np.arange(len(samples) - 1), self._mjd[1:])

    @property
    def miss_km(self) -> NDArray[np.float64]:
        """How far each sample is from the ellipse of the one before."""
        return np.linalg.norm(self._miss[:, :3], axis=1)

    def states(self, mjd: NDArray) -> NDArray[np.float64]:
        """States at a flat array of epochs inside the span."""
        last = np.clip(np.searchsorted(self._mjd, mjd, "right") - 1, 0, len(self._mjd) - 2)
        step_days = (self._mjd[last + 1] - self._mjd[last])[:, None]
        s, step_s = (mjd - self._mjd[last])[:, None] / step_days, step_days * DAY_S
        position, velocity = self._miss[last, :3], self._miss[last, 3:]
        states = self._coast(last, mjd)
        states[:, :3] += s * s * ((3 - 2 * s) * position + (s - 1) * step_s * velocity)
        states[:, 3:] += s * (6 * (1 - s) * position / step_s + (3 * s - 2) * velocity)
        return states

    def elements(self, mjd: NDArray) -> NDArray[np.float64]:
        """Osculating equinoctial elements."""
        elements = state_to_equinoctial(self.states(mjd), self._mu)
        elements[:, 5] = wrap_angle(elements[:, 5])
        return elements

    def _coast(self, sample: NDArray, mjd: NDArray) -> NDArray[np.float64]:
        return equinoctial_to_state(self._ellipses.elements(sample, mjd), self._mu)
