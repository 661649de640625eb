"""From a quest to its best few tours."""

from dataclasses import dataclass, field, replace

from gpushape.costing.choice import log
from gpushape.errors import GpushapeError
from gpushape.mission.link import Meeting
from gpushape.solve.parallel import Progress, map_legs
from gpushape.tours.picking.beam import Beam
from gpushape.tours.picking.chain import Chain
from gpushape.tours.picking.detours import detoured
from gpushape.tours.picking.finds import Finds, standing, tour_differs
from gpushape.tours.picking.mending import filled, mended
from gpushape.tours.picking.obstacles import what_stood_in_the_way
from gpushape.tours.picking.proving import Proof, proved
from gpushape.tours.picking.routes import RouteSet
from gpushape.tours.picking.timing import retimed
from gpushape.tours.picking.workshop import Workshop

BEAM_SHARE = 0.8  # of the work, for the progress bar
DETOUR_WIDTH, LEAST_DETOUR_WIDTH = 1.5, 16  # times the root of the beam's, and a number
GUIDES = 3  # tours that are tried with detours, at the least
WIDTH_A_GUIDE, MOST_GUIDES = 700, 100
FAILURES_BORNE = 12  # routes that may fail their proof, beyond the number of tours wanted


@dataclass(eq=False)
class Picking:
    """One search. If it is stopped, `so_far` has what it had found."""

    workshop: Workshop
    width: int
    wanted: int
    exactly: bool
    progress: Progress | None = None
    proofs: list[Proof] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._guides = min(max(self.width // WIDTH_A_GUIDE, GUIDES), MOST_GUIDES)
        distinct = max(self.wanted, self._guides)
        self._beam = Beam.of(self.workshop, self.width, distinct, self._advance)
        self._done = 0

    def run(self) -> list[Proof]:
        """Distinct tours, best first. If there is none, a GpushapeError says why."""
        beam = self._beam
        if self.progress:
            self.progress(0, 1)
        self._search()
        if beam.finds and self.workshop.quest.meeting is Meeting.FLYBY:
            self._mend()
        elif beam.finds:
            self._improve()
        if self.progress and self._done:
            self.progress(self._done, self._done)
        if not beam.finds:
            raise GpushapeError(what_stood_in_the_way(beam))
        log.info("Polishing the best tours%s.", ", and solving them exactly" * self.exactly)
        failures = self._prove(quickly=False)
        if not self.proofs:
            raise GpushapeError(
                f"No tour that was found can be flown. In the best, {failures[0]}. A wider --beam "
                "may find others."
            )
        return self._tours()

    def so_far(self) -> list[Proof]:
        """The tours that are finished or else, by the model, the best that was met."""
        if not self.proofs:
            self._prove(quickly=True)
        return self._tours()

    def _search(self) -> None:
        """The cheapest tour is sought once a narrow beam in a hurry has shown what hops cost."""
        beam = self._beam
        if self.workshop.quest.seeks_cheapest:
            pilot = replace(beam, width=max(self.width // 4, 1), advance=lambda *_: None)
            pilot.run(pilot.starts())
            if beam.finds:
                beam.merit = replace(pilot.merit, shortest_days=0.0, thrifty=True)
        beam.run(beam.starts())

    def _improve(self) -> None:
        """Polish the best tours' epochs, and try detours from them."""
        finds, guides = self._beam.finds, self._guides
        width = max(int(DETOUR_WIDTH * self.width**0.5), LEAST_DETOUR_WIDTH)
        for tours in finds.leading():
            finds.offer(retimed(self.workshop, tours, 1.0))
        for number, guide in enumerate(finds.distinct()[:guides]):
            beam = replace(self._beam, width=width, advance=lambda *_: None)
            for routes in detoured(self.workshop, guide, beam.merit, width):
                beam.run(routes)
            self._report(width * guide.legs, BEAM_SHARE + (1 - BEAM_SHARE) * (number + 1) / guides)
        for tours in finds.leading():
            finds.offer(retimed(self.workshop, tours, 1.0))

    def _mend(self) -> None:
        """Put chains that can be flown, and that have room for no more, in the routes' place."""
        quest, rough = self.workshop.quest, self._beam.finds
        finds, routes = Finds(quest, self.wanted), rough.distinct()
        routes += rough.ranked()[1:GUIDES]

        def sound(route: RouteSet) -> RouteSet:
            chain = mended(Chain.of(quest, route))
            return route[:0] if chain is None else filled(self.workshop, chain).weighed

        def report(done: int, total: int) -> None:
            self._report(1, BEAM_SHARE + (1 - BEAM_SHARE) * done / total)

        for route in map_legs(sound, routes, threads=self.workshop.threads, progress=report):
            finds.offer(route)
        self._beam.finds = finds or rough

    def _prove(self, quickly: bool) -> list[str]:
        """Add to `proofs` until there are enough, and say what was wrong with the others."""
        failures, wanted = list[str](), 1 if quickly else self.wanted
        for route in self._beam.finds.ranked():
            if len(self.proofs) == wanted or len(failures) > wanted + FAILURES_BORNE:
                break
            if tour_differs(route, (proof.route for proof in self.proofs)):
                proof = proved(self.workshop, route, self.exactly and not quickly, not quickly)
                if proof is None:
                    failures.append("the legs of its flybys cannot be joined")
                elif not proof.holds:
                    leg = proof.legs[-1]
                    failures.append(
                        f"{leg.leg.name} has the status {leg.status.label}: {leg.status.advice}"
                    )
                else:
                    self.proofs.append(proof)
        return failures

    def _tours(self) -> list[Proof]:
        ranked = sorted(self.proofs, key=lambda proof: standing(proof.route), reverse=True)
        return ranked

    def _advance(self, routes: RouteSet, share: float) -> None:
        self._report(len(routes), BEAM_SHARE * share)

    def _report(self, routes: int, share: float) -> None:
        self._done += routes
        if self.progress:
            self.progress(self._done, 1 + int(self._done / min(max(share, 0.01), 1.0)))
