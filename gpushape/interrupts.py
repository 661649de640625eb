"""Stopping in good order, on Ctrl-C or on the signals with which a system asks a program to end."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

# Ctrl-C; `kill`, SLURM and Docker; a closed terminal; Ctrl-Break on Windows.
STOP_SIGNALS = tuple(
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
)


class Terminated(KeyboardInterrupt):
    """A signal other than Ctrl-C asked the process to end. It unwinds as Ctrl-C does."""

    def __init__(self, number: int) -> None:
        super().__init__(signal.Signals(number).name)
        self.number = number


class _Handler:
    """Turns a signal into an exception, and remembers it in case that is swallowed."""

    def __init__(self) -> None:
        self.received: int | None = None

    def __call__(self, number: int, _frame: object) -> None:
        # Supervisors signal a process and then its group. The second must not cut the saving short.
        if self.received is None or number == signal.SIGINT:
            self.received = self.received or number
            self.check()

    def check(self) -> None:
        if self.received is not None:
            raise KeyboardInterrupt if self.received == signal.SIGINT else Terminated(self.received)


@contextmanager
def noticing_interrupts() -> Iterator[Callable[[], None]]:
    """Raise `KeyboardInterrupt` on any of the `STOP_SIGNALS` that the program leaves to Python.

    A compiler's callbacks can swallow that or turn it into another error, so it is raised again on
    leaving, and by the function that this yields. A signal that would have ended the process still
    does, once the outermost of these contexts has been left by anything but `SystemExit`.
    """
    before = _handlers()
    outer = next((h for h in before.values() if isinstance(h, _Handler)), None)
    if outer and isinstance(sys.exception(), KeyboardInterrupt):  # saving what it left
        yield lambda: None
        return
    handler = outer or _Handler()
    ours = {n: h for n, h in before.items() if h in (signal.SIG_DFL, signal.default_int_handler)}
    leaving: BaseException | None = None
    try:
        for number in ours:
            signal.signal(number, handler)
        yield handler.check
    except BaseException as error:
        leaving = error
        raise
    finally:
        for number, previous in ours.items():
            signal.signal(number, previous)
        if not isinstance(leaving, SystemExit):
            if handler.received is not None and ours.get(handler.received) is signal.SIG_DFL:
                signal.raise_signal(handler.received)
            if not isinstance(leaving, KeyboardInterrupt):
                handler.check()


@contextmanager
def interrupts_put_off() -> Iterator[Callable[[], None]]:
    """For a step that cannot be left at just any point. A signal takes effect after it, or when
    the function that this yields is called.
    """
    before = {number: handler for number, handler in _handlers().items() if callable(handler)}
    received: list[int] = []

    def deliver() -> None:
        while received:
            number = received.pop(0)
            before[number](number, None)

    try:
        for number in before:
            signal.signal(number, lambda number, _: received.append(number))
        yield deliver
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        deliver()


def _handlers() -> dict[int, Any]:
    """None on another thread, where no handler runs and none can be set."""
    on_main = threading.current_thread() is threading.main_thread()
    return {number: signal.getsignal(number) for number in STOP_SIGNALS if on_main}
