"""Feeding blocks to a cluster, and taking their results back in order."""

import itertools
import uuid
import warnings
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from dataclasses import astuple, dataclass
from typing import Any, Self

from distributed import Client, Future

from gpushape.costing.choice import log
from gpushape.costing.costs import Results
from gpushape.errors import GpushapeWarning
from gpushape.running.cluster.watching import Watcher
from gpushape.running.cluster.worker import pack_job, portable_tasks
from gpushape.running.plan import Plan
from gpushape.running.runner import run_blocks
from gpushape.store.blocks import Block
from gpushape.version import VERSION

# Blocks in flight for each worker thread: one running, one at hand, and two so that a slow block
# does not idle the rest. Over two, Dask also queues them for whichever worker is free.
BLOCKS_A_THREAD = 4
# Finished blocks stay on their workers until they are among this many next to be stored, so the
# writer's memory does not grow with the cluster.
_FETCHED_AHEAD = 4
# Dask spends some 10 ms on a block, a tenth of what a CPU thread spends on a backend's own block
# of `fuel`. So blocks are up to this many times larger, while their results stay near 15 MB.
_MOST_GROWTH, _MOST_GROWN = 32, 1 << 19
# Towards the end they shrink, so that all workers finish together, down to this share of it.
_SMALLEST_SHARE = 1 / 2


@dataclass
class _Flight:
    task: Future
    fetching: futures.Future[Any] | None = None


class ClusterEngine:
    """Call `start` first. Dask computes a lost worker's blocks again, to the same values."""

    def __init__(self, client: Client, wait_s: float) -> None:
        self._client, self._watcher = client, Watcher(client, wait_s)
        self._version, self._step = portable_tasks()
        self._name, self._numbers = f"gpushape-{uuid.uuid4().hex}", itertools.count()
        self._flights: deque[_Flight] = deque()
        self._setup: list[Future] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Leave nothing of this run on a cluster that outlives it."""
        for flight in self._flights:
            if flight.fetching:
                flight.fetching.cancel()
        for task in (*(flight.task for flight in self._flights), *self._setup):
            task.release()

    def start(self, plan: Plan, backend: str, threads: int) -> None:
        """Send the plan, and have every worker check its version and compile."""
        self._plan = plan
        self._watcher.begin()
        with self._watcher.diagnosis.errors(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # A task and not `scatter`, so that it outlives the workers that hold it. It is sent
            # before any worker is awaited, since an adaptive cluster starts them only for work.
            self._job = self._client.submit(
                bytes, pack_job(plan, backend, threads), key=f"{self._name}-plan"
            )
        self._setup.append(self._job)
        workers = self._watcher.workers()
        self._watcher.check_gpushape(self._version)
        for address in workers:
            self._setup += self._submit("warm_up", [()], workers=address, allow_other_workers=True)
        answers = [self._watcher.result(self._watcher.fetch(task)) for task in self._setup[1:]]
        backends, sizes, warned = zip(*answers, strict=True)
        self.block_size = min(sizes)
        for description, count in Counter(backends).items():
            log.info("Backend of %d worker%s: %s.", count, "s" * (count > 1), description)
        for message in dict.fromkeys(itertools.chain(*warned)):
            warnings.warn(f"On a worker: {message}", GpushapeWarning, stacklevel=2)

    def compute(self, block: Block) -> Results:
        """One block."""
        (task,) = self._submit("compute", [astuple(block)])
        return self._watcher.result(self._watcher.fetch(task))

    def run(
        self, start: int, store: Callable[[Block, Results], None], report: Callable[[Block], object]
    ) -> None:
        """Every block from candidate number `start` on, stored in order."""
        # The same blocks twice over: `waiting` runs ahead of `due` by those in flight.
        waiting, due = itertools.tee(self._blocks(start))
        run_blocks(due, lambda block: block, lambda _: self._take_next(waiting), store, report)

    def _blocks(self, start: int) -> Iterator[Block]:
        while start < self._plan.size:
            left = self._plan.size - start
            asked = self._block_size(left)
            # A plan that skips cells makes larger blocks than it is asked for, which must not
            # leave other workers idle.
            fair = max(left / self._most_in_flight(), asked * self._plan.model.spline.slots)
            block = next(self._plan.blocks(asked, start))
            while block.stop - start > fair and (asked := asked // 2):
                block = next(self._plan.blocks(asked, start))
            yield block
            start = block.stop

    def _block_size(self, left: int) -> int:
        own = self.block_size
        largest = max(own, min(_MOST_GROWTH * own, _MOST_GROWN))
        share = left / self._plan.model.spline.slots / self._most_in_flight()
        return max(1, int(min(largest, max(share, _SMALLEST_SHARE * own))))

    def _most_in_flight(self) -> int:
        return BLOCKS_A_THREAD * sum(self._watcher.workers().values())

    def _take_next(self, waiting: Iterator[Block]) -> Results:
        room = max(0, self._most_in_flight() - len(self._flights))
        if blocks := list(itertools.islice(waiting, room)):
            # The oldest first, or a block that is tried again would hold up all behind it.
            tasks = self._submit("compute", [*map(astuple, blocks)], priority=-blocks[0].start)
            self._flights.extend(map(_Flight, tasks))
        for flight in itertools.islice(self._flights, _FETCHED_AHEAD):
            flight.fetching = flight.fetching or self._watcher.fetch(flight.task)
        assert self._flights[0].fetching is not None
        results = self._watcher.result(self._flights[0].fetching)
        self._flights.popleft().task.release()
        return results

    def _submit(self, name: str, arguments: Sequence[tuple], **placing: Any) -> list[Future]:
        keys = [(f"{self._name}-{name}", next(self._numbers)) for _ in arguments]
        with self._watcher.diagnosis.errors():
            return self._client.map(
                self._step, arguments, key=keys, job=self._job, name=name, needed=VERSION, **placing
            )
