"""Locks and room on the disk."""

import errno
import os
import shutil
import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from gpushape.errors import GpushapeError, GpushapeWarning, InputError

REPLACE_IT = "replace it (--force)"
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_NOT_HDF5 = (
    *(".csv", ".tsv", ".json", ".xlsx", ".toml", ".oem", ".bsp", ".spk"),
    *(".html", ".png", ".pdf", ".svg"),
)


def size_text(size_bytes: float) -> str:
    """A size as people say it, such as "1.7 GB"."""
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if size_bytes < 999.5:
            return f"{size_bytes:.3g} {unit}"
        size_bytes /= 1000
    return f"{size_bytes:.3g} PB"


def check_hdf5_name(path: Path) -> None:
    """Refuse to put HDF5 under a name that promises another format."""
    if path.suffix.lower() in _NOT_HDF5:
        raise InputError(
            f"{path} would be an HDF5 file, whatever its name; end the name with .h5. "
            "For the rows as text, add --format csv and redirect them: > rows.csv"
        )


def check_replaceable(path: Path, force: bool, remedies: str = REPLACE_IT) -> None:
    """Refuse an output that has no folder, is being written, or exists and is not to be lost."""
    with held_for_replacing(path, force, remedies):
        pass


@contextmanager
def held_for_replacing(path: Path, force: bool, remedies: str) -> Iterator[None]:
    """`check_replaceable`, after which no run can take the file until this is left."""
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist; create it, or choose another.")
    with ExitStack() as stack:
        if path.exists():
            if not path.is_file():
                raise InputError(f"{path} is not a regular file; name a file to write.")
            _lock_named(stack.enter_context(path.open("rb")), path, path, shared=True)
            if not force:
                raise InputError(f"{path} already exists; {remedies}, or choose another output.")
        yield


def check_room(path: Path, size_bytes: int, reclaimed_bytes: int = 0) -> None:
    """Refuse a file that will not fit."""
    free = shutil.disk_usage(path.parent).free + reclaimed_bytes
    if size_bytes > free:
        beside = " beside the file it replaces" if path.exists() else ""
        raise InputError(
            f"{path} would take {size_text(size_bytes)}, but its disk has only {size_text(free)} "
            f"free{beside}; use a larger step, fewer targets or samples, --keep target or another "
            "disk."
        )


def reserve(stream: BinaryIO, size_bytes: int) -> None:
    """Claim the disk's blocks now, so that another program cannot fill it under a long run."""
    if hasattr(os, "posix_fallocate"):
        try:
            os.posix_fallocate(stream.fileno(), 0, size_bytes)
        except OSError as error:
            # Where the file system cannot, filling the variables claims nearly all the same.
            if error.errno not in (errno.EOPNOTSUPP, errno.EINVAL):
                raise


def write_failure(path: Path, error: OSError, outcome: str) -> GpushapeError:
    """The error to raise when the system refuses a write."""
    cause = error.strerror or str(error)
    if error.errno in _NO_ROOM:
        cause = f"the disk is full or a size limit was reached ({cause}); free some space"
    return GpushapeError(f"Cannot write {path}: {cause}. {outcome}")


def open_locked(file: Path, shown: Path, flags: int = 0) -> BinaryIO:
    """A file for this process alone to write, unbuffered. Messages call it `shown`."""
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
        _lock_named(stream, file, shown, shared=False)
        on_failure.pop_all()
    return stream


def _lock_named(stream: BinaryIO, file: Path, shown: Path, *, shared: bool) -> None:
    _lock(stream, shown, shared=shared)
    # Between our open and our lock, the run that held it may have renamed or replaced it.
    if not (file.exists() and os.path.samestat(file.stat(), os.fstat(stream.fileno()))):
        raise in_use(shown)


def _lock(stream: BinaryIO, path: Path, *, shared: bool) -> None:
    """Hold the file until the stream closes or the process dies. A shared hold admits readers."""
    try:
        if sys.platform == "win32":
            import msvcrt

            stream.seek(1 << 40)  # Windows bars reads of a locked byte, so take one far out
            try:
                msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
            finally:
                stream.seek(0)
        else:
            import fcntl

            fcntl.flock(stream, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise in_use(path) from None
    except OSError as error:
        warnings.warn(
            f"The file system cannot lock {path} ({error.strerror}); start no second run on it.",
            GpushapeWarning,
            stacklevel=2,
        )


def in_use(path: Path) -> GpushapeError:
    """The error for a file that someone else holds."""
    return GpushapeError(
        f"{path} is in use: another run is writing it, or a program has it locked; "
        "wait for that to end, or choose another output."
    )
