"""`trajectory`: the whole path behind one cost."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from gpushape.api.keywords import Duration, File, Number, runs
from gpushape.api.transfers import ARRAYS, transfer_list
from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.costing.choice import choose_model
from gpushape.errors import GpushapeError, InputError
from gpushape.mission.flybys import with_encounter
from gpushape.mission.given import Given
from gpushape.mission.hardware.launcher import Launcher
from gpushape.mission.hardware.thruster import Thruster
from gpushape.mission.spacecraft import Spacecraft
from gpushape.solve.paths.estimates import PATH_ACCURACY, estimated_trajectory
from gpushape.solve.paths.trajectory import Trajectory
from gpushape.status import Status


def _trajectory(given: Given) -> Trajectory:
    transfers = transfer_list(with_encounter(given))
    if transfers.shape != ():
        raise InputError(f"These are {transfers.shape} transfers; give one, or use `evaluate`.")
    model = choose_model(given, transfers.spacecraft)
    transfers.check_all(model)
    if "accuracy" not in given and model.name != "spline":  # whose search would end elsewhere
        model = replace(model, accuracy=PATH_ACCURACY)
    leg = transfers.leg(0)
    path = estimated_trajectory(leg, model)
    if leg.spacecraft.runs_dry(leg.mass_kg - path.final_mass_kg):
        status = Status.TOO_LITTLE_PROPELLANT
        raise GpushapeError(f"The transfer's status is {status.label}: {status.advice}.")
    return path


@runs(_trajectory, ARRAYS)
def trajectory(
    start: Any,
    end: Any,
    tof_days: Duration,
    *,
    mu_km3_s2: Number = MU_SUN_KM3_S2,
    spacecraft: Spacecraft | None = None,
    mass_kg: Number | None = None,
    thrust_n: Number | None = None,
    isp_s: Number | None = None,
    dry_mass_kg: Number | None = None,
    launch_vinf_km_s: Number | None = None,
    c3_km2_s2: Number | None = None,
    arrival_vinf_km_s: Number | None = None,
    encounter: str | None = None,
    flyby_speed_km_s: Number | None = None,
    duty_cycle: float | None = None,
    full_power_au: Number | None = None,
    thruster: File | Thruster | None = None,
    thrusters: int | None = None,
    power_kw: Number | None = None,
    bus_power_kw: Number | None = None,
    array_decay: float | None = None,
    constant_power: bool | None = None,
    launcher: File | Launcher | None = None,
    max_launch_mass_kg: Number | None = None,
    launch_margin: float | None = None,
    model: str | None = None,
    revs: int | str = "auto",
    accuracy: float | None = None,
    segments: int | str | Iterable[int] | None = None,
    node_sets: int | None = None,
) -> Trajectory:
    """The path and throttle of one transfer, given as to `evaluate`.

    A transfer that has no cost raises a GpushapeError that says why.
    """
