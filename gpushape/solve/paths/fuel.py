"""The path that the `fuel` model settles on: its nodes and costates, and its trajectory."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid

from gpushape.astro.constants import DAY_S
from gpushape.astro.elements import equinoctial_to_state, state_to_equinoctial
from gpushape.astro.rocket import exhaust_speed_km_s
from gpushape.backends import host_backend
from gpushape.kernels import gauss
from gpushape.kernels.excess import ARRIVE_VECTOR, DEPART_VECTOR
from gpushape.kernels.fuel import settings
from gpushape.kernels.fuel.clock import place_of
from gpushape.kernels.fuel.relinearise import SHORTEST_STEP
from gpushape.kernels.maths import TURN, Angle
from gpushape.kernels.models import Model
from gpushape.mission.hardware.packing import ways_at
from gpushape.mission.leg import Leg
from gpushape.mission.spacecraft import Spacecraft
from gpushape.solve.paths.trajectory import Trajectory, from_rotating, trajectory_of
from gpushape.status import Status

USUAL_NODES = 512  # a longer path is traced a second time
ROW_STEP_RAD = 0.01  # linear interpolation of a turning thrust loses step²/12 of it
JUMP = 1e-8  # the rows to each side of a jump in thrust are this share of a row's step apart
MASS_SWEEPS = 8


@dataclass(frozen=True, eq=False)
class FuelPath:
    """In the canonical units of `Leg.ends`. The arrays have a row for each step in L."""

    revs: int
    dv: float  # with tables, what the greatest mass would gain at full power for all that is lost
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
    launch_mass_kg: float  # under the spacecraft's own if it has a launcher
    propellant_kg: float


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
        if steps <= space:
            break
        space = steps
    nodes, costates = records.reshape(space, -1)[:steps], header[settings.COSTATES :]
    found = {name: float(results[name][0]) for name in ("dv_km_s", *settings.OUTPUTS)}
    excess = np.array([[found[name] for name in end] for end in (DEPART_VECTOR, ARRIVE_VECTOR)])
    edges = np.cumsum([0.0, *nodes[:, settings.WIDTH]])
    craft, ends = leg.spacecraft, leg.ends
    cost, burnt = found["dv_km_s"], float(craft.propellant_kg(found["dv_km_s"]))
    if craft.tables:
        burnt = found["propellant_kg"]
        ratio = leg.mass_kg / (found["launch_mass_kg"] - burnt)
        cost = float(exhaust_speed_km_s(leg.isp_s) * np.log(ratio))
    return FuelPath(
        revs,
        cost / ends.speed_km_s,
        leg.orbits[0, 5] + edges * ((ends.sweep + TURN * revs) / edges[-1]),
        nodes[:, :5],
        nodes[:, settings.DURATION],
        nodes[:, settings.IMPULSE : settings.WIDTH],
        excess / ends.speed_km_s,
        costates[:5],
        float(costates[5]),
        float(header[settings.PRICE]),
        found["launch_mass_kg"],
        burnt,
    )


def fuel_trajectory(leg: Leg, path: FuelPath) -> Trajectory:
    """Spread each impulse over its step, as a steady throttle that turns with the orbit."""
    ends, (first, last) = leg.ends, _end_elements(leg, path)
    widths = np.diff(path.edges) * ((last[5] - first[5]) / (path.edges[-1] - path.edges[0]))
    starts = first[5] + np.cumsum(widths) - widths
    # Each step has rows of its own, from edge to edge.
    counts = (widths / ROW_STEP_RAD).astype(int) + 3
    step, lasts = np.repeat(np.arange(len(counts)), counts), np.cumsum(counts) - 1
    within = 1 - (lasts[step] - np.arange(len(step))) / (counts[step] - 1)
    longitude = starts[step] + widths[step] * within
    edges = _edge_orbits(path, first[:5], last[:5], starts + 0.5 * widths)
    x = gauss.Orbit(*(edges[:, step] + np.diff(edges)[:, step] * within))

    place = _place(x, longitude)
    coasted = widths[step] - gauss.longitude_kick(place) * path.impulses[step, 2]
    rate = gauss.time_rate(place) * np.maximum(coasted, SHORTEST_STEP * widths[step])
    time = cumulative_trapezoid(rate, step + within, initial=0)
    time[lasts[:-1]] -= JUMP * (time[lasts[:-1]] - time[lasts[:-1] - 1])
    days = time * (leg.tof_days / time[-1])

    size = np.linalg.norm(path.impulses, axis=1)
    radius_km = leg.orbits[0, 0] * x.H * x.H * place.over_W
    ways = _ways(leg.spacecraft, radius_km, days)
    thrust_n, flow, mass = _burn(
        ways, days * DAY_S, step, 1e3 * ends.speed_km_s * size, path.launch_mass_kg
    )
    accel = 1e3 * thrust_n / mass
    aim = (path.impulses / np.maximum(size, 1e-300)[:, None])[step]
    elements = np.stack([leg.orbits[0, 0] * x.H**2, x.f, x.g, x.h, x.k, longitude], axis=-1)
    return trajectory_of(
        leg,
        path.revs,
        days,
        equinoctial_to_state(elements, leg.mu_km3_s2),
        from_rotating(aim * accel[:, None], x.h, x.k, longitude),
        cumulative_trapezoid(1e-6 * accel, days * DAY_S, initial=0),
        mass,
        flow,
    )


def _ways(craft: Spacecraft, radius_km: np.ndarray, days: np.ndarray) -> np.ndarray:
    """(rows, ways, 2): the thrust and the flow of each way to run, from the most frugal up."""
    if craft.throttle is None:
        return np.stack([craft.thrust_at(radius_km), craft.flow_at(radius_km)], axis=-1)[:, None]
    return craft.duty_cycle * ways_at(craft.throttle, craft.power_at(radius_km, days))


def _burn(
    ways: np.ndarray, seconds: np.ndarray, step: np.ndarray, dv_m_s: np.ndarray, first_kg: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The thrust, flow and mass at each row, for each step's ΔV as far as the engine can."""
    rises, mass = np.diff(ways, axis=1, prepend=0.0), np.full(len(step), first_kg)
    for _ in range(MASS_SWEEPS):
        push = ways[:, -1, 0] / mass
        most = np.bincount(step[1:], 0.5 * (push[1:] + push[:-1]) * np.diff(seconds))
        thrust = np.minimum(dv_m_s / np.maximum(most, 1e-300), 1.0)[step] * ways[:, -1, 0]
        unused = (ways[..., 0] - thrust[:, None]) / np.maximum(rises[..., 0], 1e-30)
        flow = (np.clip(1 - unused, 0, 1) * rises[..., 1]).sum(axis=1)
        # The flow over the mass hardly depends on the mass, so this settles at once.
        mass = first_kg * np.exp(-cumulative_trapezoid(flow / mass, seconds, initial=0))
    return thrust, flow, mass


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
    changes += np.outer(
        last - first - changes.sum(axis=1), np.diff(path.edges) / np.ptp(path.edges)
    )
    return first[:, None] + np.cumsum(np.pad(changes, ((0, 0), (1, 0))), axis=1)
