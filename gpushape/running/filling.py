"""Computing a plan into its file, from the start or from where an earlier run stopped."""

import shlex
from collections.abc import Callable
from pathlib import Path

from gpushape.costing.choice import log
from gpushape.errors import GpushapeError
from gpushape.running.engines import open_engine
from gpushape.running.placement import Placement
from gpushape.running.plan import Plan
from gpushape.store.disk import size_text
from gpushape.store.reader import Header, read_header
from gpushape.store.writer import Writer, check_new

Progress = Callable[[int, int], object]


def fill(
    plan: Plan,
    path: Path,
    placement: Placement,
    *,
    begun: Header | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> None:
    """Write a new file, or finish the one that was `begun` with this plan."""
    if begun is None:
        check_new(path, plan.layout, force=force)
    elif begun.complete:
        log.info("%s is already complete.", path)
        return
    log.info("%s", plan.summary)
    if begun is None:
        log.info("%s will take %s.", path, size_text(plan.layout.size_bytes))
    else:
        log.info("Resuming %s from %s %%.", path, begun.percent_done)
    writer, report = None, progress or (lambda done, total: None)
    try:
        with open_engine(plan, placement) as engine:
            writer = Writer.reopen(path) if begun else Writer.create(path, plan.layout, force=force)
            with writer:
                keeper = plan.keeper(writer, engine.compute)
                report(writer.done, plan.size)
                engine.run(writer.done, keeper.add, lambda block: report(block.stop, plan.size))
    except KeyboardInterrupt as stop:
        stop.add_note(_how_to_go_on(path, opened=bool(writer or begun)))
        raise
    except GpushapeError as error:
        if writer and "--resume" not in error.args[0]:
            error.args = (f"{error.args[0]} {_how_to_go_on(path, opened=True)}",)
        raise


def _how_to_go_on(path: Path, opened: bool) -> str:
    if not opened:
        return "Nothing was computed yet. Run the command again, with --resume or --force."
    saved = read_header(path)
    return (
        f"{saved.done:,} of {saved.total:,} candidates are saved. "
        f"Go on with: gpushape {saved.kind} --resume -o {shlex.quote(str(path))}"
    )
