"""Opening a result file, even while it is being written, so that no damaged value is read."""

import io
import os
import struct
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import h5py
import numpy as np

from gpushape.errors import InputError
from gpushape.store.blocks import cut_blocks
from gpushape.store.damage import Inspector
from gpushape.store.layout import FORMAT, FORMAT_VERSION
from gpushape.store.shell import quoted

File = str | os.PathLike[str]

_FILLED_BY_RUNS = ("scan", "montecarlo")  # each is the name of the command that resumes it
HDF5_ERRORS = (OSError, KeyError, RuntimeError, OverflowError, TypeError, ValueError)
_HEAP, _HEAP_ENTRY = b"GCOL\x01\0\0\0", struct.Struct("<H6xQ")  # as the HDF5 format lays them out
_READ_CELLS = 1 << 20


class _Stream(io.FileIO):
    """What HDF5 reads through. With an inspector, every read of a variable is checked."""

    inspector: Inspector | None = None
    kind = ""

    def readinto(self, buffer: Any) -> int:
        position, count = self.tell(), super().readinto(buffer) or 0
        if bytes(buffer[: len(_HEAP)]) == _HEAP:
            self._check_heap(position)
        if self.inspector is None:
            return count
        for name in self.inspector.variables:
            offset, dtype, size = self.inspector.cells.places[name]
            start, odd = divmod(position - offset, dtype.itemsize)
            if 0 <= start < size and not odd:
                values = np.frombuffer(buffer, dtype, min(count // dtype.itemsize, size - start))
                if list(self.inspector.bad_spans(name, start, start + len(values), values)):
                    raise _mendable(self.name, self.kind, self.inspector.complaint(name))
        return count

    def _check_heap(self, position: int) -> None:
        """HDF5 keeps text in heaps, and never returns from one in which an entry has no length."""
        self.seek(position)
        size = _HEAP_ENTRY.unpack(self.read(_HEAP_ENTRY.size))[1]
        self.seek(position)
        heap, at = self.read(min(size, os.fstat(self.fileno()).st_size)), _HEAP_ENTRY.size
        while at + _HEAP_ENTRY.size <= len(heap):
            number, length = _HEAP_ENTRY.unpack_from(heap, at)
            if not (number or length):
                raise OSError("some of its text is wiped out")
            at += _HEAP_ENTRY.size + -(-length // 8) * 8 if number else length


@contextmanager
def open_file(path: File) -> Iterator[h5py.File]:
    """The file, read-only. Reading cells that are damaged raises an `InputError` that names it."""
    with _opened(path) as (stream, file):
        stream.inspector = _inspector(path, stream, file)
        stream.kind = file.attrs.get("kind")
        yield file


@contextmanager
def open_unchecked(path: File) -> Iterator[h5py.File]:
    """The file, read-only, for all but its variables' values."""
    with _opened(path) as (_, file):
        yield file


def check_whole(path: File) -> None:
    """Read every variable, and raise if any of it is damaged."""
    with open_file(path) as file:
        for name in file.attrs["variables"].split():
            for block in cut_blocks(file[name].shape, _READ_CELLS):
                file[name][block.slices]


@contextmanager
def naming_damage(path: File) -> Iterator[None]:
    """HDF5's own complaints, such as of a compressed chunk, do not say which file they are of."""
    try:
        yield
    except OSError as error:
        if error.errno is not None:
            raise
        raise damaged(path, error) from None


def damaged(path: File, cause: object) -> InputError:
    """The error for damage that no run can mend."""
    return InputError(
        f"{path} is damaged or was cut short ({cause}); copy it again, or compute it anew."
    )


def _mendable(path: Any, kind: str, cause: str) -> InputError:
    return InputError(
        f"{path} is damaged: {cause}. Copy it again, or compute the damaged part again with: "
        f"gpushape {kind} --resume -o {quoted(path)}"
    )


def _inspector(path: File, stream: _Stream, file: h5py.File) -> Inspector | None:
    """None for a file that is written whole or is compressed, whose arrays have their own sums."""
    try:
        inspector = Inspector(stream, file) if file.attrs["kind"] in _FILLED_BY_RUNS else None
    except HDF5_ERRORS as error:
        raise damaged(path, error) from None
    return inspector if inspector and inspector.cells.all_fixed else None


@contextmanager
def _opened(path: File) -> Iterator[tuple[_Stream, h5py.File]]:
    """Once the file is known to be ours, and of a version that we can read."""
    with ExitStack() as stack:
        try:
            # HDF5 takes no lock on a stream, so a running scan neither blocks us nor is blocked.
            stream = stack.enter_context(_Stream(path))
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}; check the path.") from None
        try:
            file = stack.enter_context(h5py.File(stream, "r"))
            ours = str(file.attrs.get("format")) == FORMAT
            version = file.attrs.get("format_version", 0)
        except HDF5_ERRORS as error:
            if "signature not found" not in str(error):
                raise damaged(path, error) from None
            ours = False
        if not ours:
            raise InputError(
                f"{path} is not a gpushape file, and was left as it is; "
                "name a file that gpushape wrote."
            )
        if version > FORMAT_VERSION:
            raise InputError(
                f"{path} has format version {version}, newer than the {FORMAT_VERSION} that this "
                "gpushape reads; upgrade gpushape."
            )
        with naming_damage(path):
            yield stream, file
