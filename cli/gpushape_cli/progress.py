"""The library's notes and a progress bar, on standard error."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from typing import Any

from gpushape_cli.printing import note

_LOG_LINE_SECONDS = 10.0


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


@contextmanager
def showing_notes(quiet: bool) -> Iterator[None]:
    """Print what the library logs, such as a file's size and the backend chosen."""
    log, handler = logging.getLogger("gpushape"), _Notes()
    level = log.level
    log.setLevel(logging.WARNING if quiet else logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@contextmanager
def showing_progress(quiet: bool) -> Iterator[Callable[[int, int], None] | None]:
    """A function of (done, total) that draws a bar on a terminal, and now and then logs a line."""
    with showing_notes(quiet), ExitStack() as stack:
        yield None if quiet else _Meter(stack).update


class _Meter:
    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._bar: Any = None
        self._first: int | None = None
        self._began = self._last_line = 0.0

    def update(self, done: int, total: int) -> None:
        now = time.monotonic()
        if self._first is None:
            self._first, self._began, self._last_line = done, now, now
            return
        elapsed = max(now - self._began, 1e-9)
        rate = (done - self._first) / elapsed
        left = timedelta(seconds=round((total - done) / rate))
        speed = f"{rate:{',.0f' if rate >= 10 else '.2g'}} candidates/s"
        text = f"{100 * done // total} %, {speed}, {left} left"
        if done == total:
            self._stack.close()
            note(f"Computed {done - self._first:,} in {elapsed:.2f} s: {speed}.")
        elif sys.stderr.isatty():
            self._draw(done, total, text)
        elif now - self._last_line >= _LOG_LINE_SECONDS:
            self._last_line = now
            note(text)

    def _draw(self, done: int, total: int, text: str) -> None:
        if self._bar is None:
            from rich.console import Console
            from rich.progress import BarColumn, Progress

            bar = Progress(
                BarColumn(),
                "{task.description}",
                console=Console(stderr=True),
                transient=True,
                refresh_per_second=4,
            )
            bar.add_task(text, total=total, completed=done)
            self._bar = self._stack.enter_context(bar)
        self._bar.update(self._bar.task_ids[0], completed=done, description=text)
