"""A stream for HDF5 to write to, which never lets it see a failure.

HDF5 cannot close a file after a refused write, and then crashes the process. An interrupt that
lands inside a write has the same effect.
"""

import io
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

from gpushape.interrupts import interrupts_put_off


class Sink(io.RawIOBase):
    """From the first failure on, writes are kept in memory. Call `check` often, to stop there."""

    def __init__(self, stream: BinaryIO, check_interrupt: Callable[[], None]) -> None:
        self._file = io.FileIO(stream.fileno(), "r+", closefd=False)
        self._check_interrupt = check_interrupt
        self._failure: OSError | None = None
        self._unwritten: list[tuple[int, bytes]] = []
        self._position, self._size = 0, os.fstat(stream.fileno()).st_size

    def check(self) -> None:
        """Raise what HDF5 was spared."""
        self._check_interrupt()
        if self._failure:
            raise self._failure

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        view, start = memoryview(buffer).cast("B"), self._position
        self._file.seek(start)
        view[:] = self._file.read(len(view)).ljust(len(view), b"\0")
        for place, data in self._unwritten:
            first, last = max(place, start), min(place + len(data), start + len(view))
            if first < last:
                view[first - start : last - start] = data[first - place : last - place]
        self._position += len(view)
        return len(view)

    def write(self, buffer: Any) -> int:
        view = left = memoryview(buffer).cast("B")
        try:
            self._file.seek(self._position)
            while left and not self._failure:
                left = left[self._file.write(left) :]
        except OSError as error:
            self._failure = error.with_traceback(None)
        if self._failure:
            self._unwritten.append((self._position, bytes(view)))
        self._position += len(view)
        self._size = max(self._size, self._position)
        return len(view)

    def truncate(self, size: int | None = None) -> int:
        self._size = self._position if size is None else size
        try:
            self._file.truncate(self._size)
        except OSError as error:
            self._failure = self._failure or error
        return self._size


@contextmanager
def forgiving(stream: BinaryIO) -> Iterator[Sink]:
    """Close the HDF5 file inside this. What went wrong is raised on leaving."""
    with interrupts_put_off() as check_interrupt:
        sink = Sink(stream, check_interrupt)
        yield sink
        sink.check()
