"""Solving many legs at once."""

import contextlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from gpushape.errors import GpushapeError
from gpushape.interrupts import STOP_SIGNALS, noticing_interrupts

Item = TypeVar("Item")
Result = TypeVar("Result")
Progress = Callable[[int, int], object]

# A leg's matrices are too small to share out: BLAS threads only slow it, even when it runs alone.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def map_legs(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    threads: int | None = None,
    progress: Progress | None = None,
    processes: bool = False,
    finished: dict[int, Result] | None = None,
) -> list[Result]:
    """`function` of each item, in order. Use `processes` for one that holds the GIL.

    Results enter `finished` by position as they come, so a caller still has them after Ctrl-C.
    """
    items, results = list(items), {} if finished is None else finished
    workers = min(worker_count(threads), len(items))
    report = progress or (lambda done, total: None)
    with noticing_interrupts() as check_interrupt, threadpool_limits(1, "blas"):

        def keep(position: int, result: Result) -> None:
            results[position] = result
            report(len(results), len(items))
            check_interrupt()

        report(0, len(items))
        if workers <= 1:
            for position, item in enumerate(items):
                keep(position, function(item))
        else:
            with _pool(workers, processes) as pool:
                futures = {pool.submit(function, item): i for i, item in enumerate(items)}
                for future in as_completed(futures):
                    keep(futures[future], future.result())
    return [results[position] for position in range(len(items))]


def worker_count(threads: int | None) -> int:
    """The number that was asked for, or that of the cores which this process may use."""
    if threads is not None:
        return threads
    import loky

    return int(loky.cpu_count())


@contextmanager
def _pool(workers: int, processes: bool) -> Iterator[Executor]:
    if not processes:
        threads = ThreadPoolExecutor(workers, "gpushape-leg")
        try:
            yield threads
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
        return
    # Unlike multiprocessing, loky neither forks nor runs the caller's script again in each worker.
    import loky

    # Nothing is ever sent. The system closes our end when this process ends, however it does.
    lifeline, our_end = multiprocessing.Pipe(duplex=False)
    pool = loky.ProcessPoolExecutor(
        workers, initializer=_start_worker, initargs=(lifeline,), env=_ONE_THREAD
    )
    try:
        yield pool
    except BrokenProcessPool:
        raise GpushapeError(
            "A worker process died, perhaps for want of memory; try fewer --threads."
        ) from None
    finally:
        with lifeline, our_end:
            pool.shutdown(kill_workers=True)


def _start_worker(lifeline: Any) -> None:
    # A terminal or a supervisor signals the workers too, but that is the parent's to handle.
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, args=(lifeline,), daemon=True).start()


def _end_with_parent(lifeline: Any) -> None:
    with contextlib.suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)
