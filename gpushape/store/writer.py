"""Filling a result file so that a kill at any moment leaves one that can be resumed.

HDF5 writes the skeleton once, under another name. After that only plain writes touch the file,
to the fixed places of its values and of its progress record, so there is no moment at which its
structure is half updated.
"""

import math
import os
import sys
import threading
import time
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO, Self

import numpy as np

from gpushape.errors import InputError
from gpushape.store import disk
from gpushape.store.layout import PROGRESS, Layout, write_skeleton
from gpushape.store.quantities import no_value
from gpushape.store.reader import open_file

# A kill loses at most this much work, beside the blocks in flight and the disk's own delay.
_CHECKPOINT_SECONDS = 0.25
_FILL_CELLS = 1 << 17
_REMEDIES = "go on with it (--resume), replace it (--force)"
_RESUMABLE = "What was computed is kept: go on with --resume."


class Writer:
    """The one writer of a file. Use `create` or `reopen`, in a `with` statement.

    `done` counts the candidates, in order, whose results are stored. `bookmark` is one more
    number that is saved with it in the same write, for whoever must carry something across.
    """

    def __init__(self, stream: BinaryIO, path: Path, source: Path) -> None:
        self.path, self._stream = path, stream
        with open_file(source) as file:
            self.done, self.bookmark = (int(number) for number in file[PROGRESS][:])
            self._places = {
                name: (file[name].id.get_offset(), file[name].dtype)
                for name in [*file.attrs["variables"].split(), PROGRESS]
            }
        if any(offset is None for offset, _ in self._places.values()):
            raise InputError(f"{path} was repacked and cannot be resumed; resume the original.")
        self._syncer = ThreadPoolExecutor(1, "gpushape-sync")
        self._checkpoint: Future[None] | None = None
        self._due = 0.0
        self._seeking = threading.Lock()

    @classmethod
    def create(cls, path: Path, layout: Layout, *, force: bool = False) -> Self:
        """Start a file. Whatever was at `path` stays until the new one is whole and reserved."""
        check_new(path, layout, force=force)
        final, partial = path.resolve(), _partial_name(path)
        with ExitStack() as on_failure:
            stream = on_failure.enter_context(_open_locked(partial, path, os.O_CREAT))
            on_failure.callback(partial.unlink, missing_ok=True)
            try:
                # A trial first: HDF5 recovers badly from a refused write, and needs an empty file.
                disk.reserve(stream, layout.size_bytes)
                stream.truncate(0)
                write_skeleton(stream, layout)
                disk.reserve(stream, os.fstat(stream.fileno()).st_size)
                writer = cls(stream, path, partial)
                writer._fill(layout)
                disk.check_replaceable(path, force, _REMEDIES)  # another run may have come first
                if sys.platform == "win32":  # which cannot rename an open file
                    stream.close()
                    partial.replace(final)
                    writer = cls.reopen(path)
                else:
                    partial.replace(final)
            except OSError as error:
                raise disk.write_failure(path, error, "Nothing was changed.") from None
            on_failure.pop_all()
        return writer

    @classmethod
    def reopen(cls, path: Path) -> Self:
        """Take over an unfinished file."""
        with ExitStack() as on_failure:
            writer = cls(on_failure.enter_context(_open_locked(path.resolve(), path)), path, path)
            on_failure.pop_all()
        return writer

    def write(self, start: int, arrays: Mapping[str, np.ndarray]) -> None:
        """Store a run of cells from number `start` on. Runs may come in any order."""
        try:
            # Status goes last: a cell that reads as ok has all its values.
            for name in sorted(arrays, key=lambda name: name == "status"):
                self._put(name, start, arrays[name])
        except OSError as error:
            raise disk.write_failure(self.path, error, _RESUMABLE) from None

    def advance(self, done: int, bookmark: int = -1) -> None:
        """Note that the first `done` candidates are written. The file follows in the background."""
        self.done, self.bookmark = done, bookmark
        if time.monotonic() < self._due or (self._checkpoint and not self._checkpoint.done()):
            return
        if self._checkpoint:
            self._checkpoint.result()
        self._checkpoint = self._syncer.submit(self._save_progress, done, bookmark)
        self._due = time.monotonic() + _CHECKPOINT_SECONDS

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._stream:
            self._syncer.shutdown()
            if self._checkpoint:
                # After a failed sync the next may succeed though data was dropped: claim no more.
                self._checkpoint.result()
            self._save_progress(self.done, self.bookmark)

    def _save_progress(self, done: int, bookmark: int) -> None:
        try:
            os.fsync(self._stream.fileno())  # the values reach the disk before the claim does
            self._put(PROGRESS, 0, np.array([done, bookmark]))
        except OSError as error:
            raise disk.write_failure(self.path, error, _RESUMABLE) from None

    def _fill(self, layout: Layout) -> None:
        """Unwritten bytes read as zero, which any other program would take for a free transfer."""
        cells = math.prod(layout.shape)
        for name, dtype in layout.variables.items():
            empty = np.full(min(cells, _FILL_CELLS), no_value(name, dtype), dtype)
            for start in range(0, cells, len(empty)):
                self._put(name, start, empty[: cells - start])
        os.fsync(self._stream.fileno())

    def _put(self, name: str, start: int, values: np.ndarray) -> None:
        offset, dtype = self._places[name]
        data = np.ascontiguousarray(values, dtype).reshape(-1).data.cast("B")
        with self._seeking:
            self._stream.seek(offset + start * dtype.itemsize)
            while data:
                data = data[self._stream.write(data) :]


def check_new(path: Path, layout: Layout, *, force: bool = False) -> None:
    """Refuse at once a file that `Writer.create` could not make."""
    disk.check_hdf5_name(path)
    disk.check_replaceable(path, force, _REMEDIES)
    partial = _partial_name(path)
    disk.check_room(path, layout.size_bytes, partial.stat().st_size if partial.exists() else 0)


def _partial_name(path: Path) -> Path:
    """Always the same name, so that the next run clears away what a killed one left."""
    final = path.resolve()
    return final.with_name(final.name + ".gpushape-partial")


def _open_locked(file: Path, shown: Path, flags: int = 0) -> BinaryIO:
    flags |= getattr(os, "O_NOFOLLOW", 0)
    with ExitStack() as on_failure:
        try:
            stream = on_failure.enter_context(
                open(file, "r+b", 0, opener=lambda name, mode: os.open(name, mode | flags, 0o666))
            )
        except OSError as error:
            raise InputError(
                f"Cannot write {shown}: {error.strerror}; choose another output."
            ) from None
        disk.lock(stream, shown)
        # Between our open and our lock, the run that held it may have renamed it.
        if not (file.exists() and os.path.samestat(file.stat(), os.fstat(stream.fileno()))):
            raise disk.in_use(shown)
        on_failure.pop_all()
    return stream
