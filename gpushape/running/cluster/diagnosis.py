"""Saying what went wrong with a cluster."""

from collections.abc import Iterator
from concurrent import futures
from contextlib import contextmanager
from typing import Any

from distributed import KilledWorker
from distributed.comm import CommClosedError

from gpushape.errors import GpushapeError
from gpushape.running.cluster.versions import mismatch, own_software


class Diagnosis:
    """`software` holds Dask's report on each process that has been seen, by its address."""

    def __init__(self, scheduler_address: str) -> None:
        self._address = scheduler_address
        self.software: dict[str, Any] = {}

    @contextmanager
    def errors(self) -> Iterator[None]:
        """Put Dask's failures, and a worker's, in gpushape's terms."""
        try:
            yield
        except GpushapeError:
            raise
        except KilledWorker as error:
            raise self._failure(
                f"{error.allowed_failures + 1} workers died on one block, the last at "
                f"{error.last_worker.address}",
                "see their logs, and give them more memory or time",
            ) from None
        except (futures.CancelledError, CommClosedError, ConnectionError, TimeoutError):
            raise self._failure(
                "The scheduler was lost, or it cancelled the work", "check that it is still running"
            ) from None
        except Exception as error:  # anything can go wrong on another machine
            raise self._failure(
                f"The cluster failed ({type(error).__name__}: {error})",
                "see the logs of its scheduler and workers",
            ) from error

    def _failure(self, what: str, advice: str) -> GpushapeError:
        cause = self._mismatch()
        return GpushapeError(f"{what}. {cause}" if cause else f"{what}; {advice}.")

    def _mismatch(self) -> str:
        role = {self._address: "scheduler"}
        return mismatch(
            {f"the {role.get(a, 'worker')} at {a}": s for a, s in self.software.items()}
        )

    def why_no_worker(self, gone: list[str], wait_s: float) -> str:
        """`gone` are the workers that the scheduler has lost during the run."""
        lost = f"{len(gone)} worker{'s' * (len(gone) > 1)} of the scheduler at {self._address}"
        if gone and (cause := self._mismatch()):
            return f"{lost} died. {cause}"
        if set(gone) - self.software.keys():
            return (
                f"{lost} died on joining, as happens after a version mismatch; see the log of the "
                f"one at {gone[-1]}, and give each {own_software()}."
            )
        since = f", since the last, at {gone[-1]}, died or left" if gone else ""
        return (
            f"The scheduler at {self._address} has had no workers for {wait_s:g} s{since}; "
            f"start some, as in `dask worker {self._address}`, or allow longer with --wait."
        )
