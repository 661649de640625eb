"""`evaluate`: the costs of transfers given by their end states."""

import math
import os
from collections.abc import Iterable, Mapping
from types import ModuleType
from typing import Any

import numpy as np

from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.astro.elements import Array
from gpushape.backends.batch import MAX_AXES, Batch, Rows, namespace, setup_rows
from gpushape.errors import InputError
from gpushape.scanning import values
from gpushape.scanning.costs import SPACECRAFT, add_propellant, choose_backend, choose_model
from gpushape.scanning.node_sets import run_model
from gpushape.scanning.operations import check_sunlit
from gpushape.scanning.runner import noticing_interrupts
from gpushape.scanning.transfer_list import TransferList
from gpushape.scanning.transfers_file import read_transfers
from gpushape.store.transfers import Transfers


def evaluate(
    start: Array,
    end: Array,
    tof_days: Array,
    *,
    mu_km3_s2: Array = MU_SUN_KM3_S2,
    mass_kg: Array | None = None,
    thrust_n: Array | None = None,
    isp_s: Array | None = None,
    dry_mass_kg: Array | None = None,
    launch_vinf_km_s: float | None = None,
    c3_km2_s2: float | None = None,
    arrival_vinf_km_s: float | None = None,
    duty_cycle: float | None = None,
    full_power_au: float | None = None,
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
    options = dict(locals())
    spacecraft = {name: options[name] for name in SPACECRAFT}
    transfers = transfer_list(start, end, tof_days, mu_km3_s2, revs, spacecraft)
    return Transfers(_costs(transfers, options))


def evaluate_file(
    path: str | os.PathLike[str],
    *,
    mu_km3_s2: float | None = None,
    mass_kg: float | None = None,
    thrust_n: float | None = None,
    isp_s: float | None = None,
    dry_mass_kg: float | None = None,
    launch_vinf_km_s: float | None = None,
    c3_km2_s2: float | None = None,
    arrival_vinf_km_s: float | None = None,
    duty_cycle: float | None = None,
    full_power_au: float | None = None,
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
    options = dict(locals())
    names, transfers = read_transfers(
        path,
        revs=revs,
        mu_km3_s2=mu_km3_s2,
        mass_kg=mass_kg,
        thrust_n=thrust_n,
        isp_s=isp_s,
        dry_mass_kg=dry_mass_kg,
    )
    costs = _costs(transfers, options)
    return Transfers({"name": np.array(names, dtype=object), **costs})


def transfer_list(
    start: Any, end: Any, tof_days: Any, mu_km3_s2: Any, revs: Any, spacecraft: Mapping[str, Any]
) -> TransferList:
    """A caller's arguments as arrays, not yet checked."""
    xp = namespace(start, end, tof_days, mu_km3_s2, revs, *spacecraft.values())
    return TransferList(
        _states(xp, start, "start"),
        _states(xp, end, "end"),
        real_numbers(xp, tof_days, "tof_days"),
        real_numbers(xp, mu_km3_s2, "mu_km3_s2"),
        *_revolutions(xp, revs),
        spacecraft={k: v if v is None else real_numbers(xp, v, k) for k, v in spacecraft.items()},
    )


def to_batch(transfers: TransferList, extra: Array | None = None) -> Batch:
    """The transfers as strided tables, so that broadcasting copies next to nothing.

    The rows of `extra` broadcast with them.
    """
    xp = namespace(transfers.start)
    extra = xp.zeros(1) if extra is None else extra
    shape = np.broadcast_shapes(transfers.shape, extra.shape[:-1])
    tof, (first, last) = transfers.tof_days, transfers.orbits
    engine = {
        name: array
        for name, array in transfers.spacecraft.items()
        if array is not None and name != "dry_mass_kg"
    }
    columns = {
        "mu_km3_s2": transfers.mu_km3_s2,
        "revs_min": transfers.revs_min,
        "revs_max": transfers.revs_max,
        **engine,
    }
    setup = setup_rows(**columns)
    setup = setup.reshape(
        *np.broadcast_shapes(*(a.shape for a in columns.values())), setup.shape[1]
    )
    # Only the difference of the two times counts, so it rides on the table that it widens less.
    sizes = [math.prod(np.broadcast_shapes(tof.shape, end.shape[:-1])) for end in (first, last)]
    times = (-tof, xp.zeros(())) if sizes[0] < sizes[1] else (xp.zeros(()), tof)
    tables = [_with_time(first, times[0]), _with_time(last, times[1]), setup, extra]
    if not 1 <= len(shape) <= MAX_AXES:
        tables = [
            xp.broadcast_to(t, (*shape, t.shape[-1])).reshape(-1, t.shape[-1]) for t in tables
        ]
        shape = (math.prod(shape),)
    return Batch(shape, *(_strided(table, len(shape)) for table in tables))


def _costs(transfers: TransferList, options: Mapping[str, Any]) -> dict[str, Array]:
    transfers.check(options["model"])
    craft = transfers.spacecraft
    model = choose_model(options, craft)
    if transfers.mu_km3_s2.size:
        check_sunlit(model.operations, float(transfers.mu_km3_s2.min()))
    if model.needs_thrust:
        for key in ("mass_kg", "thrust_n", "isp_s"):
            message = f"{key} is blank, and the {model.name} model needs it; fill it in."
            transfers.refuse(np.isnan(craft[key]), craft[key], message)  # type: ignore[arg-type]
    with noticing_interrupts():
        backend = choose_backend(options["backend"], options["precision"], options["threads"])
        results = run_model(backend, model, to_batch(transfers))
    # At least one axis while marking, since arithmetic turns an array of none into a scalar.
    results = {key: array.reshape(transfers.shape or (1,)) for key, array in results.items()}
    results = add_propellant(results, craft["mass_kg"], craft["isp_s"], craft["dry_mass_kg"])
    tof = namespace(transfers.tof_days).broadcast_to(transfers.tof_days, transfers.shape)
    return {"tof_days": tof.copy()} | {k: a.reshape(transfers.shape) for k, a in results.items()}


def _with_time(orbits: Array, days: Array) -> Array:
    table = namespace(orbits).empty((*np.broadcast_shapes(orbits.shape[:-1], days.shape), 7))
    table[..., :6], table[..., 6] = orbits, days
    return table


def _strided(table: Array, axes: int) -> Rows:
    shape = (1,) * (axes + 1 - table.ndim) + table.shape[:-1]
    strides = tuple(math.prod(shape[i + 1 :]) if n > 1 else 0 for i, n in enumerate(shape))
    return Rows(table.reshape(-1, table.shape[-1]), strides)


def real_numbers(xp: ModuleType, value: Any, name: str) -> Array:
    if hasattr(value, "unit"):  # NumPy would drop an Astropy unit and keep the bare number
        raise InputError(f"{name} has the unit {value.unit}; give plain numbers.")
    try:
        array = xp.asarray(
            np.ma.filled(value.astype(float), np.nan) if np.ma.isMA(value) else value
        )
        if array.dtype.kind in "cmM":
            raise TypeError(f"it has the type {array.dtype}")
        return array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} cannot be used ({error}); give real numbers.") from None


def _states(xp: ModuleType, value: Any, name: str) -> Array:
    states = real_numbers(xp, value, name)
    if states.shape[-1:] != (6,):
        raise InputError(
            f"{name} has the shape {states.shape}; give states with a last axis of six: "
            "x, y, z in km and vx, vy, vz in km/s."
        )
    return states


def _revolutions(xp: ModuleType, revs: Any) -> tuple[Array, Array]:
    if revs is None or isinstance(revs, str):
        first, last = values.revolutions(revs, "revs")
        return xp.asarray(first), xp.asarray(last)
    counts = real_numbers(xp, revs, "revs")
    bad = ~((counts == xp.floor(counts)) & (counts >= -1) & (counts <= values.MAX_REVS))
    if bad.any():
        raise InputError(
            f"revs has {float(counts.ravel()[bad.argmax()]):g}; give whole numbers from 0 to "
            f"{values.MAX_REVS}, or -1 for auto."
        )
    return xp.maximum(counts, 0), counts
