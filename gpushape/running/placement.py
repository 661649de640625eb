"""Where a run is computed. It is no part of the mission, so a resumed run may have its own."""

from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from gpushape.errors import InputError

_WAIT_S = 20.0


@dataclass(frozen=True)
class Placement:
    """In this process, or on the cluster of a `scheduler`, of a `client` or of local `workers`.

    On a cluster, `threads` are for each block.
    """

    backend: str = "auto"
    threads: int | None = None
    scheduler: str | None = None
    client: Any = None
    workers: int | None = None
    wait_s: float | None = None

    def __post_init__(self) -> None:
        given = sum(value is not None for value in (self.scheduler, self.client, self.workers))
        if given > 1:
            raise InputError(
                "--workers starts a cluster, and --scheduler or a client joins one; give only one."
            )
        if not given and self.wait_s is not None:
            raise InputError("--wait is for a cluster; give --scheduler or --workers, or drop it.")
        if given and find_spec("distributed") is None:
            raise InputError("A cluster needs Dask, which is missing; install gpushape[cluster].")
        if self.scheduler is not None and not (
            isinstance(self.scheduler, str) and self.scheduler.strip()
        ):
            raise InputError(
                f"--scheduler is {self.scheduler!r}; give an address such as tcp://127.0.0.1:8786, "
                "or pass a Dask Client as client=."
            )

    @property
    def is_local(self) -> bool:
        """Whether it is this process."""
        return self.scheduler is None and self.client is None and self.workers is None

    @property
    def patience_s(self) -> float:
        """How long a scheduler or a worker is waited for."""
        return self.wait_s or _WAIT_S
