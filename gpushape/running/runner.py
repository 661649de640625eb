"""Running blocks in order, with the kernel kept busy while others are prepared and stored."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from gpushape.interrupts import noticing_interrupts
from gpushape.store.blocks import Block

Prepared = TypeVar("Prepared")
Computed = TypeVar("Computed")

# Blocks that may wait for the disk. It bounds memory, and rides out a slow write.
_BACKLOG = 3


def run_blocks(
    blocks: Iterable[Block],
    prepare: Callable[[Block], Prepared],
    compute: Callable[[Prepared], Computed],
    store: Callable[[Block, Computed], None],
    report: Callable[[Block], object],
) -> None:
    """Take each block through the steps. `compute` and `report` run on the calling thread.

    Blocks are stored in order and none after a failure, so what is stored has no gaps. On Ctrl-C
    those already computed are stored first.
    """
    stored: deque[Future[None]] = deque()

    def store_after(before: Future[None] | None, block: Block, results: Computed) -> None:
        if before is not None:
            before.result()
        store(block, results)

    with (
        ThreadPoolExecutor(1, "gpushape-prepare") as preparer,
        ThreadPoolExecutor(1, "gpushape-store") as storer,
        noticing_interrupts() as check_interrupt,
    ):
        last: Future[None] | None = None
        for block, prepared in _one_ahead(blocks, lambda block: preparer.submit(prepare, block)):
            last = storer.submit(store_after, last, block, compute(prepared.result()))
            stored.append(last)
            while len(stored) > _BACKLOG or (stored and stored[0].done()):
                stored.popleft().result()
            report(block)
            check_interrupt()
        for future in stored:
            future.result()


def _one_ahead(
    blocks: Iterable[Block], start: Callable[[Block], Future[Prepared]]
) -> Iterator[tuple[Block, Future[Prepared]]]:
    waiting: deque[tuple[Block, Future[Prepared]]] = deque()
    for block in blocks:
        waiting.append((block, start(block)))
        if len(waiting) > 1:
            yield waiting.popleft()
    yield from waiting
