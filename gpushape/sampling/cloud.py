"""The costs of a cloud of clones that is too tight for an iterative model to tell them apart.

`fuel` stops within its tolerance, a few parts in a thousand, and where it stops depends on the last
digits of its input. Solved one by one, the clones of a well-known orbit would show that scatter and
not the orbit's. So they share the nominal orbit's solution, with its count and its mesh, and differ
from it by a quadratic in their six normal draws. That is fitted to the same cloud, magnified until
its spread stands well clear of the scatter.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from gpushape.astro.anomalies import TWO_PI
from gpushape.costing.costs import Results
from gpushape.costing.node_sets import run_model
from gpushape.kernels.columns import LONGITUDE, P
from gpushape.kernels.models import Model
from gpushape.mission.legs import Legs
from gpushape.sampling.streams import sobol_uniforms
from gpushape.status import Status

if TYPE_CHECKING:
    from gpushape.backends.base import Backend

ELEMENTS = 6
# The outputs that differ between such clones. They take the others as they are.
_FITTED = ("dv_km_s", "propellant_kg", "launch_mass_kg", "min_thrust_n")
_PAIRS = 512  # of opposite clones in the fit
# The root mean square of the magnified cloud, in equinoctial elements with p as a ratio. It is
# halved while too few of its clones share the nominal's status.
_RADIUS, _AGREEING = 0.02, 0.9
# At this, what a tenth of the magnified clones meet is five sigma out for the real ones.
_LEAST_MAGNIFICATION = 4.0
_REWEIGHTINGS = 30
# Of the fit. On five real legs the spread was then within 4 % of the exact one; at 1, within 14 %.
_ACCURACY = 3.0


@dataclass(frozen=True, eq=False)
class Cloud:
    """The `nominal` orbit's results, and for those that vary the weight of each of `_terms`."""

    nominal: Results
    weights: dict[str, np.ndarray]
    magnification: float

    def results(self, normals: np.ndarray) -> Results:
        """The model's outputs for clones with these draws."""
        found = {name: np.repeat(value, len(normals)) for name, value in self.nominal.items()}
        for name, weights in self.weights.items():
            # Not a matrix product, whose rounding would depend on the number of clones.
            terms = zip(weights, _terms(normals / self.magnification), strict=True)
            cost = np.maximum(found[name] + sum(weight * term for weight, term in terms), 0)
            found[name] = cost.astype(found[name].dtype)
        return found


def fit_cloud(
    backend: "Backend", model: Model, legs_of: Callable[[np.ndarray], Legs]
) -> Cloud | None:
    """From the legs to clones with given draws. None if the clones are best solved one by one."""
    from scipy.special import ndtri

    half = np.column_stack([ndtri(sobol_uniforms(0, i, 0, _PAIRS)) for i in range(ELEMENTS)])
    normals, centre = np.concatenate([half, -half]), legs_of(np.zeros((1, ELEMENTS)))
    size = np.sqrt((_offsets(legs_of(normals), centre) ** 2).sum(axis=1).mean())
    if not 0 < size < _RADIUS / _LEAST_MAGNIFICATION:
        return None
    nominal, magnification = run_model(backend, model, centre.batch()), _RADIUS / size
    finer = replace(model, accuracy=max(model.accuracy, _ACCURACY))
    while magnification >= _LEAST_MAGNIFICATION:
        legs = legs_of(magnification * normals)
        if nominal["status"][0] == Status.OK:
            legs = replace(legs, revs=(_same_turns(legs, centre, int(nominal["revs"][0])),) * 2)
        found = run_model(backend, finer, legs.batch())
        if np.mean(found["status"] == nominal["status"]) >= _AGREEING:
            fitted = (n for n in _FITTED if n in nominal and np.isfinite(nominal[n]).all())
            return Cloud(nominal, {n: _fit(normals, found[n]) for n in fitted}, magnification)
        magnification /= 2
    return None


def _offsets(legs: Legs, centre: Legs) -> np.ndarray:
    """Of the arrival's elements from the centre's."""
    end = np.asarray(centre.end)
    offsets = (np.asarray(legs.end) - end)[:, :ELEMENTS]
    offsets[:, P] /= end[0, P]
    offsets[:, LONGITUDE] = (offsets[:, LONGITUDE] + np.pi) % TWO_PI - np.pi
    return offsets


def _same_turns(legs: Legs, centre: Legs, revs: int) -> np.ndarray:
    """The centre's count, or the next one where an arrival has passed the departure's longitude."""
    sweep = (np.asarray(centre.end) - np.asarray(centre.start))[0, LONGITUDE] % TWO_PI
    passed = np.floor((sweep + _offsets(legs, centre)[:, LONGITUDE]) / TWO_PI)
    return np.maximum(revs + np.nan_to_num(passed), 0)


def _terms(x: np.ndarray) -> list[np.ndarray]:
    return [*x.T, *(x[:, i] * x[:, j] for i in range(ELEMENTS) for j in range(i + 1))]


def _fit(normals: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """By least absolute misses, on which a clone that settled badly has little pull."""
    known = np.isfinite(costs)
    terms = np.column_stack([np.ones(len(normals)), *_terms(normals)])[known]
    costs, trust = costs[known].astype(float), np.ones(known.sum())
    for _ in range(_REWEIGHTINGS):
        weights = np.linalg.lstsq(terms * trust[:, None], costs * trust)[0]
        misses = np.abs(terms @ weights - costs)
        if not known.any() or not (usual := np.median(misses)):
            break
        trust = 1 / np.sqrt(np.maximum(misses, usual))
    return weights[1:]
