"""Telling files apart, and writing an output whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from gpushape.errors import InputError
from gpushape.interrupts import noticing_interrupts
from gpushape.store import disk
from gpushape.store.opening import open_unchecked
from gpushape.store.partial import building

_HDF5_SIGNATURE = b"\x89HDF"


def kind_of(path: str | os.PathLike[str]) -> str | None:
    """The kind of a result file, or None for what is not HDF5 and may be text."""
    if not str(path).lower().endswith((".h5", ".hdf5")):
        if not os.path.isfile(path) or not os.access(path, os.R_OK):  # a pipe can be read but once
            return None
        with open(path, "rb") as stream:
            if stream.read(len(_HDF5_SIGNATURE)) != _HDF5_SIGNATURE:
                return None
    with open_unchecked(path) as file:
        return str(file.attrs.get("kind"))


def check_not_source(output: str | os.PathLike[str], source: object) -> None:
    """Refuse to write over the file that is being read, even with `force`."""
    if isinstance(source, str | os.PathLike):
        first, second = os.path.expanduser(output), os.path.expanduser(source)
        if os.path.exists(first) and os.path.exists(second) and os.path.samefile(first, second):
            raise InputError(f"{output} is the input of this command; choose another output.")


def check_new_output(path: Path, source: object, force: bool) -> None:
    """Refuse an output before work begins. `source` is a path, or results or their rows."""
    results = source if hasattr(source, "path") else getattr(source, "source", source)
    check_not_source(path, getattr(results, "path", results))
    disk.check_replaceable(path, force)


@contextmanager
def replacing(path: Path, *, force: bool) -> Iterator[BinaryIO]:
    """A stream to write to, which takes the place of `path` if all goes well."""
    disk.check_replaceable(path, force)
    with (
        noticing_interrupts(),
        ExitStack() as afterwards,
        building(path, force) as stream,
        open(stream.fileno(), "r+b", closefd=False) as buffered,
    ):
        afterwards.callback(stream.close)
        yield buffered
