"""What runs on a worker. It needs no file: the plan comes once, and each block as three fields."""

import pickle
import threading
import warnings
import zlib
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from gpushape.backends import open_backend
from gpushape.backends.base import Backend
from gpushape.costing.costs import Results
from gpushape.errors import GpushapeWarning
from gpushape.running.plan import Plan
from gpushape.store.blocks import Block

_OPENING = threading.Lock()


def pack_job(plan: Plan, backend: str, threads: int) -> bytes:
    """All that a worker must know. Names shrink a great deal."""
    return zlib.compress(pickle.dumps((plan, backend, threads)), 1)


def portable_tasks() -> tuple[Callable[[], str | None], Callable[..., Any]]:
    """A function for a worker's version, and one that runs a step if the version is right.

    Being nested, they travel as code and not by name. So the scheduler needs no gpushape, and a
    worker that has another, or none, can say so in place of failing to unpickle a task.
    """

    def version() -> str | None:
        try:
            from gpushape.version import VERSION
        except ImportError:
            return None
        return VERSION

    def step(arguments: tuple, *, job: bytes, name: str, needed: str) -> tuple[str | None, Any]:
        if (found := version()) != needed:
            return found, None
        from gpushape.running.cluster import worker

        return found, getattr(worker, name)(job, *arguments)

    return version, step


def warm_up(job: bytes) -> tuple[str, int, list[str]]:
    """Compile the kernel. Gives the backend's description, its block size and any warnings."""
    with _OPENING, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", GpushapeWarning)
        plan, backend = _opened(job)
        plan.warm_up(backend)
    return (
        f"{backend.name} in {backend.precision} ({backend.reason})",
        backend.block_size(plan.model),
        [str(warning.message) for warning in caught if warning.category is GpushapeWarning],
    )


def compute(job: bytes, start: int, corner: tuple[int, ...], shape: tuple[int, ...]) -> Results:
    """What is kept of a block."""
    with _OPENING:
        plan, backend = _opened(job)
    block = Block(start, corner, shape)
    return plan.kept(block, plan.compute(backend, block))


@lru_cache(maxsize=4)  # runs may share a cluster
def _opened(job: bytes) -> tuple[Plan, Backend]:
    plan, backend, threads = pickle.loads(zlib.decompress(job))
    return plan, open_backend(backend, plan.precision, threads)
