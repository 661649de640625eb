"""How much a file may hold, so that a wrong or a crafted one is refused in seconds."""

import os

from gpushape.errors import InputError

# The largest real file, the MPC's JSON of every asteroid, is about 1 GB, and MPCORB has 1.5
# million rows.
MAX_BYTES = 2 << 30
MAX_ROWS = 5_000_000


def check_size(size: int, source: str | os.PathLike[str]) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{source} holds more than the limit of {MAX_BYTES >> 30} GiB; split it")


def check_rows(count: int, source: str | os.PathLike[str]) -> None:
    if count > MAX_ROWS:
        raise InputError(f"{source} has more than the limit of {MAX_ROWS:,} rows; split it")
