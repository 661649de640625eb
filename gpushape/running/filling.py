"""Computing a plan into its file, from the start or from where an earlier run stopped."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from gpushape.costing.choice import log
from gpushape.errors import GpushapeError, InputError
from gpushape.interrupts import noticing_interrupts
from gpushape.running.engines import BlockEngine, open_engine
from gpushape.running.placement import Placement
from gpushape.running.plan import Plan
from gpushape.store.disk import size_text
from gpushape.store.opening import check_whole
from gpushape.store.reader import read_header
from gpushape.store.shell import quoted
from gpushape.store.writer import Writer, check_new

Progress = Callable[[int, int], object]


@dataclass(frozen=True)
class Destination:
    """The file of a run. One that was `begun` has a `writer`, unless nothing is left to do."""

    path: Path
    force: bool = False
    begun: bool = False
    writer: Writer | None = None


@contextmanager
def destination(path: Path, *, resume: bool, force: bool) -> Iterator[Destination]:
    """Lock a file that is to be resumed, so that the one whose settings are read is the one that
    is written. A finished file is only read, and so may be read-only or compressed.
    """
    if not (resume and path.exists()):
        yield Destination(path, force)
    elif read_header(path).complete and _is_whole(path):
        yield Destination(path, begun=True)
    else:
        with closing(Writer.reopen(path)) as writer:
            yield Destination(path, begun=True, writer=writer)


def fill(
    plan: Plan, output: Destination, placement: Placement, progress: Progress | None = None
) -> None:
    """Write a new file, or mend and finish the one that was begun with this plan."""
    path, writer, report = output.path, output.writer, progress or (lambda done, total: None)
    if not output.begun:
        check_new(path, plan.layout, force=output.force)
    elif writer is None:
        log.info("%s is already complete.", path)
        return
    log.info("%s", plan.summary)
    damage = writer.damage() if writer else []
    if writer is None:
        log.info("%s will take %s.", path, size_text(plan.layout.size_bytes))
    elif writer.done < plan.size:
        log.info("Resuming %s from %s %%.", path, read_header(path).percent_done)
    if damage:
        count = sum(map(len, damage))
        log.info("%s is damaged, so %s candidates are computed again.", path, f"{count:,}")
    try:
        with noticing_interrupts(), open_engine(plan, placement) as engine:
            writer = writer or Writer.create(path, plan.layout, force=output.force)
            with writer:
                if output.begun:
                    writer.mend(damage, partial(_compute_again, plan, engine, writer))
                keeper = plan.keeper(writer, engine.compute)
                report(writer.done, plan.size)
                engine.run(writer.done, keeper.add, lambda block: report(block.stop, plan.size))
    except KeyboardInterrupt as stop:
        stop.add_note(_how_to_go_on(path, opened=writer is not None))
        raise
    except GpushapeError as error:
        if writer and "--resume" not in error.args[0]:
            error.args = (f"{error.args[0]} {_how_to_go_on(path, opened=True)}",)
        raise


def _is_whole(path: Path) -> bool:
    try:
        check_whole(path)
    except InputError:
        return False
    return True


def _compute_again(plan: Plan, engine: BlockEngine, writer: Writer, run: range) -> None:
    """The blocks that hold a run of candidates. They are cut from where any plan can start one."""
    stride, keeper = plan.size // plan.shape[0], plan.keeper(writer, engine.compute)
    blocks = plan.blocks(min(engine.block_size, len(run)), run.start // stride * stride)
    for block in itertools.takewhile(lambda block: block.start < run.stop, blocks):
        if block.stop > run.start:
            keeper.add(block, engine.compute(block))


def _how_to_go_on(path: Path, opened: bool) -> str:
    if not opened:
        return "Nothing was computed yet. Run the command again, with --resume or --force."
    saved = read_header(path)
    return (
        f"{saved.done:,} of {saved.total:,} candidates are saved. "
        f"Go on with: gpushape {saved.kind} --resume -o {quoted(path)}"
    )
