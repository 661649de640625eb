"""From routes to their best missions."""

import threading
from dataclasses import dataclass, field, replace

import numpy as np

from gpushape.backends import host_backend
from gpushape.backends.base import Backend
from gpushape.costing.choice import log
from gpushape.errors import GpushapeError
from gpushape.kernels.models import Model
from gpushape.solve.parallel import Progress, map_legs
from gpushape.tours.assists.chart import Chart
from gpushape.tours.assists.missions import (
    Voyage,
    distinct_rows,
    shortlist,
    warn_of_open_orbits,
    why_unflown,
)
from gpushape.tours.assists.polishing import eased, polished
from gpushape.tours.assists.race import Race
from gpushape.tours.assists.request import Assists
from gpushape.tours.assists.route import Route
from gpushape.tours.assists.schedule import Meter, Schedule
from gpushape.tours.assists.scoring import Scoring
from gpushape.tours.search.costing import epochs_of
from gpushape.tours.search.request import Approach
from gpushape.tours.search.run import best_tour, finer

# A route that costs this many times the best goes on with fewer islands, by the second factor.
TRAILING, TRAILING_FEWER = 1.25, 3
LENIENT_ROUNDS = 3  # in which a mission that cannot be flown may lead


@dataclass(eq=False)
class Hunt:
    """A search over several routes. After an interrupt, `so_far` still gives what it had."""

    routes: list[Route]
    model: Model
    request: Assists
    backend: Backend
    threads: int | None = None
    progress: Progress | None = None
    _rivals: list[Voyage] = field(default_factory=list)
    _races: list[Race] = field(default_factory=list)
    _found: list[Voyage] = field(default_factory=list)
    _exact: list[Voyage] = field(default_factory=list)

    def run(self) -> list[Voyage]:
        """The best distinct missions, best first. If none can be flown, an error says why."""
        self._race()
        finalists = (polished(race, self.model, self.threads) for race in self._finalists())
        self._found = [mission for own in finalists for mission in own]
        self._rivals = self._by_the_grid()
        if not (best := shortlist([*self._found, *self._rivals], self.request.top)):
            raise GpushapeError(
                "No mission that was found in these windows can be flown. The nearest is "
                f"{self._found[0].chart.route.name}, where {why_unflown(self._found[0])}. Wider "
                "windows may help too."
            )
        if self.request.optimize:
            best = self._optimized(shortlist(self._found, self.request.top))
        flown = {one.chart.route for one in (*self._found, *self._rivals) if one.flies}
        for route in (race.chart.route for race in self._races if race.chart.route not in flown):
            log.info("%s: no mission was found that can be flown.", route.name)
        warn_of_open_orbits(best[0].legs)
        return best

    def so_far(self) -> list[Voyage]:
        """The same, of what an interrupted run had found. They are all estimates, or none is."""
        top = self.request.top
        if self._exact:
            return shortlist([*self._exact, *self._rivals], top)
        found = self._found or [
            Voyage.estimated(race.chart, point, finer(self.model))
            for race in self._leading(top)
            for point in race.ranked.best[: 2 * top]
        ]
        return shortlist(found, top)

    def _race(self) -> None:
        plan = Schedule.of(len(self.routes), self.request.top)
        meter, model = Meter(plan.total, self.progress), replace(self.model, min_thrust=False)
        log.info("Searching %d sequence(s) of bodies, %s model.", len(self.routes), model.name)
        seeds = np.random.SeedSequence(self.request.seed).spawn(len(self.routes))
        for route, seed in zip(self.routes, seeds, strict=True):
            scoring = Scoring(Chart(route), model, self.backend)
            random, islands = np.random.default_rng(seed), plan.rounds[0].islands
            self._races.append(Race.start(scoring, islands, plan.draws, random, meter.tick))
        for number, step in enumerate(plan.rounds):
            self._races = self._leading(step.routes)
            lead = self._races[0].least
            for race in self._races:
                trails = number > 0 and race.least > TRAILING * lead
                if number >= LENIENT_ROUNDS:
                    race.insist_on_flying()
                race.cull(max(step.islands // TRAILING_FEWER, 1) if trails else step.islands)
                if step.copied and not trails:
                    race.add_moved_copies(step.copied)
                race.evolve(step.generations)
        meter.finish()

    def _by_the_grid(self) -> list[Voyage]:
        """The direct flight as a plain search finds it, so that this one is never worse."""
        if (route := self.routes[0]).gravities:
            return []
        approach = Approach.of(seed=self.request.seed, optimize=self.request.optimize)
        log.info("Searching for the direct flight on a grid too.")
        try:
            legs = best_tour(
                route.tour, self.model, approach, host_backend(self.threads), self.threads
            )
        except GpushapeError:
            return []
        epochs = epochs_of(legs)
        if np.ptp(epochs) > route.tour.max_tof_days:
            log.info("That takes longer than the mission may, and is left out.")
            return []
        chart = next(race.chart for race in self._races if race.chart.route is route)
        point = np.pad(epochs, (0, len(chart.steps) - len(epochs)))  # its legs hold its launch
        return [Voyage(chart, point, legs)]

    def _leading(self, count: int) -> list[Race]:
        """The best races, and the direct flight's wherever it stands."""
        ranked = sorted(self._races, key=lambda race: race.least)
        return [race for n, race in enumerate(ranked) if n < count or not race.chart.assists]

    def _finalists(self) -> list[Race]:
        """The races that are to be listed, each with only the islands that may be."""
        races = self._leading(self.request.top)
        for race in races:
            islands, spare = race.ranked, self.request.top - len(races)
            race.islands = islands[distinct_rows(race.chart, islands.best)[: max(spare, 0) + 2]]
        return races

    def _optimized(self, estimates: list[Voyage]) -> list[Voyage]:
        from gpushape.tours.assists.exact import Descent, solved

        descents, stop, seed = list[Descent](), threading.Event(), self.request.seed

        def optimum(estimate: Voyage) -> Voyage:
            mission = solved(estimate, seed)
            if not mission.flies and (easier := eased(estimate, self.model, seed)).flies:
                mission = solved(easier, seed)
            if not mission.flies:
                log.info("No optimum was found beside %s.", estimate)
                return mission
            descents.append(descent := Descent(mission, seed, stop))
            log.info("Solved %s.", descent.run())
            return descent.best

        if estimates:
            log.info("The %s model's best is %s.", self.model.name, estimates[0])
            log.info("Solving %d mission(s) exactly, and freeing them.", len(estimates))
        try:
            optima = map_legs(optimum, estimates, threads=self.threads)
        finally:
            stop.set()
            self._exact = [descent.best for descent in descents]
        if chosen := shortlist([*optima, *self._rivals], self.request.top):
            return chosen
        failed = optima[0].legs[-1]
        raise GpushapeError(
            f"No mission could be solved exactly. In the model's best, {failed.leg.name} has the "
            f"status {failed.status.label}: {failed.status.advice}. Of the models only fuel knows "
            "the thrust limit. Leave out --optimize for the estimate."
        )
