"""Choosing a model that suits the spacecraft, and a backend to run it on."""

import logging
import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from gpushape.backends import PRECISIONS, open_backend
from gpushape.errors import GpushapeWarning, InputError
from gpushape.kernels.models import MODEL_NAMES, Model
from gpushape.kernels.spline.options import Spline
from gpushape.mission import values
from gpushape.mission.given import Given
from gpushape.mission.options import OPTIONS
from gpushape.mission.spacecraft import ENGINE, Spacecraft

if TYPE_CHECKING:
    from gpushape.backends.base import Backend

log = logging.getLogger("gpushape")

SEGMENTS, NODE_SETS = values.segment_counts(8), 64


def choose_model(given: Given, spacecraft: Spacecraft) -> Model:
    """The model that was asked for or that suits the spacecraft, which it must be able to fly."""
    model = given.make(_named_model, has_thrust=spacecraft.thrust_n is not None)
    if ignored := spacecraft.beyond(model.name):
        typed = {"--arrival-vinf": "--encounter"} if "encounter" in given else {}
        typed |= {"--launch-vinf": "--c3"} if "c3_km2_s2" in given else {}
        flags = " or ".join(typed.get(flag, flag) for flag in ignored)
        missing = [OPTIONS[name].flag for name in ENGINE if getattr(spacecraft, name) is None]
        raise InputError(
            f"The {model.name} model cannot honour {flags}; use the fuel model"
            + (f", with {' and '.join(missing)}." if missing else ".")
        )
    if model.needs_thrust:
        spacecraft.require(ENGINE, f"The {model.name} model")
    elif spacecraft.thrust_n is not None:
        _warn(f"The {model.name} model does not hold to the thrust limit; the fuel model does.")
    if spacecraft.dry_mass_kg is not None:
        spacecraft.require(("mass_kg", "isp_s"), "A dry mass")
    elif (spacecraft.mass_kg is None) != (spacecraft.isp_s is None):
        _warn("Propellant is left out: it needs both --mass and --isp.")
    return model


def model_settings(model: Model) -> dict[str, Any]:
    """A model as a file stores it."""
    has_nodes = model.name == "spline"
    return {
        "model": model.name,
        "accuracy": model.accuracy,
        "min_thrust": model.min_thrust,
        "segments": model.spline.segments if has_nodes else None,
        "node_sets": model.spline.node_sets if has_nodes else None,
    }


def stored_model(settings: Mapping[str, Any]) -> Model:
    """The inverse of `model_settings`."""
    return Given(OPTIONS, settings).make(_named_model, has_thrust=False)


def choose_backend(
    backend: str = "auto", precision: str = PRECISIONS[0], threads: int | None = None
) -> "Backend":
    """Open a backend, and say which and why."""
    opened = open_backend(backend, precision, threads)
    log.info("Backend: %s in %s (%s).", opened.name, opened.precision, opened.reason)
    return opened


def _named_model(
    has_thrust: bool,
    model: str | None = None,
    accuracy: float = 1.0,
    min_thrust: bool = False,
    segments: tuple[int, ...] | None = None,
    node_sets: int | None = None,
) -> Model:
    has_nodes = segments is not None or node_sets is not None
    if model is None:
        model = "spline" if has_nodes else "fuel" if has_thrust or min_thrust else "keplerian"
    name = values.choice(model, "--model", MODEL_NAMES)
    if name == "spline":
        spline = Spline(segments or SEGMENTS, node_sets or NODE_SETS)
        return Model(name, accuracy, min_thrust, spline=spline)
    if has_nodes:
        raise InputError(
            f"The {name} model has no interior nodes; leave out --model, or --segments and "
            "--node-sets."
        )
    return Model(name, accuracy, min_thrust)


def _warn(message: str) -> None:
    warnings.warn(message, GpushapeWarning, stacklevel=6)
