"""A root as a `Solution`, and back."""

import math
from dataclasses import replace

import numpy as np

from gpushape.astro.constants import DAY_S
from gpushape.costing.asymptotes import LAUNCH_GEOMETRY, launch_geometry
from gpushape.kernels.extremal import settings as at
from gpushape.kernels.maths import TURN
from gpushape.mission.leg import Leg
from gpushape.solve.indirect.frames import PLAIN, Frame
from gpushape.solve.indirect.roots import Root
from gpushape.solve.indirect.rows import burn_arcs, days_of, spent, states_of
from gpushape.solve.indirect.shooting import COSTATE_L, JOINT, Shooting
from gpushape.solve.indirect.slopes import MassSlopes, slopes_of
from gpushape.solve.solution import Solution
from gpushape.status import Status

KIND = "optimal"
COSTATES = tuple(f"costate_{name}" for name in ("H", "f", "g", "h", "k", "L", "dv"))
_COSTS = ("dv_km_s", "propellant_kg", "burns", "burn_days")
_EXCESS = ("depart_vinf_km_s", "arrive_vinf_km_s")
_MISSES = ("miss_km", "miss_m_s")


def solved(root: Root, given: Leg, frame: Frame) -> Solution:
    """The columns and arrays of the optimum of a given leg, which was found in a frame.

    `gradient` holds the derivatives of the leg's mass less the final one, by the departure day,
    the arrival day and that mass in kg, for ends that move on their Keplerian orbits.
    """
    problem, leg = root.problem, root.problem.leg
    rows = root.trace
    ends = problem.end_states(root.unknowns[None])[0]
    excess = ends[:, 3:] - [leg.start[3:], leg.end[3:]]
    arcs = burn_arcs(problem, rows)
    burns = len(arcs) > 0 or problem.rounded
    first = root.starts[0, at.MASS]
    dv, propellant = burns * spent(problem, rows)[-1], burns * leg.mass_kg * (first - root.kept)

    # A segment ends at a longitude, so being late there is a miss along the track.
    reached, wanted = (
        states_of(leg, root.ends),
        np.vstack([states_of(leg, root.starts[1:]), ends[1]]),
    )
    early_days = np.append(days_of(leg, root.starts[1:]), leg.tof_days) - days_of(leg, root.ends)
    gaps = reached + _coasting(reached, leg) * (early_days * DAY_S)[:, None] - wanted
    miss = np.linalg.norm(gaps.reshape(-1, 2, 3), axis=2).sum(axis=0)

    numbers = (
        *(dv, propellant, len(arcs), np.diff(arcs).sum()),
        *[leg.mass_kg * first] * bool(problem.launch),
        *(np.linalg.norm(excess[end]) for end, _, _ in problem.free_ends),
        *(launch_geometry(*frame.back(excess[0])).values() if _is_launch(leg) else ()),
        *(miss[0], 1e3 * miss[1]),
        *frame.costates_back(root.unknowns[: COSTATE_L + 1], ends[0], leg.mu_km3_s2),
        -root.starts[0, at.PRICE],
    )
    arrays = {
        "burn_arcs_days": arcs,
        "unknowns": root.unknowns,
        "smoothing": np.array([problem.smoothing]),
        "rounded": np.array([float(problem.rounded)]),
        "boost": np.array([problem.boost]),
        "span": problem.longitudes[[0, -1]],
        "frame": frame.axes,
        "excess_km_s": frame.back(excess),
        "gradient": _gradient(root),
    }
    values = dict(zip(_columns(leg), map(float, numbers), strict=True))
    return Solution(KIND, given, Status.OK, max(problem.revs, 0), values, arrays)


def failed(leg: Leg, status: Status, boost: float = math.nan) -> Solution:
    """No optimum. `boost` is the least multiple of the thrust that has one, if that is known."""
    values = dict.fromkeys(_columns(leg), math.nan)
    if status == Status.TOO_LITTLE_THRUST:
        values["min_thrust_n"] = float(boost * leg.thrust_n)
    return Solution(KIND, leg, status, -1, values)


def frame_in(solution: Solution) -> Frame:
    """The frame of an optimum's unknowns."""
    return Frame(np.array(solution.arrays.get("frame", PLAIN.axes), float))


def root_in(solution: Solution) -> Root:
    """The inverse of `solved`."""
    smoothing, rounded = solution.arrays["smoothing"][0], solution.arrays.get("rounded", [0])[0]
    leg = frame_in(solution).turned(solution.leg)
    bodies = leg.orbits[0, 5] + np.array([0.0, leg.ends.sweep + TURN * solution.revs])
    first, last = solution.arrays.get("span", bodies)
    boost = float(solution.arrays.get("boost", [1.0])[0])
    problem = Shooting(
        leg, solution.revs, float(smoothing), bool(rounded), boost, span=(first, last)
    )
    unknowns = np.array(solution.arrays["unknowns"], float)
    return Root(replace(problem, segments=1 + (len(unknowns) - problem.head) // JOINT), unknowns)


def final_mass_slopes(solution: Solution) -> MassSlopes:
    """The gradient of an optimum's final mass in its leg's end states, epochs and first mass."""
    slopes, frame = slopes_of(root_in(solution)), frame_in(solution)
    return replace(slopes, start=frame.back(slopes.start), end=frame.back(slopes.end))


def _columns(leg: Leg) -> tuple[str, ...]:
    excess = (_EXCESS[end] for end, _, _ in Shooting(leg, 0).free_ends)
    mass = ("launch_mass_kg",) if leg.spacecraft.launcher else ()
    return (*_COSTS, *mass, *excess, *LAUNCH_GEOMETRY * _is_launch(leg), *_MISSES, *COSTATES)


def _is_launch(leg: Leg) -> bool:
    return bool(leg.spacecraft.launch_vinf_km_s > 0)


def _coasting(states: np.ndarray, leg: Leg) -> np.ndarray:
    """The rates of Cartesian states, a second."""
    position = states[..., :3]
    gravity = -leg.mu_km3_s2 * position / np.linalg.norm(position, axis=-1, keepdims=True) ** 3
    return np.concatenate([states[..., 3:], gravity], axis=-1)


def _gradient(root: Root) -> np.ndarray:
    leg, slopes = root.problem.leg, slopes_of(root)
    first, last = _coasting(np.array([leg.start, leg.end]), leg) * DAY_S
    by_day = [slopes.depart_day + slopes.start @ first, slopes.arrive_day + slopes.end @ last]
    return np.append(np.negative(by_day), 1 - slopes.first_mass)
