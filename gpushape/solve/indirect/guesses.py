"""First values for the unknowns of the shooting problem."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.integrate import cumulative_trapezoid

from gpushape.kernels import gauss
from gpushape.kernels.extremal import settings as at
from gpushape.kernels.extremal.throttle import Supply, throttle_at
from gpushape.kernels.fuel.clock import place_of
from gpushape.kernels.maths import Angle
from gpushape.solve.indirect.aims import aimed_states
from gpushape.solve.indirect.shooting import FREE, JOINT, PRICE, SIGNS, Shooting, joints_of
from gpushape.solve.paths.fuel import FuelPath

SEGMENT_RAD, MOST_SEGMENTS = math.pi, 400
FULLY_USED = 0.98  # of an excess speed
BINDING = 0.1  # the primer that an end starts with, if it uses all of its excess speed
SCALES, MOST_SHIFT, BISECTIONS = (0.3, 2.0), 0.3, 14
BLEND_NODES, MOST_SWELL, FAINT = 32, 1.5, 1e-4
SWEEPS = 5  # of the costate equations, each with the costates of the last


def segmented(problem: Shooting) -> Shooting:
    """The same problem in its usual number of segments."""
    sweep = problem.longitudes[-1] - problem.longitudes[0]
    return replace(problem, segments=min(max(math.ceil(sweep / SEGMENT_RAD), 1), MOST_SEGMENTS))


def fuel_guess(problem: Shooting, path: FuelPath) -> np.ndarray:
    """The states and costates along a path of the `fuel` model."""
    edges = np.interp(path.edges, path.edges[[0, -1]], problem.longitudes[[0, -1]])
    middles = 0.5 * (edges[1:] + edges[:-1])
    place = place_of(gauss.Orbit(*path.orbits.T), _angles(middles))
    supply = problem.dynamics.supply(place.x.H**2 * place.over_W, _so_far(path.durations))
    nodes, primers = _nodes(problem, path, place, supply)
    # The model's throttle is not this problem's. Scale the costates so that as much is burnt in
    # all, and shift each segment's price so that it stays near the model's path.
    spent, price = np.linalg.norm(path.impulses, axis=1), nodes[:, at.PRICE] * _thirst(supply)
    force = problem.boost * problem.drive.force * supply.thrust * supply.lit
    room = force / nodes[:, at.MASS] * path.durations
    segment = np.searchsorted(problem.longitudes, middles) - 1

    def surplus(S: np.ndarray) -> np.ndarray:
        burnt = room * throttle_at(S, problem.smoothing, float(problem.rounded))[0]
        return np.bincount(segment, burnt - spent, problem.segments)

    zero = np.zeros(problem.segments)
    scale = float(_crossing(lambda x: surplus(x * primers - price).sum(), *SCALES))
    primers = scale * primers
    shifts = _crossing(lambda x: -surplus(primers - price - (x + zero)[segment]), 0.0, MOST_SHIFT)
    first, *joints = starts = np.column_stack(
        [np.interp(problem.longitudes[:-1], middles, column) for column in nodes.T]
    )
    starts[0, at.COSTATES : at.PRICE], starts[0, at.PRICE] = path.costates, path.price
    starts[:, [*range(at.COSTATES, at.PRICE), at.LONGITUDE]] *= scale
    starts[:, at.PRICE] += shifts
    head = np.zeros(problem.head)
    head[:FREE] = *first[at.COSTATES : at.PRICE], first[at.LONGITUDE], first[at.PRICE]
    for end, q, speed in problem.free_ends:
        head[q] = SIGNS[end] * path.excess[end] * problem.leg.ends.speed_km_s / speed
        if (used := np.linalg.norm(head[q])) > FULLY_USED:
            head[q] *= (1 + primers[-end]) / used
    return np.concatenate([head, *joints])


def _crossing(rising: Callable[[np.ndarray], np.ndarray], low: float, high: float) -> np.ndarray:
    """Where each entry of a rising function reaches zero between two bounds, by bisection."""
    x, step = np.array(low), high - low
    for _ in range(BISECTIONS):
        step /= 2
        x = x + step * (rising(x + step) < 0)
    return x


def _angles(longitudes: np.ndarray) -> Angle:
    return Angle(np.cos(longitudes), np.sin(longitudes))


def _so_far(changes: np.ndarray) -> np.ndarray:
    return np.cumsum(changes, axis=-1) - 0.5 * changes


def _thirst(supply: Supply) -> np.ndarray:
    """The propellant for a unit of ΔV, over the top row's."""
    return supply.flow / supply.thrust


def _nodes(
    problem: Shooting, path: FuelPath, place: gauss.Place, supply: Supply
) -> tuple[np.ndarray, np.ndarray]:
    """A joint at each node, and the primer's length, from the costate equations along the path."""
    dv, spent = gauss.Vector(*path.impulses.T), np.linalg.norm(path.impulses, axis=1)
    over_exhaust = problem.drive.over_exhaust
    shaded = -0.5 * supply.thrust_slope / supply.thrust
    B, kick, rate = gauss.influence(place), gauss.longitude_kick(place), gauss.time_rate(place)
    slope = np.array([*gauss.time_slope(place), 0 * rate, 0 * rate])
    costates, gain = path.costates[:, None] + 0 * slope, 0 * rate
    for _ in range(SWEEPS):
        costate_L = -(path.time_costate + gain / path.durations) * rate
        price = path.price + _so_far(gain) * over_exhaust
        orbit = gauss.Orbit(*costates)
        changes = slope * (costate_L * path.durations / rate + shaded * gain)
        changes[0] += shaded * gain / place.x.H
        changes -= gauss.gain_gradient(place, orbit, costate_L, dv)
        costates = path.costates[:, None] + _so_far(changes)
        kicked = gauss.Vector(0.0, 0.0, costate_L * kick)
        primers = np.linalg.norm(gauss.plus_primer(kicked, B, gauss.Orbit(*costates)), axis=0)
        gain = spent * np.maximum(primers - price * _thirst(supply), 0.0)
    mass = np.exp(-_so_far(spent * _thirst(supply)) * over_exhaust)
    columns = [path.orbits, _so_far(path.durations), mass, costates.T, price, costate_L]
    return np.column_stack(columns), primers


def idle_head(problem: Shooting, states: np.ndarray) -> np.ndarray:
    """The unknowns before the joints, for these end states and no costates."""
    head, bodies = np.zeros(problem.head), (problem.leg.start, problem.leg.end)
    head[PRICE] = 1.0
    for end, q, speed in problem.free_ends:
        head[q] = SIGNS[end] * (states[end, 3:] - bodies[end][3:]) / speed
    return head


def blend_guess(problem: Shooting) -> np.ndarray:
    """Joints on an orbit that changes steadily from end to end, with almost no costates."""
    head = idle_head(problem, aimed_states(problem.leg))
    head[:PRICE] = FAINT
    for _, q, _ in problem.free_ends:
        head[q] *= 1 + BINDING * (np.linalg.norm(head[q]) > FULLY_USED)
    first, last = problem.elements(problem.end_states(head[None]))[0]
    part = np.linspace(0, 1, BLEND_NODES * problem.segments + 1)
    longitudes = first[5] + part * (last[5] - first[5])
    orbits = first[:5] + np.outer(part, last[:5] - first[:5])
    bump, swell = np.sin(np.pi * part), orbits[:, 0].copy()

    def times(height: np.ndarray) -> np.ndarray:
        orbits[:, 0] = swell * np.exp(height * bump)
        rate = gauss.time_rate(place_of(gauss.Orbit(*orbits.T), _angles(longitudes)))
        return cumulative_trapezoid(rate, longitudes, initial=0)

    time = times(_crossing(lambda x: times(x)[-1] - problem.leg.ends.time, -MOST_SWELL, MOST_SWELL))
    joints = np.zeros((len(part), JOINT))
    joints[:, at.ORBIT : at.TIME], joints[:, at.TIME] = orbits, time
    joints[:, at.COSTATES :], joints[:, [at.MASS, at.PRICE]] = FAINT, 1.0
    return np.append(head, joints[BLEND_NODES:-1:BLEND_NODES])


def flown_guess(problem: Shooting, head: np.ndarray) -> np.ndarray:
    """The joints that one flight from departure passes through."""
    start = replace(problem, segments=1).starts(head[None])[0][0]
    starts = np.repeat(start, problem.segments, axis=0)
    starts[:, at.LAST_LONGITUDE] = problem.longitudes[1:]
    return np.append(head, joints_of(problem.dynamics.fly(starts)[:-1]))


def random_guess(problem: Shooting, random: np.random.Generator) -> np.ndarray:
    """The unknowns before the joints, drawn evenly from a sphere with the cost's multiplier.

    This is the normalisation of Jiang, Baoyin and Li (2012). That multiplier and the price are
    positive.
    """
    point = random.normal(size=problem.head + 1)
    point[:FREE] /= abs(point[-1])
    point[PRICE] = abs(point[PRICE])
    return point[:-1]
