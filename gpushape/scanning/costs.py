"""What scans and lists of transfers share: choosing a model and a backend, and propellant."""

import logging
import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from gpushape.astro import rocket
from gpushape.astro.elements import Array
from gpushape.backends import BACKEND_NAMES, PRECISIONS, open_backend
from gpushape.errors import GpushapeWarning, InputError
from gpushape.kernels.models import MODEL_NAMES, Model
from gpushape.scanning import values
from gpushape.scanning.node_sets import SPACECRAFT_OUTPUTS, asks_for_spline, choose_spline
from gpushape.scanning.operations import choose_operations
from gpushape.status import Status
from gpushape.store.quantities import no_value

if TYPE_CHECKING:
    from gpushape.backends.base import Backend

log = logging.getLogger("gpushape")

SPACECRAFT = ("mass_kg", "thrust_n", "isp_s", "dry_mass_kg")
# Not costs: they say what it would take, so a failed transfer keeps them.
KEPT_ON_FAILURE = ("status", "min_thrust_n", "index_kg")


def choose_model(options: Mapping[str, Any], spacecraft: Mapping[str, Array | None]) -> Model:
    """The model that a caller's arguments ask for, once the `spacecraft` is known to suit it.

    None stands for not given.
    """
    name, accuracy, min_thrust = map(options.get, ("model", "accuracy", "min_thrust"))
    has = {key for key, value in spacecraft.items() if value is not None}
    min_thrust = min_thrust is not None and values.switch(min_thrust, "--min-thrust")
    if name is None and asks_for_spline(options):
        name = "spline"
    elif name is None:
        name = "fuel" if "thrust_n" in has or min_thrust else "keplerian"
    name = values.choice(name, "--model", MODEL_NAMES)
    model = Model(
        name,
        accuracy=1.0 if accuracy is None else values.positive(accuracy, "--accuracy"),
        min_thrust=min_thrust,
        operations=choose_operations(options),
        spline=choose_spline(name, options),
    )
    if model.needs_thrust:
        _require(has, ("mass_kg", "thrust_n", "isp_s"), f"The {model.name} model")
    elif "thrust_n" in has:
        _warn(f"The {model.name} model does not hold to the thrust limit; the fuel model does.")
    if "dry_mass_kg" in has:
        _require(has, ("mass_kg", "isp_s"), "A dry mass")
    elif len(has & {"mass_kg", "isp_s"}) == 1:
        _warn("Propellant is left out: it needs both a mass (--mass) and an Isp (--isp).")
    return model


def choose_backend(name: Any, precision: Any, threads: Any) -> "Backend":
    """Open a backend, and say which and why. None stands for the default."""
    backend = open_backend(
        backend_name(name),
        choose_precision(precision),
        None if threads is None else values.whole(threads, "--threads"),
    )
    log.info("Backend: %s in %s (%s).", backend.name, backend.precision, backend.reason)
    return backend


def backend_name(name: Any) -> str:
    """A backend's name, or "auto". None stands for the default."""
    return values.choice("auto" if name is None else name, "--backend", ("auto", *BACKEND_NAMES))


def choose_precision(precision: Any) -> str:
    """The name of a floating-point type. None stands for the default."""
    return values.choice(
        PRECISIONS[0] if precision is None else precision, "--precision", PRECISIONS
    )


def add_propellant(
    results: dict[str, Array], mass_kg: Array | None, isp_s: Array | None, dry_mass_kg: Array | None
) -> dict[str, Array]:
    """Add `propellant_kg` where it can be known, and fail what the tanks cannot make."""
    if mass_kg is None or isp_s is None:
        return {name: array for name, array in results.items() if name not in SPACECRAFT_OUTPUTS}
    dv = results["dv_km_s"]
    burnt = rocket.propellant_kg(dv, mass_kg, isp_s).astype(dv.dtype, copy=False)
    results = {**results, "propellant_kg": burnt}
    if dry_mass_kg is not None:
        short = burnt > mass_kg - dry_mass_kg
        results["status"][short] = int(Status.TOO_LITTLE_PROPELLANT)
        for name, array in results.items():
            if name not in KEPT_ON_FAILURE:
                array[short] = no_value(name, array.dtype)
    return results


def output_types(model: Model, precision: str) -> dict[str, np.dtype]:
    """The type of each of a model's outputs."""
    integers = {"status": np.int8, "revs": np.int16, "node_set": np.int16}
    return {name: np.dtype(integers.get(name, precision)) for name in model.outputs}


def _require(has: set[str], needed: tuple[str, ...], who: str) -> None:
    missing = [f"--{key.split('_')[0]} ({key})" for key in needed if key not in has]
    if missing:
        raise InputError(f"{who} needs more of the spacecraft; give {' and '.join(missing)}.")


def _warn(message: str) -> None:
    warnings.warn(message, GpushapeWarning, stacklevel=4)
