"""The search of one leg: which revolution counts to solve, and what to try when a guess fails."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from gpushape.backends import host_backend
from gpushape.kernels.columns import MAX_REVS
from gpushape.kernels.ends import natural_revs
from gpushape.kernels.fuel.settle import NO_DV
from gpushape.kernels.maths import TURN
from gpushape.kernels.models import Model
from gpushape.mission.leg import Leg
from gpushape.solve.indirect import attempts
from gpushape.solve.indirect.aims import aimed_span, aimed_states, excess_limits
from gpushape.solve.indirect.attempts import IMPULSIVE, Outcome
from gpushape.solve.indirect.leads import (
    BLUR,
    BOOSTS,
    CLOSE,
    Lead,
    boosted,
    is_far_beyond,
    lead_for,
)
from gpushape.solve.indirect.newton import Budget
from gpushape.solve.indirect.roots import Root
from gpushape.solve.indirect.sharpening import LOOSE_MISS
from gpushape.solve.indirect.shooting import Shooting
from gpushape.solve.indirect.sizing import HOPELESS, Hope, Shortfall
from gpushape.status import Status

NEAR_MISS = 5e-3  # if a coast misses by less, the model's own error may be much of its cost
LOOSE_END = 0.5  # a canonical excess speed that leaves an end all but free
QUICKEST = 0.35  # of the shorter period at the ends: no blind search for quicker revolutions
ENERGY_EXCESS = 1.6  # the path of least energy seldom costs more than this many times the optimum
# A path that costs this many times an estimate is no answer: at a count that is unsolved, and at
# one whose optimum is known, where the estimate is more likely to be wrong.
CLEARLY_ABOVE, FAR_ABOVE = 1.05, 1.25
SAME_COST = 1e-6
WORTH_SIZING = 5.0  # a greater shortfall is reported with no least thrust


@dataclass
class Search:
    """What is known of each count. It stays valid when the time runs out."""

    leg: Leg
    budget: Budget
    leads: dict[int, Lead | None] = field(default_factory=dict)
    paths: dict[int, Root] = field(default_factory=dict)
    needs: dict[int, Shortfall] = field(default_factory=dict)
    second_looks: set[int] = field(default_factory=set)  # counts that fell short twice
    followed: set[int] = field(default_factory=set)  # counts that a stronger engine can fly
    confirmed: set[int] = field(default_factory=set)  # counts whose optimum was found twice
    near_coasts: set[int] = field(default_factory=set)
    complete: bool = False

    def run(self, hint: int, random: np.random.Generator) -> None:
        """Solve the likely counts, and go on to each side while the best is at the edge."""
        counts = self._allowed(*_first_counts(self.leg), hint)
        for revs in counts:
            coast, miss = attempts.coasting(Shooting(self.leg, revs))
            if miss < LOOSE_MISS and coast.dv < NO_DV:  # a launcher's speed is not free
                self.paths[revs] = coast
                return
            if miss < NEAR_MISS:
                self.near_coasts.add(revs)
        while counts:
            self._explore(counts)
            beside = self._allowed(*(n + step for n in self._leader for step in (1, -1)))
            counts = [revs for revs in beside if revs not in self.leads]
        for revs in self._hopeful[:2]:
            for _ in range(attempts.RANDOM_TRIES):
                if not self._is_open(revs) or (revs in self.paths and self.optimum):
                    break
                self._note(
                    revs, attempts.from_random(Shooting(self.leg, revs), random, self.budget)
                )
        self.complete = True

    @property
    def optimum(self) -> Root | None:
        """The cheapest path, unless a clearly cheaper one is known to exist."""
        leads = (lead for lead in self.leads.values() if lead and lead.problem.boost == 1)
        bar, best = min(map(self._bar, leads), default=math.inf), self._best
        return best if best and best.is_settled and best.dv < bar else None

    @property
    def shortfall(self) -> Shortfall | None:
        """The least boost that a count needs, if every count that could be followed needs one."""
        undecided = (self.followed - self.needs.keys()) | {
            n for n in self._hopeful if self.leads[n]
        }
        if self.paths or undecided or not self.complete:
            return None
        return min(self.needs.values(), default=None)

    def _bar(self, lead: Lead) -> float:
        """The cost from which a lead shows a path to be no answer."""
        path = self.paths.get(lead.problem.revs)
        if path and path.is_settled:
            met = lead.is_met_by(path) or lead.problem.revs in self.confirmed
            return math.inf if met else FAR_ABOVE * lead.dv + BLUR
        return CLEARLY_ABOVE * lead.dv + BLUR

    def _explore(self, counts: list[int]) -> None:
        # A launcher can be loaded lightly enough for any count, so a blank there proves nothing.
        boosts = BOOSTS[:3] if self.leg.spacecraft.launcher else (1.0,)
        self.leads.update((revs, lead_for(self.leg, revs, boosts)) for revs in counts)
        likely = [revs for revs in counts if self._is_likely(revs)]
        loose = max(excess_limits(self.leg)) > LOOSE_END * self.leg.ends.speed_km_s
        first = [n for n in likely if n in self.near_coasts or (loose and n == likely[0])]
        self._follow_blends(first)
        self._follow_leads(counts)
        self._follow_blends([revs for revs in likely if revs not in first])
        counts, unfollowed = likely, [n for n in likely if n not in self.paths | self.needs]
        if not self.paths:
            close = [n for n in counts if n in self.needs and self.needs[n].boost < self._hopeless]
            again = [revs for revs in unfollowed + close if self.leads[revs] is None]
            self.leads.update((revs, lead_for(self.leg, revs, BOOSTS[1:])) for revs in again)
            self._follow_leads(again)

    def _follow_leads(self, counts: list[int]) -> None:
        leads = [lead for revs in counts if (lead := self.leads[revs])]
        leads.sort(key=lambda lead: (lead.problem.boost, lead.dv))
        order = [attempts.from_lead, attempts.from_weaker]
        for attempt in order[::-1] if leads and leads[0].busy < IMPULSIVE else order:
            for lead in leads:
                if self._is_open(lead.problem.revs):
                    self._note(lead.problem.revs, attempt(lead, self.budget, self._hope))

    def _follow_blends(self, counts: list[int]) -> None:
        """Solve the open counts without `fuel`.

        Once there is a path, a count that `fuel` left blank is tried only beside it, and only if
        it may be in reach.
        """
        counts = [revs for revs in counts if self._is_open(revs)]
        if self.paths:
            beside = {n for n in counts if abs(n - self._leader[0]) == 1}
            counts = [
                n
                for n in counts
                if self.leads[n] or (n in beside and not is_far_beyond(self.leg, n))
            ]
        problems = (Shooting(self.leg, revs) for revs in counts)
        roots = [attempts.least_energy(x, self.budget, bool(self.paths)) for x in problems]
        cheap = (root for root in roots if root and root.dv < ENERGY_EXCESS * self._dv)
        for root in sorted(cheap, key=lambda root: (root.thrust_bound, root.dv)):
            if root.dv < ENERGY_EXCESS * self._dv:
                self.followed.add(root.problem.revs)
                self._note(root.problem.revs, attempts.from_energy(root, self._hope, self.budget))

    def _is_open(self, revs: int) -> bool:
        """Whether more work on a count may give a better answer."""
        lead, path, need = self.leads[revs], self.paths.get(revs), self.needs.get(revs)
        if lead and lead.dv >= CLOSE * self._dv + BLUR:
            return False
        if path:
            return revs not in self.confirmed and not (
                lead.is_met_by(path) if lead else path.is_settled
            )
        return need is None or (need.boost < self._hopeless and revs not in self.second_looks)

    def _is_likely(self, revs: int) -> bool:
        """Whether a count has a lead, or revolutions that are not far quicker than the ends'."""
        turns = revs - _limits(self.leg)[0]
        return bool(self.leads[revs]) or turns * QUICKEST * _period(self.leg) < self.leg.ends.time

    def _note(self, revs: int, found: Outcome) -> None:
        if isinstance(found, Root):
            old = self.paths.get(revs)
            if old and old.is_settled and math.isclose(old.dv, found.dv, rel_tol=SAME_COST):
                self.confirmed.add(revs)
            self.paths[revs] = min(self.paths.get(revs, found), found, key=lambda root: root.rank)
        elif found:
            if revs in self.needs:
                self.second_looks.add(revs)
            self.needs[revs] = min(self.needs.get(revs, found), found)

    def _allowed(self, *counts: int) -> list[int]:
        low, high = _limits(self.leg)
        return [revs for revs in dict.fromkeys(counts) if low <= revs <= high]

    @property
    def _best(self) -> Root | None:
        return min(self.paths.values(), key=lambda root: root.rank, default=None)

    @property
    def _dv(self) -> float:
        return self._best.dv if self._best else math.inf

    @property
    def _leader(self) -> list[int]:
        """The count of the best path, or else of the least shortfall, if there is either."""
        if self._best:
            return [self._best.problem.revs]
        return sorted(self.needs, key=self.needs.__getitem__)[:1]

    @property
    def _hope(self) -> Hope:
        return Hope(self._hopeless, ENERGY_EXCESS * self._dv)

    @property
    def _hopeless(self) -> float:
        """The boost past which a branch is of no interest."""
        least = min((need.boost for need in self.needs.values()), default=math.inf)
        return HOPELESS if self.paths else min(HOPELESS * least, WORTH_SIZING)

    @property
    def _hopeful(self) -> list[int]:
        """The open counts where `fuel` nearly has a path, or all if nothing else is known."""
        if not self.paths and not self.needs:
            return sorted(
                filter(self._is_likely, self.leads), key=lambda revs: self.leads[revs] is None
            )
        near = (n for n, lead in self.leads.items() if lead and lead.problem.boost < HOPELESS)
        return [revs for revs in near if revs not in self.needs and self._is_open(revs)]


def _limits(leg: Leg) -> tuple[int, int]:
    """Past a steep body the spacecraft's L is not the body's, so the least count may be ±1."""
    first, last = aimed_span(leg)
    least = -math.floor((last - first) / TURN)
    low, high = (leg.revs_min, leg.revs_max) if leg.revs_max >= 0 else (0, int(MAX_REVS))
    return (max(low, least) if low else least), high


def _period(leg: Leg) -> float:
    """The shorter period of the two aimed orbits, but no more than a circle's at either end."""
    radius, speed = np.linalg.norm(aimed_states(leg).reshape(2, 2, 3), axis=2).T
    over_axis = np.maximum(2 / radius - speed**2 / leg.mu_km3_s2, 1 / radius).max()
    return float(TURN * (over_axis * leg.orbits[0, 0]) ** -1.5)


def _first_counts(leg: Leg) -> list[int]:
    """The count that `fuel` chooses, with more thrust if it must, and two to each side."""
    start, end = aimed_states(leg)
    aimed, (first, last) = replace(leg, start=start, end=end).ends, aimed_span(leg)
    centre = round(float(natural_revs(aimed)) + (aimed.sweep - (last - first)) / TURN)
    model = Model("fuel")
    for boost in BOOSTS:
        results = host_backend().run(model, boosted(leg, boost).batch())
        if results["status"][0] == Status.OK:
            centre = int(results["revs"][0])
            break
    centre = int(np.clip(centre, *_limits(leg)))
    return [centre + step for step in (0, 1, -1, 2, -2)]
