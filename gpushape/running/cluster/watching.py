"""Waiting on a cluster without ever hanging."""

import asyncio
import math
import time
from collections.abc import Callable, Coroutine
from concurrent import futures
from functools import partial
from typing import Any

from distributed import Client, Future

from gpushape.costing.choice import log
from gpushape.errors import GpushapeError
from gpushape.running.cluster.diagnosis import Diagnosis
from gpushape.running.cluster.versions import check_python, check_versions

_POLL_SECONDS = 0.5
# However short `--wait` is, an answer may take this long: a busy machine pauses for a second or so.
_LEAST_ANSWER_SECONDS = 3.0
# A question to all workers is dropped after this long, so that a frozen one holds up nothing.
_WORKERS_ANSWER_SECONDS = 5.0


class Watcher:
    """Follows the workers as they come and go. It gives up after `wait_s` with none of them, or
    with no word from the scheduler. Call `begin` before any task is sent.
    """

    def __init__(self, client: Client, wait_s: float) -> None:
        scheduler: Any = client.scheduler
        self._client, self._wait_s, self._address = client, wait_s, scheduler.address
        self._workers: dict[str, int] = {}
        self._next_look = 0.0
        self.diagnosis = Diagnosis(self._address)
        self._left_before: set[str] = set()

    def begin(self) -> None:
        """Note what each worker has installed, since the first task kills one that differs much."""
        self._left_before = set(self._departed())
        self._note_software()

    def workers(self) -> dict[str, int]:
        """The threads of each worker by its address, at most a moment ago. It is never empty."""
        if time.monotonic() >= self._next_look:
            before, self._workers = self._workers, self._look() or self._wait_for_one()
            if self._workers.keys() - before.keys() - self.diagnosis.software.keys():
                self._note_software()
            self._next_look = time.monotonic() + _POLL_SECONDS
        return self._workers

    def check_gpushape(self, version: Callable[[], str | None]) -> None:
        """Have each worker run `version`. One that is too busy is checked by its first task."""
        asking = partial(self._client.run, version, on_error="return", asynchronous=True)
        found = self._answer(asking, _WORKERS_ANSWER_SECONDS) or {}
        check_versions({f"at {a}": v for a, v in found.items() if not isinstance(v, Exception)})

    def fetch(self, task: Future) -> futures.Future[Any]:
        """Begin to bring a result here. A blocking `gather` would wait for ever for a worker."""

        async def bring() -> Any:
            await task.exception()  # a `gather` that is cancelled while it waits logs tracebacks
            return await self._client.gather(task, asynchronous=True)

        return self._on_loop(bring())

    def result(self, fetching: futures.Future[Any]) -> Any:
        """What a step gave."""
        while not fetching.done():
            if futures.wait([fetching], _POLL_SECONDS).not_done:
                self.workers()
        with self.diagnosis.errors():
            version, value = fetching.result()
        check_versions({"that has just joined": version})
        return value

    def _on_loop(self, coroutine: Coroutine[Any, Any, Any]) -> futures.Future[Any]:
        loop: Any = self._client.loop
        return asyncio.run_coroutine_threadsafe(coroutine, loop.asyncio_loop)

    def _answer(self, question: Callable[[], Any], seconds: float) -> Any:
        """What an asynchronous call of the client gives, or None if that takes too long."""

        async def ask() -> Any:
            return await question()

        asking = self._on_loop(ask())
        # Counted and not timed, so that a pause of this process is not laid to the other.
        for _ in range(math.ceil(seconds / _POLL_SECONDS)):
            if futures.wait([asking], _POLL_SECONDS).done or self._client.status != "running":
                asking.cancel()
                with self.diagnosis.errors():
                    return asking.result()
        asking.cancel()
        return None

    def _from_scheduler(self, question: Callable[[], Any]) -> Any:
        seconds = max(self._wait_s, _LEAST_ANSWER_SECONDS)
        if (answer := self._answer(question, seconds)) is None:
            raise GpushapeError(
                f"The scheduler at {self._address} has not answered for {seconds:g} s; check that "
                "it is still running, or allow longer with --wait."
            )
        return answer

    def _look(self) -> dict[str, int]:
        return self._from_scheduler(partial(self._client.nthreads, asynchronous=True))

    def _departed(self) -> list[str]:
        """The workers that the scheduler has lost, which includes any that we never saw."""
        events = self._from_scheduler(partial(self._client.get_events, "all"))
        removals = (event for _, event in events if event.get("action") == "remove-worker")
        return [e["worker"] for e in removals if e["worker"] not in self._left_before]

    def _note_software(self) -> None:
        if reports := self._answer(self._client.get_versions, _WORKERS_ANSWER_SECONDS):
            self.diagnosis.software |= {**reports["workers"], self._address: reports["scheduler"]}
            check_python(reports["workers"])

    def _wait_for_one(self) -> dict[str, int]:
        log.info("Waiting up to %g s for a worker.", self._wait_s)
        deadline = time.monotonic() + self._wait_s
        while (left := deadline - time.monotonic()) > 0:
            time.sleep(min(left, _POLL_SECONDS))
            if workers := self._look():
                return workers
        raise GpushapeError(self.diagnosis.why_no_worker(self._departed(), self._wait_s))
