"""Filling a result file so that a kill at any moment leaves one that can be resumed.

HDF5 writes the skeleton once, under another name. After that only plain writes touch the file,
to the fixed places of its values, its checksums and its progress record, so there is no moment at
which its structure is half updated.
"""

import math
import os
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO, Self

import numpy as np

from gpushape.errors import InputError
from gpushape.store import disk
from gpushape.store.checksums import CHECKSUMS, ENTRY, entries_of
from gpushape.store.damage import Inspector
from gpushape.store.forgiving import forgiving
from gpushape.store.layout import PROGRESS, Layout, write_skeleton
from gpushape.store.opening import open_unchecked
from gpushape.store.partial import building, partial_name
from gpushape.store.quantities import no_value

# A kill loses at most this much work, beside the blocks in flight and the disk's own delay.
_CHECKPOINT_SECONDS = 0.25
_FILL_CELLS = 1 << 17
_SUMMED_CELLS = 1 << 15
_REMEDIES = "go on with it (--resume), replace it (--force)"
_RESUMABLE = "What was computed is kept: go on with --resume."


class Writer:
    """The one writer of a file. Use `create` or `reopen`, in a `with` statement.

    `done` counts the candidates, in order, whose results are stored. `bookmark` is one more
    number that is saved with it in the same write, for whoever must carry something across.
    """

    def __init__(self, stream: BinaryIO, path: Path, source: Path) -> None:
        self.path, self._stream = path, stream
        with open_unchecked(source) as file:
            self.done, self.bookmark = (int(number) for number in file[PROGRESS][:])
            self._inspector = Inspector(stream, file)
        if not self._inspector.cells.all_fixed:
            raise InputError(f"{path} was repacked and cannot be resumed; resume the original.")
        self._saved = self.done
        self._mending, self._open_cells = False, range(self._inspector.size)
        self._syncer = ThreadPoolExecutor(1, "gpushape-sync")
        self._checkpoint: Future[None] | None = None
        self._due = 0.0

    @classmethod
    def create(cls, path: Path, layout: Layout, *, force: bool = False) -> Self:
        """Start a file. Whatever was at `path` stays until the new one is whole and reserved."""
        check_new(path, layout, force=force)
        with building(path, force, _REMEDIES) as stream:
            with forgiving(stream) as sink:
                write_skeleton(sink, layout, for_run=True)
            disk.reserve(stream, (made := os.fstat(stream.fileno())).st_size)
            writer = cls(stream, path, partial_name(path))
            writer._fill(layout)
        if stream.closed:  # on Windows, where another run may have replaced it in that moment
            writer = cls.reopen(path)
            if not os.path.samestat(made, os.fstat(writer._stream.fileno())):
                writer.close()
                raise disk.in_use(path)
        return writer

    @classmethod
    def reopen(cls, path: Path) -> Self:
        """Lock a begun file, so that it stays the one that is read from now on. Then `mend` it."""
        with ExitStack() as on_failure:
            stream = on_failure.enter_context(disk.open_locked(path.resolve(), path))
            writer = cls(stream, path, path)
            on_failure.pop_all()
        return writer

    def damage(self) -> list[range]:
        """The runs of candidates, of those that are done, whose stored results are damaged."""
        each, stored = self._inspector.candidates_each, self._inspector.stored
        runs = (range(r.start * each, min(r.stop, stored) * each) for r in self._inspector.damage())
        return [run for run in runs if run]

    def mend(self, damage: list[range], write_again: Callable[[range], object]) -> None:
        """Have the damaged runs of candidates written again, before any further ones.

        Sound cells beside a run are left as they are, since another backend may round otherwise.
        """
        inspector, each = self._inspector, self._inspector.candidates_each
        bookmark, self.bookmark, self._mending = self.bookmark, -1, True
        try:
            for run in damage:
                self._open_cells = range(run.start // each, run.stop // each)
                write_again(run)
                self._seal(run.start, run.stop)
            # After a kill, sums may cover cells past `done`, which are about to be written again.
            self._seal(self.done, self.done)
            if inspector.has_checksums:
                first = math.ceil(inspector.stored / inspector.span) * 2 * len(inspector.variables)
                rest = inspector.cells.places[CHECKSUMS].size - first
                self._put(CHECKSUMS, first, np.zeros(rest, ENTRY))
                os.fsync(self._stream.fileno())
        except OSError as error:
            raise disk.write_failure(self.path, error, _RESUMABLE) from None
        finally:
            self.bookmark, self._mending, self._open_cells = bookmark, False, range(inspector.size)

    def write(self, start: int, arrays: Mapping[str, np.ndarray]) -> None:
        """Store a run of cells from number `start` on. Runs may come in any order.

        A file that an earlier release began takes only the variables that it has.
        """
        first = max(start, self._open_cells.start)
        part = slice(first - start, max(0, self._open_cells.stop - start))
        names = (name for name in arrays if name in self._inspector.variables)
        try:
            # Status goes last: a cell that reads as ok has all its values.
            for name in sorted(names, key=lambda name: name == "status"):
                self._put(name, first, np.ravel(arrays[name])[part])
        except OSError as error:
            raise disk.write_failure(self.path, error, _RESUMABLE) from None

    def advance(self, done: int, bookmark: int = -1) -> None:
        """Note that the first `done` candidates are written. The file follows in the background."""
        if self._mending:
            return
        self.done, self.bookmark = done, bookmark
        if time.monotonic() < self._due or (self._checkpoint and not self._checkpoint.done()):
            return
        if self._checkpoint:
            self._checkpoint.result()
        self._checkpoint = self._syncer.submit(self._save_progress, done, bookmark)
        self._due = time.monotonic() + _CHECKPOINT_SECONDS

    def close(self) -> None:
        """Let go of a file to which nothing was written."""
        self._stream.close()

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
        if done == self._saved:
            return
        try:
            self._seal(self._saved, done)
            self._put(PROGRESS, 0, np.array([done, bookmark]))
        except OSError as error:
            raise disk.write_failure(self.path, error, _RESUMABLE) from None
        self._saved = done

    def _seal(self, start: int, stop: int) -> None:
        """Bring these candidates to the disk, and then their checksums: each before its claim."""
        os.fsync(self._stream.fileno())
        inspector, span = self._inspector, self._inspector.span
        if not inspector.has_checksums:
            return
        start, stop = (count // inspector.candidates_each for count in (start, stop))
        step = span * max(1, _SUMMED_CELLS // span)
        for first in range(start // span * span, stop, step):
            last, names = min(first + step, stop), inspector.variables
            entries = [entries_of(inspector.cells.get(name, first, last), span) for name in names]
            self._put(CHECKSUMS, first // span * 2 * len(names), np.stack(entries, axis=1))
        os.fsync(self._stream.fileno())

    def _fill(self, layout: Layout) -> None:
        """Unwritten bytes read as zero, which any other program would take for a free transfer."""
        cells = math.prod(layout.shape)
        for name, dtype in layout.variables.items():
            empty = np.full(min(cells, _FILL_CELLS), no_value(name, dtype), dtype)
            for start in range(0, cells, len(empty)):
                self._put(name, start, empty[: cells - start])

    def _put(self, name: str, start: int, values: np.ndarray) -> None:
        self._inspector.cells.put(name, start, values)


def check_new(path: Path, layout: Layout, *, force: bool = False) -> None:
    """Refuse at once a file that `Writer.create` could not make."""
    disk.check_hdf5_name(path)
    disk.check_replaceable(path, force, _REMEDIES)
    partial = partial_name(path)
    disk.check_room(path, layout.size_bytes, partial.stat().st_size if partial.exists() else 0)
