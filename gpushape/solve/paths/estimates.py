"""The whole path behind one cost of a batched model."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gpushape.backends import host_backend
from gpushape.costing.choice import stored_model
from gpushape.errors import GpushapeError
from gpushape.kernels.models import Model
from gpushape.mission.leg import Leg
from gpushape.solve.paths.fuel import fuel_path, fuel_trajectory
from gpushape.solve.paths.lambert import lambert_trajectory
from gpushape.solve.paths.shape import bumped_trajectory
from gpushape.solve.paths.spline import best_set_trajectory
from gpushape.solve.paths.trajectory import Trajectory
from gpushape.status import Status

# One transfer can afford it, and a `fuel` path's miss falls with the square of this.
PATH_ACCURACY = 8.0


def modelled_trajectory(leg: Leg, revs: int, model: str) -> Trajectory:
    """The trajectory behind a cost that this model gave at this count."""
    return estimated_trajectory(
        replace(leg, revs_min=revs, revs_max=revs), Model(model, PATH_ACCURACY)
    )


def stored_trajectory(leg: Leg, revs: int, settings: Mapping[str, Any]) -> Trajectory:
    """The trajectory behind a cost that a file with these settings holds at this count.

    The leg has the file's own counts, since a search of node sets depends on them.
    """
    model = stored_model(settings)
    if model.name != "spline":
        return modelled_trajectory(leg, revs, model.name)
    if settings.get("keep") == "all":
        leg = replace(leg, revs_min=revs, revs_max=revs)
    return estimated_trajectory(leg, model)


def estimated_trajectory(leg: Leg, model: Model) -> Trajectory:
    """The trajectory of a batched model, at the best of the leg's counts."""
    model = replace(model, min_thrust=False)
    if model.name == "spline":
        return best_set_trajectory(leg, model)
    results = host_backend().run(model, leg.batch())
    status, revs = Status(results["status"][0]), int(results["revs"][0])
    if status == Status.OK and model.name == "lambert":
        return lambert_trajectory(leg, revs)
    if status == Status.OK and model.name != "fuel":
        return bumped_trajectory(leg, revs, model.name == "keplerian")
    path = fuel_path(leg, revs, model.accuracy) if status == Status.OK else status
    if isinstance(path, Status):
        raise GpushapeError(f"The transfer's status is {path.label}: {path.advice}.")
    return fuel_trajectory(leg, path)
