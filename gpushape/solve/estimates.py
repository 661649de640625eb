"""`trajectory`: the whole path behind one cost."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.backends import host_backend
from gpushape.backends.batch import to_host
from gpushape.errors import GpushapeError, InputError
from gpushape.kernels.models import Model
from gpushape.scanning.costs import SPACECRAFT, choose_model
from gpushape.scanning.evaluation import transfer_list
from gpushape.scanning.node_sets import choose_spline
from gpushape.solve.fuel_path import fuel_path, fuel_trajectory
from gpushape.solve.lambert_path import lambert_trajectory
from gpushape.solve.leg import Leg
from gpushape.solve.shape_path import bumped_trajectory
from gpushape.solve.spline_path import best_set_trajectory
from gpushape.solve.trajectory import Trajectory
from gpushape.status import Status

# One transfer can afford it, and a `fuel` path's miss falls with the square of this.
PATH_ACCURACY = 8.0


def trajectory(
    start: Any,
    end: Any,
    tof_days: float,
    *,
    mu_km3_s2: float = MU_SUN_KM3_S2,
    mass_kg: float | None = None,
    thrust_n: float | None = None,
    isp_s: float | None = None,
    launch_vinf_km_s: float | None = None,
    c3_km2_s2: float | None = None,
    arrival_vinf_km_s: float | None = None,
    duty_cycle: float | None = None,
    full_power_au: float | None = None,
    model: str | None = None,
    revs: int | str = "auto",
    accuracy: float | None = None,
    segments: int | str | Iterable[int] | None = None,
    node_sets: int | None = None,
) -> Trajectory:
    """The path and throttle of one transfer, given as to `evaluate`.

    A transfer that has no cost raises a GpushapeError that says why.
    """
    options = dict(locals())
    craft = {name: options.get(name) for name in SPACECRAFT}
    transfers = transfer_list(start, end, tof_days, mu_km3_s2, revs, craft)
    if transfers.shape != ():
        raise InputError(f"These are {transfers.shape} transfers; give one, or use `evaluate`.")
    transfers.check(model)
    chosen = choose_model(options, craft)
    if accuracy is None and chosen.name != "spline":  # whose search would end elsewhere
        chosen = replace(chosen, accuracy=PATH_ACCURACY)
    leg = Leg(
        to_host(transfers.start),
        to_host(transfers.end),
        float(tof_days),
        float(mu_km3_s2),
        np.nan if mass_kg is None else float(mass_kg),
        np.nan if thrust_n is None else float(thrust_n),
        np.nan if isp_s is None else float(isp_s),
        int(transfers.revs_min),
        int(transfers.revs_max),
        operations=chosen.operations,
    )
    return estimated_trajectory(leg, chosen)


def modelled_trajectory(leg: Leg, revs: int, model: str) -> Trajectory:
    """The trajectory behind a cost that this model gave at this count."""
    return estimated_trajectory(
        replace(leg, revs_min=revs, revs_max=revs), Model(model, PATH_ACCURACY)
    )


def node_set_trajectory(leg: Leg, revs: int, settings: Mapping[str, Any]) -> Trajectory:
    """The best node set of a cell of a `spline` scan with these settings, at the cell's count.

    The leg has the scan's own counts, since the search depends on them.
    """
    if settings["keep"] == "all":
        leg = replace(leg, revs_min=revs, revs_max=revs)
    spline = choose_spline("spline", settings)
    return estimated_trajectory(leg, Model("spline", settings["accuracy"], spline=spline))


def estimated_trajectory(leg: Leg, model: Model) -> Trajectory:
    """The trajectory of a batched model, at the best of the leg's counts."""
    model = replace(model, operations=leg.operations, min_thrust=False)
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
