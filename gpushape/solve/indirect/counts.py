"""The search of one leg: which revolution counts to solve, and what to try when a guess fails."""

import math
from dataclasses import dataclass, field

import numpy as np

from gpushape.backends import host_backend
from gpushape.kernels.columns import MAX_REVS
from gpushape.kernels.ends import natural_revs
from gpushape.kernels.fuel.settle import NO_DV
from gpushape.kernels.models import Model
from gpushape.mission.leg import Leg
from gpushape.solve.indirect import attempts
from gpushape.solve.indirect.attempts import Outcome
from gpushape.solve.indirect.leads import BOOSTS, CLOSE, SETTLED_GAP, Lead, lead_for
from gpushape.solve.indirect.newton import Budget
from gpushape.solve.indirect.roots import Root
from gpushape.solve.indirect.shooting import Shooting
from gpushape.solve.indirect.sizing import HOPELESS, Shortfall
from gpushape.status import Status

IMPULSIVE = 0.04  # an engine that burns for less of the time is approached from a weaker one
ENERGY_EXCESS = 1.6  # the path of least energy seldom costs more than this many times the optimum
CLEARLY_ABOVE = 1.05  # a path that costs this many times an estimate is no answer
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
    complete: bool = False

    def run(self, hint: int, random: np.random.Generator) -> None:
        """Solve the likely counts, and go on to each side while the best is at the edge."""
        counts = self._allowed(*_first_counts(self.leg), hint)
        for revs in counts:
            if coast := attempts.coasting(Shooting(self.leg, revs)):
                self.paths[revs] = coast
                return
        while counts:
            self._explore(counts)
            beside = self._allowed(*(n + step for n in self._leader for step in (1, -1)))
            counts = [revs for revs in beside if revs not in self.leads]
        for revs in self._hopeful[:2]:
            for _ in range(attempts.RANDOM_TRIES):
                if not self._is_open(revs):
                    break
                self._note(
                    revs, attempts.from_random(Shooting(self.leg, revs), random, self.budget)
                )
        self.complete = True

    @property
    def optimum(self) -> Root | None:
        """The cheapest path, unless a clearly cheaper one is known to exist."""
        leads = (lead for lead in self.leads.values() if lead and lead.problem.boost == 1)
        bar = CLEARLY_ABOVE * min((lead.path.dv for lead in leads), default=math.inf) + NO_DV
        best = self._best
        return best if best and best.gap < SETTLED_GAP and best.dv < bar else None

    @property
    def shortfall(self) -> Shortfall | None:
        """The least boost that a count needs, if every count that could be followed needs one."""
        undecided = (self.followed - self.needs.keys()) | {
            n for n in self._hopeful if self.leads[n]
        }
        if self.paths or undecided or not self.complete:
            return None
        return min(self.needs.values(), default=None)

    def _explore(self, counts: list[int]) -> None:
        self.leads.update((revs, lead_for(self.leg, revs, (1.0,))) for revs in counts)
        self._follow_leads(counts)
        unfollowed = self._follow_blends(counts)
        if not self.paths:
            close = [n for n in counts if n in self.needs and self.needs[n].boost < self._hopeless]
            again = [revs for revs in unfollowed + close if self.leads[revs] is None]
            self.leads.update((revs, lead_for(self.leg, revs, BOOSTS[1:])) for revs in again)
            self._follow_leads(again)

    def _follow_leads(self, counts: list[int]) -> None:
        leads = [lead for revs in counts if (lead := self.leads[revs])]
        leads.sort(key=lambda lead: (lead.problem.boost, lead.path.dv))
        order = [attempts.from_lead, attempts.from_weaker]
        for attempt in order[::-1] if leads and leads[0].busy < IMPULSIVE else order:
            for lead in leads:
                if self._is_open(lead.problem.revs):
                    self._note(lead.problem.revs, attempt(lead, self.budget, self._hopeless))

    def _follow_blends(self, counts: list[int]) -> list[int]:
        """Solve the open counts without `fuel`. Returns those that this says nothing about.

        Once there is a path, a count that `fuel` left blank is tried only beside it.
        """
        counts = [revs for revs in counts if self._is_open(revs)]
        if self.paths:
            counts = [n for n in counts if self.leads[n] or abs(n - self._leader[0]) == 1]
        problems = (Shooting(self.leg, revs) for revs in counts)
        roots = [attempts.least_energy(x, self.budget, bool(self.paths)) for x in problems]
        cheap = (root for root in roots if root and root.dv < ENERGY_EXCESS * self._dv)
        for root in sorted(cheap, key=lambda root: root.thrust_bound):
            if root.dv < ENERGY_EXCESS * self._dv:
                self.followed.add(root.problem.revs)
                self._note(root.problem.revs, attempts.finished(root, self._hopeless, self.budget))
        return [revs for revs in counts if revs not in self.paths and revs not in self.needs]

    def _is_open(self, revs: int) -> bool:
        """Whether more work on a count may give a better answer."""
        lead, path, need = self.leads[revs], self.paths.get(revs), self.needs.get(revs)
        if lead and lead.path.dv >= CLOSE * self._dv:
            return False
        if path:
            return not (lead.is_met_by(path) if lead else path.gap < SETTLED_GAP)
        return need is None or (need.boost < self._hopeless and revs not in self.second_looks)

    def _note(self, revs: int, found: Outcome) -> None:
        if isinstance(found, Root):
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
    def _hopeless(self) -> float:
        """The boost past which a branch is of no interest."""
        least = min((need.boost for need in self.needs.values()), default=math.inf)
        return HOPELESS if self.paths else min(HOPELESS * least, WORTH_SIZING)

    @property
    def _hopeful(self) -> list[int]:
        """The open counts where `fuel` nearly has a path, or all if nothing else is known."""
        if not self.paths and not self.needs:
            return sorted(self.leads, key=lambda revs: self.leads[revs] is None)
        near = (n for n, lead in self.leads.items() if lead and lead.problem.boost < HOPELESS)
        return [revs for revs in near if revs not in self.needs and self._is_open(revs)]


def _limits(leg: Leg) -> tuple[int, int]:
    return (leg.revs_min, leg.revs_max) if leg.revs_max >= 0 else (0, int(MAX_REVS))


def _first_counts(leg: Leg) -> list[int]:
    """The count that `fuel` chooses, with more thrust if it must, and two to each side."""
    centre, model = round(float(natural_revs(leg.ends))), Model("fuel")
    for boost in BOOSTS:
        results = host_backend().run(model, leg.flown_with(thrust_n=leg.thrust_n * boost).batch())
        if results["status"][0] == Status.OK:
            centre = int(results["revs"][0])
            break
    centre = int(np.clip(centre, *_limits(leg)))
    return [centre + step for step in (0, 1, -1, 2, -2)]
