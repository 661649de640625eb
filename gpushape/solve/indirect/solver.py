"""One leg: which revolution counts to solve, and what to try when a guess fails."""

import contextlib
import math
from dataclasses import dataclass, field, replace

import numpy as np

from gpushape.astro import rocket
from gpushape.astro.constants import DAY_S
from gpushape.backends import host_backend
from gpushape.errors import InputError
from gpushape.kernels.columns import MAX_REVS
from gpushape.kernels.ends import natural_revs
from gpushape.kernels.models import Model
from gpushape.solve.indirect import attempts
from gpushape.solve.indirect.attempts import Lead
from gpushape.solve.indirect.flying import load_kernel
from gpushape.solve.indirect.homotopy import Root
from gpushape.solve.indirect.neighbours import from_neighbour
from gpushape.solve.indirect.newton import Budget, OutOfTime
from gpushape.solve.indirect.outcome import failed, root_in, solved
from gpushape.solve.indirect.shooting import Shooting
from gpushape.solve.leg import Leg
from gpushape.solve.solution import Solution
from gpushape.status import Status

TIME_LIMIT_S = 30.0
# A count is solved unless `fuel` puts it this far above the best optimum so far.
CLOSE = 1.02
IMPULSIVE = 0.04  # an engine that burns for less of the time is approached from a weaker one
# A count is hopeless if `fuel` finds the thrust too little at this many times the leg's own, or at
# this many times what another count needs.
HOPELESS = 1.25


@dataclass
class _Findings:
    """The best optimum, and for each count that fell short, the boost that it needs."""

    best: Root | None = None
    needs: dict[int, float] = field(default_factory=dict)

    def note(self, revs: int, found: Root | float | None) -> bool:
        """Keep an outcome, and say whether it settles its count."""
        if isinstance(found, Root):
            self.best = found if self.best is None or found.dv < self.best.dv else self.best
            return True
        if found is not None and found > 1:
            self.needs[revs] = found
        return revs in self.needs

    def rules_out(self, lead: Lead) -> bool:
        """Whether a count can neither beat the best optimum nor, with none, need less thrust."""
        if self.best:
            return lead.path.dv >= CLOSE * self.best.dv or lead.shortfall > HOPELESS
        return lead.shortfall > HOPELESS * min(self.needs.values(), default=math.inf)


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
    budget, findings, status = Budget(time_limit_s), _Findings(), Status.NOT_CONVERGED
    with contextlib.suppress(OutOfTime):
        if guess is not None and guess.kind == "optimal" and guess.status == Status.OK:
            findings.best = from_neighbour(leg, root_in(guess), budget)
        if findings.best is None:
            status = _search(leg, hint_revs, findings, budget, np.random.default_rng(seed))
    if findings.best:
        return solved(findings.best)
    return failed(leg, status, min(findings.needs.values(), default=math.nan))


def solve_near(leg: Leg, neighbour: Solution, *, time_limit_s: float = TIME_LIMIT_S) -> Solution:
    """The optimum on the branch of a nearby leg's, or `not_converged`. No other is looked for."""
    if leg.ends.status != Status.OK:
        return failed(leg, Status(int(leg.ends.status)))
    with contextlib.suppress(OutOfTime):
        if root := from_neighbour(leg, root_in(neighbour), Budget(time_limit_s)):
            return solved(root)
    return failed(leg, Status.NOT_CONVERGED)


def check_spacecraft(leg: Leg) -> None:
    """Refuse a leg whose spacecraft is not fully given."""
    given = {"mass": leg.mass_kg, "thrust": leg.thrust_n, "isp": leg.isp_s}
    if missing := [f"--{flag}" for flag, value in given.items() if math.isnan(value)]:
        raise InputError(
            f"An optimum needs the spacecraft's mass, thrust and specific impulse; "
            f"give {', '.join(missing)}{f' for {leg.name}' if leg.name else ''}."
        )


def _search(
    leg: Leg, hint: int, findings: _Findings, budget: Budget, random: np.random.Generator
) -> Status:
    """Fill in the findings. Returns the status that applies if they hold no optimum."""
    counts, short = _counts(leg, hint)
    for revs in counts:
        if findings.note(revs, attempts.coasting(Shooting(leg, revs))):
            return Status.OK
    leads = [lead for revs in counts if (lead := attempts.lead_for(leg, revs))]
    leads.sort(key=lambda lead: (lead.problem.boost, lead.path.dv))
    order = (attempts.from_lead, attempts.from_weaker, attempts.from_stronger)
    if leads and leads[0].busy < IMPULSIVE:
        order = (attempts.from_weaker, attempts.from_lead, attempts.from_stronger)
    for attempt in order:
        leads = [
            lead
            for lead in leads
            if not findings.rules_out(lead)
            and not findings.note(lead.problem.revs, attempt(lead, budget))
        ]
    if findings.best:
        return Status.OK
    hopeful = [lead.problem.revs for lead in leads if lead.shortfall <= HOPELESS]
    if not hopeful and (findings.needs or leads or short or _cannot_turn(leg)):
        return Status.TOO_LITTLE_THRUST
    for revs in (hopeful or counts)[:2]:
        for _ in range(attempts.RANDOM_TRIES):
            if findings.note(revs, attempts.from_random(Shooting(leg, revs), random, budget)):
                break
    return Status.NOT_CONVERGED


def _counts(leg: Leg, hint: int) -> tuple[list[int], bool]:
    """The counts to try, and whether `fuel` finds the thrust hopelessly short."""
    short = False
    centre, model = round(float(natural_revs(leg.ends))), Model("fuel", operations=leg.operations)
    for boost in attempts.BOOSTS:
        results = host_backend().run(model, replace(leg, thrust_n=leg.thrust_n * boost).batch())
        short |= boost > HOPELESS and results["status"][0] == Status.TOO_LITTLE_THRUST
        if results["status"][0] == Status.OK:
            centre = int(results["revs"][0])
            break
    low, high = (leg.revs_min, leg.revs_max) if leg.revs_max >= 0 else (0, int(MAX_REVS))
    centre = min(max(centre, low), high)
    near = [centre + step for step in (0, 1, -1, 2, -2)] + [hint]
    return [revs for revs in dict.fromkeys(near) if low <= revs <= high], short


def _cannot_turn(leg: Leg) -> bool:
    """Whether the engine, always on and at twice the furthest apoapsis, lacks the torque."""
    exhaust, operations = rocket.exhaust_speed_km_s(leg.isp_s), leg.operations
    burnt = 1e-3 * leg.thrust_n * operations.duty_cycle * leg.tof_days * DAY_S / exhaust
    if burnt >= leg.mass_kg:
        return False
    dv = -exhaust * math.log1p(-burnt / leg.mass_kg)
    dv += operations.launch_vinf_km_s + operations.arrival_vinf_km_s
    apoapsis = (leg.orbits[:, 0] / (1 - np.hypot(*leg.orbits.T[1:3]))).max()
    change = np.cross(leg.end[:3], leg.end[3:]) - np.cross(leg.start[:3], leg.start[3:])
    return bool(np.linalg.norm(change) > 2 * apoapsis * dv)
