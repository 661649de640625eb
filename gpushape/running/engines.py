"""Where a plan's blocks are computed: in this process, or on a Dask cluster."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Protocol

from gpushape.costing.choice import choose_backend
from gpushape.costing.costs import Results
from gpushape.interrupts import noticing_interrupts
from gpushape.running.placement import Placement
from gpushape.running.plan import Plan
from gpushape.running.runner import run_blocks
from gpushape.store.blocks import Block

Store = Callable[[Block, Results], None]
Report = Callable[[Block], object]


class BlockEngine(Protocol):
    """Gives what is `kept` of the blocks of one plan."""

    block_size: int  # as many runs of the kernel as suit one backend

    def compute(self, block: Block) -> Results:
        """One block."""

    def run(self, start: int, store: Store, report: Report) -> None:
        """Every block from candidate number `start` on, stored in order."""


class LocalEngine:
    """One backend, with blocks prepared and stored on threads beside it."""

    def __init__(self, plan: Plan, placement: Placement) -> None:
        self._plan = plan
        self._backend = choose_backend(placement.backend, plan.precision, placement.threads)
        with noticing_interrupts():
            plan.warm_up(self._backend)
        self.block_size = self._backend.block_size(plan.model)

    def compute(self, block: Block) -> Results:
        return self._plan.kept(block, self._plan.compute(self._backend, block))

    def run(self, start: int, store: Store, report: Report) -> None:
        plan = self._plan
        run_blocks(
            plan.blocks(self.block_size, start),
            prepare=partial(plan.batch, self._backend),
            compute=partial(plan.run, self._backend),
            store=lambda block, results: store(block, plan.kept(block, plan.finish(results))),
            report=report,
        )


@contextmanager
def open_engine(plan: Plan, placement: Placement) -> Iterator[BlockEngine]:
    """An engine that has run the kernel once: one that cannot must fail before a file is lost."""
    if placement.is_local:
        yield LocalEngine(plan, placement)
        return
    from gpushape.running.cluster.connecting import connect
    from gpushape.running.cluster.engine import ClusterEngine

    with (
        connect(placement) as (client, threads),
        ClusterEngine(client, placement.patience_s) as engine,
    ):
        engine.start(plan, placement.backend, threads)
        yield engine
