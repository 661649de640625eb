"""Putting draws of like work side by side.

A kernel runs a vector of candidates for as long as the slowest needs. The order changes no result.
"""

import numpy as np

from gpushape.astro.period import period_days
from gpushape.bodies import Bodies
from gpushape.mission.spacecraft import Spacecraft
from gpushape.sampling.study import Study

# Keys have 16 bits, for which NumPy's stable sort is a radix sort.
_ECCENTRICITY_BINS = 32
_TURN_BINS = 2048
# The squared ΔV of a small change of a near-circular orbit, in orbital speeds, has about these
# weights on the relative change of p and on the changes of f, g, h and k.
_WEIGHTS = np.array([0.25, 0.4, 0.4, 10.0, 10.0])
# On near-Earth asteroids this was as fast as sorting by the true status.
_STRAIN_BINS_AN_OCTAVE = 2


class Ordering:
    """Sorts by eccentricity, which sets the nodes a revolution, and then by revolutions.

    Under a thrust limit the strain on the engine comes first, as it sets the number of passes.
    """

    def __init__(self, study: Study, origin: Bodies, targets: Bodies) -> None:
        grid, mu = study.envelope.grid, study.envelope.naming.mu_km3_s2
        start = origin.elements(0, grid.depart.first)
        ends = targets.elements(np.arange(len(targets)), grid.arrival_span_mjd[1])
        e = np.maximum(np.hypot(start[1], start[2]), np.hypot(ends[:, 1], ends[:, 2]))
        bins = np.clip(np.nan_to_num(e) * _ECCENTRICITY_BINS, 0, _ECCENTRICITY_BINS - 1)
        self._first_key = np.floor(bins) * _TURN_BINS
        rates = np.nan_to_num(1 / period_days(0.5 * (start + ends), mu))
        most_turns = max(rates.max() * grid.longest_flight_days, 1.0)
        self._keys_a_day = rates * (_TURN_BINS - 1) / most_turns
        change = np.nan_to_num(ends - start)[:, :5] / [start[0], 1, 1, 1, 1]
        self._dv = np.sqrt(change**2 @ _WEIGHTS) if study.envelope.model.needs_thrust else None

    def order(self, inputs: dict[str, np.ndarray], craft: Spacecraft) -> np.ndarray:
        """The positions of the draws, in the order in which the kernel should take them."""
        target, days = inputs["target_index"].astype(np.intp), np.maximum(inputs["tof_days"], 0)
        keys = self._first_key[target] + self._keys_a_day[target] * days
        order = np.argsort(keys.astype(np.uint16), kind="stable")
        if self._dv is None:
            return order
        strain = self._dv[target] * craft.mass_kg / craft.thrust_n / (days + 1)
        bins = np.frexp(strain**_STRAIN_BINS_AN_OCTAVE)[1].astype(np.int16)
        return order[np.argsort(bins[order], kind="stable")]
