"""Building a file under another name, so that it appears whole or not at all."""

import contextlib
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from gpushape.store import disk


def partial_name(path: Path) -> Path:
    """Always the same name, so that the next run clears away what a killed one left."""
    final = path.resolve()
    return final.with_name(final.name + ".gpushape-partial")


@contextmanager
def building(path: Path, force: bool, remedies: str = disk.REPLACE_IT) -> Iterator[BinaryIO]:
    """An empty, locked file, which takes the place of `path` if all goes well.

    The stream is then the caller's to close. Windows can neither rename nor remove an open file,
    so there it is closed already.
    """
    partial, windows = partial_name(path), sys.platform == "win32"
    stream = disk.open_locked(partial, path, os.O_CREAT)
    try:
        stream.truncate(0)
        yield stream
        os.fsync(stream.fileno())  # or a power cut could leave the name on an empty file
        with ExitStack() as holding:
            # Another run may have come first. The hold keeps one from resuming what is about to go.
            holding.enter_context(disk.held_for_replacing(path, force, remedies))
            if windows:
                holding.close()
                stream.close()
            partial.replace(path.resolve())
    except BaseException as error:
        if windows:
            stream.close()
        with contextlib.suppress(OSError):  # while it is locked, the name is surely ours
            partial.unlink()
        stream.close()
        if isinstance(error, OSError):
            raise disk.write_failure(path, error, "Nothing was changed.") from None
        raise
