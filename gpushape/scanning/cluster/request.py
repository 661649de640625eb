"""The options that ask for a cluster, checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from gpushape.backends import MAX_THREADS
from gpushape.errors import InputError
from gpushape.scanning import values
from gpushape.scanning.costs import backend_name

# Arguments of `scan` and `montecarlo`. They say where a run is, and are no part of its mission.
CLUSTER_OPTIONS = ("scheduler", "client", "workers", "wait_s")

_WAIT_S = 20.0
# Each is a process of some 200 MB, so more on one machine is a slip of the pen.
_MOST_LOCAL_WORKERS = 512


@dataclass(frozen=True)
class Request:
    """Exactly one of `address`, `client` and `workers` is set. `threads` are for each block."""

    address: str | None
    client: Any
    workers: int | None
    wait_s: float
    backend: str
    threads: int | None


def read_request(options: Mapping[str, Any]) -> Request | None:
    """What the options ask for, or None for a run in this process."""
    address, client, workers, wait_s = map(options.get, CLUSTER_OPTIONS)
    given = sum(value is not None for value in (address, client, workers))
    if given > 1:
        raise InputError(
            "--workers starts a cluster, and --scheduler or a client joins one; give only one."
        )
    if not given:
        if wait_s is not None:
            raise InputError("--wait is for a cluster; give --scheduler or --workers, or drop it.")
        return None
    if find_spec("distributed") is None:
        raise InputError("A cluster needs Dask, which is missing; install gpushape[cluster].")
    if address is not None and not (isinstance(address, str) and address.strip()):
        raise InputError(
            f"--scheduler is {address!r}; give an address such as tcp://127.0.0.1:8786, or pass a "
            "Dask Client as client=."
        )
    return Request(
        address and address.strip(),
        client,
        _count(workers, "--workers", _MOST_LOCAL_WORKERS),
        _WAIT_S if wait_s is None else values.positive(wait_s, "--wait"),
        backend_name(options.get("backend")),
        _count(options.get("threads"), "--threads", MAX_THREADS),
    )


def _count(value: Any, flag: str, most: int) -> int | None:
    if value is not None and not 1 <= (value := values.whole(value, flag)) <= most:
        raise InputError(f"{flag} is {value}; give 1 to {most}.")
    return value
