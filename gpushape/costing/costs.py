"""From legs to their results: a model's outputs, and the masses that follow from them."""

from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from gpushape.astro.elements import Array
from gpushape.costing.asymptotes import reported, with_asymptotes
from gpushape.costing.node_sets import run_model
from gpushape.kernels.excess import ARRIVE_VECTOR, DEPART_VECTOR
from gpushape.kernels.fuel.settings import OUTPUTS as FUEL_OUTPUTS
from gpushape.kernels.models import Model
from gpushape.mission.legs import Legs
from gpushape.mission.spacecraft import Spacecraft
from gpushape.status import Status
from gpushape.store.quantities import no_value

if TYPE_CHECKING:
    from gpushape.backends.base import Backend

Results = dict[str, Array]

# Outputs of a model that need a mass and an Isp.
_SPACECRAFT_OUTPUTS = ("peak_thrust_n", "final_mass_kg", "index_kg")
# Not costs: they say what it would take, so a failed transfer keeps them.
_KEPT_ON_FAILURE = ("status", "min_thrust_n", "index_kg")
_EXCESSES = {"launch_vinf_km_s": DEPART_VECTOR, "arrival_vinf_km_s": ARRIVE_VECTOR}
_INTEGERS = {"status": np.int8, "revs": np.int16, "node_set": np.int16}


def cost(backend: "Backend", model: Model, legs: Legs) -> Results:
    """Every result of every leg, in the legs' shape. Kept node sets and nodes add axes to it.

    A run of blocks takes the same three steps, `Legs.batch`, `run_model` and `with_masses`, on
    three threads.
    """
    batch, craft = legs.batch(), legs.spacecraft
    results = run_model(backend, model, batch)
    shapes = {name: (*legs.shape, *a.shape[len(batch.shape) :]) for name, a in results.items()}
    if model.spline.keep_sets:
        craft = craft.changed(**{n: v[..., None] for n, v in craft.given.items() if np.ndim(v)})
    # At least one axis while marking, since arithmetic turns an array of none into a scalar.
    results = with_masses({n: a.reshape(shapes[n] or 1) for n, a in results.items()}, craft)
    results = with_final_mass(results, craft)
    return {name: a.reshape(shapes.get(name, shapes["status"])) for name, a in results.items()}


def with_masses(results: Results, spacecraft: Spacecraft) -> Results:
    """Add `propellant_kg` where it can be known, and fail what the tanks cannot make."""
    idle = _idle(results, spacecraft)
    results = with_asymptotes({name: a for name, a in results.items() if name not in idle})
    if not spacecraft.burns_mass:
        return {name: array for name, array in results.items() if name not in _SPACECRAFT_OUTPUTS}
    if "propellant_kg" not in results:
        dv = results["dv_km_s"]
        results["propellant_kg"] = spacecraft.propellant_kg(dv).astype(dv.dtype, copy=False)
    if spacecraft.dry_mass_kg is not None:
        unlaunched = spacecraft.mass_kg - results.get("launch_mass_kg", spacecraft.mass_kg)
        short = spacecraft.runs_dry(unlaunched + results["propellant_kg"])
        results["status"][short] = int(Status.TOO_LITTLE_PROPELLANT)
        for name, array in results.items():
            if name not in _KEPT_ON_FAILURE:
                array[short] = no_value(name, array.dtype)
    return results


def with_final_mass(results: Results, spacecraft: Spacecraft) -> Results:
    """Add `final_mass_kg` to the results of `with_masses`, where it can be known."""
    if not spacecraft.burns_mass or "final_mass_kg" in results:
        return results
    first, burnt = results.get("launch_mass_kg", spacecraft.mass_kg), results["propellant_kg"]
    return {**results, "final_mass_kg": (first - burnt).astype(burnt.dtype, copy=False)}


def stored_types(model: Model, spacecraft: Spacecraft, precision: str) -> dict[str, np.dtype]:
    """The name and type of each result of `with_masses`."""
    names = [n for n in model.outputs if spacecraft.burns_mass or n not in _SPACECRAFT_OUTPUTS]
    unused = {n: None for n in _EXCESSES if n in spacecraft.given and not spacecraft.states(n)}
    idle = _idle(names, spacecraft.changed(**unused))
    names = [name for name in names if name not in idle] + ["propellant_kg"] * spacecraft.burns_mass
    return {name: np.dtype(_INTEGERS.get(name, precision)) for name in reported(names)}


def _idle(outputs: Collection[str], spacecraft: Spacecraft) -> set[str]:
    """`fuel` has the same outputs for every spacecraft. These say nothing about this one."""
    if not all(name in outputs for name in FUEL_OUTPUTS):
        return set()
    numbers = spacecraft.numbers
    idle = {name for speed, names in _EXCESSES.items() if speed not in numbers for name in names}
    if spacecraft.launcher is None:
        idle.add("launch_mass_kg")
    return idle if spacecraft.tables else idle | {"propellant_kg"}
