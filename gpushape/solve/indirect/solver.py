"""One leg, from its checks to its status."""

import contextlib
import math

import numpy as np

from gpushape.astro import rocket
from gpushape.mission.leg import Leg
from gpushape.mission.spacecraft import ENGINE
from gpushape.solve.indirect.counts import Search
from gpushape.solve.indirect.drive import drive_of
from gpushape.solve.indirect.flying import load_kernel
from gpushape.solve.indirect.frames import frame_for
from gpushape.solve.indirect.neighbours import from_neighbour
from gpushape.solve.indirect.newton import Budget, OutOfTime
from gpushape.solve.indirect.outcome import failed, frame_in, root_in, solved
from gpushape.solve.solution import Solution
from gpushape.status import Status

TIME_LIMIT_S = 30.0


def solve_leg(
    leg: Leg,
    *,
    hint_revs: int = -1,
    guess: Solution | None = None,
    time_limit_s: float = TIME_LIMIT_S,
    seed: int = 0,
) -> Solution:
    """The least propellant over the leg's revolution counts. Failure is a status.

    `guess` is the optimum of a nearby leg. If its branch can be followed, no other is tried.
    `time_limit_s` is in CPU time.
    """
    check_spacecraft(leg)
    if leg.ends.status != Status.OK:
        return failed(leg, Status(int(leg.ends.status)))
    load_kernel()
    budget, frame = Budget(time_limit_s), frame_for(leg)
    warm = guess is not None and guess.kind == "optimal" and guess.status == Status.OK
    if guess and warm and (near := _near(leg, guess, budget)):
        return near
    search = Search(frame.turned(leg), budget)
    with contextlib.suppress(OutOfTime):
        search.run(hint_revs, np.random.default_rng(seed))
    if optimum := search.optimum:
        return solved(optimum, leg, frame)
    if need := search.shortfall:
        return failed(leg, Status.TOO_LITTLE_THRUST, need.boost if need.exact else math.nan)
    return failed(leg, Status.TOO_LITTLE_THRUST if _cannot_turn(leg) else Status.NOT_CONVERGED)


def solve_near(leg: Leg, neighbour: Solution, *, time_limit_s: float = TIME_LIMIT_S) -> Solution:
    """The optimum on the branch of a nearby leg's, or `not_converged`. No other is looked for."""
    if leg.ends.status != Status.OK:
        return failed(leg, Status(int(leg.ends.status)))
    return _near(leg, neighbour, Budget(time_limit_s)) or failed(leg, Status.NOT_CONVERGED)


def _near(leg: Leg, neighbour: Solution, budget: Budget) -> Solution | None:
    frame = frame_in(neighbour)
    turned = frame.turned(leg)
    if abs(turned.ends.sweep - leg.ends.sweep) < math.pi:
        with contextlib.suppress(OutOfTime):
            if root := from_neighbour(turned, root_in(neighbour), budget):
                return solved(root, leg, frame)
    return None


def check_spacecraft(leg: Leg) -> None:
    """Refuse a leg whose spacecraft is not fully given."""
    leg.spacecraft.require(ENGINE, f"The optimum of {leg.name!r}" if leg.name else "An optimum")


def _cannot_turn(leg: Leg) -> bool:
    """Whether the engine, always on and at twice the furthest apoapsis, lacks the torque."""
    operations, drive = leg.spacecraft, drive_of(leg)
    thrust, flow = drive.rows[:, 1:].max(axis=0)
    burnt = flow * drive.force * drive.over_exhaust * leg.ends.time  # a share of the mass
    if burnt >= 1 or operations.launcher:
        return False
    dv = -rocket.exhaust_speed_km_s(leg.isp_s) * thrust / flow * math.log1p(-burnt)
    dv += operations.launch_vinf_km_s + operations.arrival_vinf_km_s
    apoapsis = (leg.orbits[:, 0] / (1 - np.hypot(*leg.orbits.T[1:3]))).max()
    change = np.cross(leg.end[:3], leg.end[3:]) - np.cross(leg.start[:3], leg.start[3:])
    return bool(np.linalg.norm(change) > 2 * apoapsis * dv)
