"""`evaluate`: the costs of transfers given by their end states."""

import os
from collections.abc import Iterable

import numpy as np

from gpushape.api.keywords import File, Number, runs
from gpushape.api.transfers import ARRAYS, transfer_list
from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.astro.elements import Array
from gpushape.backends.batch import namespace
from gpushape.costing.choice import choose_backend, choose_model
from gpushape.costing.costs import Results
from gpushape.costing.listed import cost_list
from gpushape.costing.transfer_list import TransferList
from gpushape.costing.transfers_file import read_transfers
from gpushape.interrupts import noticing_interrupts
from gpushape.mission.commands import EVALUATE
from gpushape.mission.flybys import with_encounter
from gpushape.mission.given import Given
from gpushape.mission.hardware.launcher import Launcher
from gpushape.mission.hardware.thruster import Thruster
from gpushape.mission.spacecraft import Spacecraft
from gpushape.store.transfers import Transfers


def _costs(transfers: TransferList, given: Given) -> Results:
    shape = transfers.shape
    model = choose_model(given, transfers.spacecraft)
    with noticing_interrupts():
        results = cost_list(given.make(choose_backend), model, transfers)
    xp = namespace(results["status"])
    tof = xp.broadcast_to(xp.asarray(transfers.tof_days), shape)
    return {"tof_days": tof.copy(), **results}


def _evaluate(given: Given) -> Transfers:
    return Transfers(_costs(transfer_list(with_encounter(given)), given))


def _evaluate_file(given: Given) -> Transfers:
    names, transfers = given.make(read_transfers, changes=with_encounter(given).make(Spacecraft))
    return Transfers({"name": np.array(names, dtype=object), **_costs(transfers, given)})


@runs(_evaluate, ARRAYS)
def evaluate(
    start: Array,
    end: Array,
    tof_days: Array,
    *,
    mu_km3_s2: Array = MU_SUN_KM3_S2,
    spacecraft: Spacecraft | None = None,
    mass_kg: Array | None = None,
    thrust_n: Array | None = None,
    isp_s: Array | None = None,
    dry_mass_kg: Array | None = None,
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
    revs: Array | str = "auto",
    accuracy: float = 1.0,
    min_thrust: bool = False,
    segments: int | str | Iterable[int] | None = None,
    node_sets: int | None = None,
    precision: str = "float64",
    backend: str = "auto",
    threads: int | None = None,
) -> Transfers:
    """Cost transfers from the states `start` to the states `end`, in km and km/s.

    States have a last axis of six. Their other axes broadcast with `tof_days`, mu, the spacecraft
    and `revs`, which is "auto", a range such as "2..8", or counts (-1 for auto). The results are
    CuPy arrays if any argument is one.
    """


@runs(_evaluate_file, EVALUATE)
def evaluate_file(
    path: str | os.PathLike[str],
    *,
    mu_km3_s2: Number | None = None,
    units: str | Iterable[str] | None = None,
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
    revs: int | str | None = None,
    accuracy: float = 1.0,
    min_thrust: bool = False,
    segments: int | str | Iterable[int] | None = None,
    node_sets: int | None = None,
    precision: str = "float64",
    backend: str = "auto",
    threads: int | None = None,
) -> Transfers:
    """Cost a CSV file of transfers, one a row. An argument that is given overrides its column."""
