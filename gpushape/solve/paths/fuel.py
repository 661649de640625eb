"""The path that the `fuel` model settles on: its nodes and costates, and its trajectory."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid

from gpushape.astro import rocket
from gpushape.astro.elements import equinoctial_to_state, state_to_equinoctial
from gpushape.backends import host_backend
from gpushape.kernels import gauss
from gpushape.kernels.fuel import settings
from gpushape.kernels.fuel.clock import place_of
from gpushape.kernels.fuel.nodes import TIME
from gpushape.kernels.maths import TURN, Angle
from gpushape.kernels.models import Model
from gpushape.mission.leg import Leg
from gpushape.solve.paths.trajectory import Trajectory, from_rotating, trajectory_of
from gpushape.status import Status

USUAL_NODES = 512  # a longer path is traced a second time
ROW_STEP_RAD = 0.01  # linear interpolation of a turning thrust loses step²/12 of it
JUMP = 1e-8  # the rows to each side of a jump in thrust are this share of a row's step apart


@dataclass(frozen=True, eq=False)
class FuelPath:
    """In the canonical units of `Leg.ends`. The arrays have a row for each step in L."""

    revs: int
    dv: float
    edges: np.ndarray  # (n + 1,): L between the steps, counted through the revolutions
    orbits: np.ndarray  # (n, 5): H, f, g, h, k at the step's middle
    durations: np.ndarray
    impulses: np.ndarray  # (n, 3): radial, transverse, normal
    excess: np.ndarray  # (2, 3): velocity less the body's at each end, in the frame of the states
    # At departure, the primer is Bᵀ costates - time_costate δL dt/dL, and thrust is on where it is
    # longer than the price.
    costates: np.ndarray  # (5,)
    time_costate: float
    price: float


def fuel_path(leg: Leg, revs: int, accuracy: float = 1.0) -> FuelPath | Status:
    """The settled path at one count, or the status that says why there is none."""
    backend, space = host_backend(), USUAL_NODES
    while True:
        model = Model("fuel", accuracy, traced_nodes=space)
        results = backend.run(model, leg.batch(revs))
        if results["status"][0] != Status.OK:
            return Status(results["status"][0])
        header, records = np.split(results["trace"][:, 0], [settings.HEADER_SIZE])
        steps = int(header[settings.STEPS])
        if steps + 2 <= space:
            break
        space = steps + 2
    records = records.reshape(space, settings.RECORD_SIZE)
    multipliers, nodes = header[settings.MULTIPLIERS :], records[1 : steps + 1]
    free = records[[0, -1]]
    return FuelPath(
        revs,
        float(results["dv_km_s"][0] / leg.ends.speed_km_s),
        leg.orbits[0, 5] + np.linspace(0.0, leg.ends.sweep + TURN * revs, steps + 1),
        nodes[:, :5],
        nodes[:, 5],
        nodes[:, 6:],
        from_rotating(free[:, 6:], free[:, 3], free[:, 4], leg.orbits[:, 5]) * [[1], [-1]],
        np.delete(multipliers, TIME),
        float(multipliers[TIME]),
        float(header[settings.PRICE]),
    )


def fuel_trajectory(leg: Leg, path: FuelPath) -> Trajectory:
    """Spread each impulse over its step, as a steady thrust that turns with the orbit."""
    ends, steps = leg.ends, len(path.durations)
    first, last = _end_elements(leg, path)
    width = (last[5] - first[5]) / steps
    within = np.linspace(0.0, 1.0, int(width / ROW_STEP_RAD) + 3)
    longitude = first[5] + width * (np.arange(steps)[:, None] + within)
    edges = _edge_orbits(path, first[:5], last[:5], longitude.mean(axis=1))
    x = gauss.Orbit(*(edges[:, :-1, None] + np.diff(edges)[:, :, None] * within))

    place = _place(x, longitude)
    rate = gauss.time_rate(place) * (width - gauss.longitude_kick(place) * path.impulses[:, 2:])
    elapsed = cumulative_trapezoid(rate, initial=0)
    elapsed *= ends.time / elapsed[:, -1].sum()
    durations = elapsed[:, -1:]
    time = np.cumsum(durations)[:, None] - durations + elapsed
    time[:-1, -1] -= JUMP * (time[:-1, -1] - time[:-1, -2])

    # Each step keeps one throttle, which rounding in the passes can leave a little over full.
    exhaust = rocket.exhaust_speed_km_s(leg.isp_s) / ends.speed_km_s
    size = np.linalg.norm(path.impulses, axis=1, keepdims=True)
    burnt = np.diff(-np.expm1(-np.cumsum(size) / exhaust), prepend=0.0)[:, None]
    most = leg.most_force(x.H * x.H * place.over_W)
    most_burnt = cumulative_trapezoid(most, elapsed, initial=0) / exhaust
    throttle = np.minimum(burnt / most_burnt[:, -1:], 1.0)
    burnt = throttle * most_burnt
    mass = 1 - (np.cumsum(burnt[:, -1])[:, None] - burnt[:, -1:] + burnt)
    accel = (path.impulses / np.maximum(size, 1e-300))[:, None] * (throttle * most / mass)[
        ..., None
    ]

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


def _end_elements(leg: Leg, path: FuelPath) -> np.ndarray:
    """H, f, g, h, k and L, counted through the revolutions, after launch and before arrival."""
    states = np.array([leg.start, leg.end])
    states[:, 3:] += path.excess * leg.ends.speed_km_s
    elements = state_to_equinoctial(states, leg.mu_km3_s2)
    elements[:, 0] = np.sqrt(elements[:, 0] / leg.orbits[0, 0])
    near = leg.orbits[0, 5] + np.array([0, leg.ends.sweep + TURN * path.revs])
    elements[:, 5] += TURN * np.round((near - elements[:, 5]) / TURN)
    return elements


def _edge_orbits(
    path: FuelPath, first: np.ndarray, last: np.ndarray, middles: np.ndarray
) -> np.ndarray:
    """(5, n + 1): the orbit between the steps, with the path's small miss spread along them."""
    B = gauss.influence(_place(gauss.Orbit(*path.orbits.T), middles))
    changes = np.array(gauss.change_by(B, gauss.Vector(*path.impulses.T)))
    changes += (last - first - changes.sum(axis=1))[:, None] / len(middles)
    return first[:, None] + np.cumsum(np.pad(changes, ((0, 0), (1, 0))), axis=1)
