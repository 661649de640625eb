"""The path that the `fuel` model settles on: its nodes and costates, and its trajectory."""

from dataclasses import dataclass, replace

import numpy as np

from gpushape.astro import rocket
from gpushape.astro.elements import equinoctial_to_state
from gpushape.backends import host_backend
from gpushape.kernels import gauss
from gpushape.kernels.fuel import settings
from gpushape.kernels.fuel.clock import first_orbit, place_of
from gpushape.kernels.fuel.nodes import TIME
from gpushape.kernels.maths import TURN, Angle
from gpushape.kernels.models import Model
from gpushape.solve.leg import Leg
from gpushape.solve.trajectory import Trajectory, from_rotating, trajectory_of
from gpushape.status import Status

USUAL_NODES = 512  # a longer path is traced a second time
ROW_STEP_RAD = 0.01  # linear interpolation of a turning thrust loses step²/12 of it
JUMP = 1e-6  # the rows to each side of a jump in thrust are this share of a row's step apart


@dataclass(frozen=True, eq=False)
class FuelPath:
    """In the canonical units of `Leg.ends`. The arrays have a row for each equal step in L."""

    revs: int
    dv: float
    orbits: np.ndarray  # (n, 5): H, f, g, h, k at the step's middle
    durations: np.ndarray
    impulses: np.ndarray  # (n, 3): radial, transverse, normal
    launch: np.ndarray  # (3,): the free impulses, likewise
    arrival: np.ndarray
    # At departure, the primer is Bᵀ costates - time_costate δL dt/dL, and thrust is on where it is
    # longer than the price.
    costates: np.ndarray  # (5,)
    time_costate: float
    price: float


def fuel_path(leg: Leg, model: Model, revs: int) -> FuelPath | Status:
    """The settled path at one count, or the status that says why there is none."""
    backend, space = host_backend(), USUAL_NODES
    while True:
        results = backend.run(replace(model, traced_nodes=space), leg.batch(revs))
        if results["status"][0] != Status.OK:
            return Status(results["status"][0])
        header, records = np.split(results["trace"][:, 0], [settings.HEADER_SIZE])
        steps = int(header[settings.STEPS])
        if steps + 2 <= space:
            break
        space = steps + 2
    records = records.reshape(space, settings.RECORD_SIZE)
    multipliers, nodes = header[settings.MULTIPLIERS :], records[1 : steps + 1]
    return FuelPath(
        revs,
        float(results["dv_km_s"][0] / leg.ends.speed_km_s),
        nodes[:, :5],
        nodes[:, 5],
        nodes[:, 6:],
        records[0, 6:],
        records[-1, 6:],
        np.delete(multipliers, TIME),
        float(multipliers[TIME]),
        float(header[settings.PRICE]),
    )


def fuel_trajectory(leg: Leg, path: FuelPath) -> Trajectory:
    """Spread each impulse over its step, as a steady thrust that turns with the orbit."""
    ends, steps = leg.ends, len(path.durations)
    width = (ends.sweep + TURN * path.revs) / steps
    within = np.linspace(0.0, 1.0, int(width / ROW_STEP_RAD) + 3)
    longitude = leg.orbits[0, 5] + width * (np.arange(steps)[:, None] + within)
    edges = _edge_orbits(leg, path, leg.orbits[0, 5] + width * (np.arange(steps) + 0.5))
    x = gauss.Orbit(*(edges[:, :-1, None] + np.diff(edges)[:, :, None] * within))

    place = _place(x, longitude)
    rate = gauss.time_rate(place) * (width - gauss.longitude_kick(place) * path.impulses[:, 2:])
    elapsed = np.cumsum(np.pad(rate[:, 1:] + rate[:, :-1], ((0, 0), (1, 0))), axis=1)
    elapsed *= ends.time / elapsed[:, -1].sum()
    durations = elapsed[:, -1:]
    time = np.cumsum(durations)[:, None] - durations + elapsed
    time[:-1, -1] -= JUMP * (time[:-1, -1] - time[:-1, -2])

    # A steady thrust burns mass at a steady rate. The nodes leave it a little over the limit.
    exhaust = rocket.exhaust_speed_km_s(leg.isp_s) / ends.speed_km_s
    size = np.linalg.norm(path.impulses, axis=1, keepdims=True)
    burnt = np.diff(-np.expm1(-np.cumsum(size) / exhaust), prepend=0.0)[:, None]
    limit = 1e3 * leg.thrust_n / (leg.mass_kg * ends.accel_mm_s2)
    force = np.minimum(exhaust * burnt / durations, limit)
    burnt = force * durations / exhaust
    mass = 1 - (np.cumsum(burnt)[:, None] - burnt * (1 - elapsed / durations))
    accel = (path.impulses / np.maximum(size, 1e-300))[:, None] * (force / mass)[..., None]

    elements = np.stack([leg.orbits[0, 0] * x.H**2, x.f, x.g, x.h, x.k, longitude], axis=-1)
    return trajectory_of(
        leg,
        path.revs,
        (time * (leg.tof_days / time[-1, -1])).ravel(),
        equinoctial_to_state(elements, leg.mu_km3_s2).reshape(-1, 6),
        from_rotating(accel, x.h, x.k, longitude).reshape(-1, 3) * ends.accel_mm_s2,
        -exhaust * ends.speed_km_s * np.log(mass).ravel(),
    )


def _place(x: gauss.Orbit, longitude: np.ndarray) -> gauss.Place:
    return place_of(x, Angle(np.cos(longitude), np.sin(longitude)))


def _edge_orbits(leg: Leg, path: FuelPath, middles: np.ndarray) -> np.ndarray:
    """(5, n + 1): the orbit between the steps, with the path's small miss spread along them."""
    ends = leg.ends
    first = np.array(first_orbit(ends))
    last = first + np.array([ends.dH, ends.df, ends.dg, ends.dh, ends.dk])
    first = first + _change_at(first, ends.first, path.launch, 1.0)
    last = last - _change_at(last, ends.last, path.arrival, -1.0)
    B = gauss.influence(_place(gauss.Orbit(*path.orbits.T), middles))
    changes = np.array(gauss.change_by(B, gauss.Vector(*path.impulses.T)))
    changes += (last - first - changes.sum(axis=1))[:, None] / len(middles)
    return first[:, None] + np.cumsum(np.pad(changes, ((0, 0), (1, 0))), axis=1)


def _change_at(orbit: np.ndarray, at: Angle, impulse: np.ndarray, side: float) -> np.ndarray:
    """What an impulse does, with B taken half way through it, after (+1) or before (-1) `orbit`."""
    change = np.zeros(5)
    for _ in range(6):
        B = gauss.influence(place_of(gauss.Orbit(*(orbit + 0.5 * side * change)), at))
        change = np.array(gauss.change_by(B, gauss.Vector(*impulse)))
    return change
