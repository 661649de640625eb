"""Where a plan's blocks are computed: in this process, or on a Dask cluster."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, Protocol

from gpushape.scanning.cluster.request import read_request
from gpushape.scanning.costs import choose_backend
from gpushape.scanning.keeping import Results, kept
from gpushape.scanning.plan import Plan
from gpushape.scanning.runner import noticing_interrupts, run_blocks
from gpushape.store.blocks import Block

Store = Callable[[Block, Results], None]
Report = Callable[[Block], object]


class Engine(Protocol):
    """Gives what is `kept` of the blocks of one plan."""

    def compute(self, block: Block) -> Results:
        """One block."""

    def run(self, start: int, store: Store, report: Report) -> None:
        """Every block from candidate number `start` on, stored in order."""


class LocalEngine:
    """One backend, with blocks prepared and stored on threads beside it."""

    def __init__(self, plan: Plan, backend: Any, threads: Any) -> None:
        self._plan = plan
        self._backend = choose_backend(backend, plan.mission.precision, threads)
        with noticing_interrupts():
            self.compute(next(plan.blocks(1)))

    def compute(self, block: Block) -> Results:
        return kept(self._plan, block, self._plan.compute(self._backend, block))

    def run(self, start: int, store: Store, report: Report) -> None:
        plan = self._plan
        run_blocks(
            plan.blocks(self._backend.block_size(plan.mission.cost_model), start),
            prepare=plan.batch,
            compute=partial(plan.run, self._backend),
            store=lambda block, results: store(block, kept(plan, block, plan.finish(results))),
            report=report,
        )


@contextmanager
def open_engine(plan: Plan, options: Mapping[str, Any]) -> Iterator[Engine]:
    """An engine that has run the kernel once: one that cannot must fail before a file is lost."""
    request = read_request(options)
    if request is None:
        yield LocalEngine(plan, options.get("backend"), options.get("threads"))
        return
    from gpushape.scanning.cluster.connecting import connect
    from gpushape.scanning.cluster.engine import ClusterEngine

    with connect(request) as (client, threads), ClusterEngine(client, request.wait_s) as engine:
        engine.start(plan, request.backend, threads)
        yield engine
