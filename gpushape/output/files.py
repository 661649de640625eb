"""Writing an output whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gpushape.store import disk


@contextmanager
def replacing(path: Path, *, force: bool) -> Iterator[Path]:
    """A name to write to, which takes the place of `path` if all goes well."""
    disk.check_replaceable(path, force)
    final = path.resolve()
    partial = final.with_name(f"{final.name}.{os.getpid()}.partial")
    try:
        yield partial
        partial.replace(final)
    except OSError as error:
        raise disk.write_failure(path, error, "Nothing was changed.") from None
    finally:
        if partial.exists():
            partial.unlink()
