"""Waiting on a cluster without ever hanging, and saying what went wrong with it."""

import asyncio
import time
from collections.abc import Iterator, Mapping
from concurrent import futures
from contextlib import contextmanager
from typing import Any

from distributed import Client, Future, KilledWorker
from distributed.comm import CommClosedError

from gpushape.costing.choice import log
from gpushape.errors import GpushapeError
from gpushape.version import VERSION

_POLL_SECONDS = 0.5


class Watcher:
    """Follows the workers as they come and go, and gives up after `wait_s` with none."""

    def __init__(self, client: Client, wait_s: float) -> None:
        self._client, self._wait_s = client, wait_s
        self._workers: dict[str, int] = {}
        self._next_look = 0.0

    def workers(self) -> dict[str, int]:
        """The threads of each worker by its address, at most a moment ago. It is never empty."""
        if time.monotonic() >= self._next_look:
            self._workers = self._look() or self._wait_for_one()
            self._next_look = time.monotonic() + _POLL_SECONDS
        return self._workers

    def fetch(self, task: Future) -> futures.Future[Any]:
        """Begin to bring a result here. A blocking `gather` would wait for ever for a worker."""

        async def bring() -> Any:
            await task.exception()  # a `gather` that is cancelled while it waits logs tracebacks
            return await self._client.gather(task, asynchronous=True)

        return self._begin(bring())

    def result(self, fetching: futures.Future[Any]) -> Any:
        """What a step gave."""
        while not fetching.done():
            if futures.wait([fetching], _POLL_SECONDS).not_done:
                self.workers()
        with cluster_errors():
            version, value = fetching.result()
        check_versions({"that has just joined": version})
        return value

    def _begin(self, coroutine: Any) -> futures.Future[Any]:
        loop: Any = self._client.loop
        return asyncio.run_coroutine_threadsafe(coroutine, loop.asyncio_loop)

    def _look(self) -> dict[str, int]:
        with cluster_errors():
            asking = self._begin(self._client.nthreads(asynchronous=True))
            while futures.wait([asking], _POLL_SECONDS).not_done:
                if self._client.status != "running":
                    asking.cancel()
                    break
            return asking.result()

    def _wait_for_one(self) -> dict[str, int]:
        log.info("Waiting up to %g s for a worker.", self._wait_s)
        deadline = time.monotonic() + self._wait_s
        while (left := deadline - time.monotonic()) > 0:
            time.sleep(min(left, _POLL_SECONDS))
            if workers := self._look():
                return workers
        address = self._client.scheduler.address
        raise GpushapeError(
            f"The scheduler at {address} has had no workers for {self._wait_s:g} s; start some, as "
            f"in `dask worker {address}`, or allow longer with --wait."
        )


def check_versions(versions: Mapping[str, str | None]) -> None:
    """Refuse workers, given by name, whose models may differ from those of this process."""
    others = {name: version for name, version in versions.items() if version != VERSION}
    if others:
        name, version = next(iter(others.items()))
        more = f" (and {len(others) - 1} more differ)" * (len(others) > 1)
        raise GpushapeError(
            f"The worker {name} has {f'gpushape {version}' if version else 'no gpushape'}{more}, "
            f"and this is {VERSION}; install gpushape=={VERSION} for each worker, and restart it."
        )


@contextmanager
def cluster_errors() -> Iterator[None]:
    """Put Dask's failures, and a worker's, in gpushape's terms."""
    try:
        yield
    except GpushapeError:
        raise
    except KilledWorker as error:
        raise GpushapeError(
            f"{error.allowed_failures + 1} workers died on one block, the last at "
            f"{error.last_worker.address}; see their logs, and give them more memory or time."
        ) from None
    except (futures.CancelledError, CommClosedError, ConnectionError, TimeoutError):
        raise GpushapeError(
            "The scheduler was lost, or it cancelled the work; check that it is still running."
        ) from None
    except Exception as error:  # anything can go wrong on another machine
        raise GpushapeError(
            f"The cluster failed ({type(error).__name__}: {error}); see the logs of its scheduler "
            "and workers."
        ) from error
