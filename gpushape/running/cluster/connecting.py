"""A Dask client: the caller's, one for a scheduler, or one for a cluster started here."""

import logging
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from distributed import Client
from distributed.comm import get_address_host_port

from gpushape.errors import GpushapeError, InputError
from gpushape.running.cluster.local import cores_each, local_cluster
from gpushape.running.cluster.versions import own_software
from gpushape.running.placement import Placement

# For a goodbye to the scheduler, and for Dask to say in its own words why it could not connect.
_GRACE_SECONDS = 2.0


@contextmanager
def connect(placement: Placement) -> Iterator[tuple[Client, int]]:
    """The client, and the CPU threads for a block. Only what is opened here is closed."""
    if placement.workers is not None:
        with (
            local_cluster(placement.workers, placement.backend) as cluster,
            closing(_Client(cluster, set_as_default=False, direct_to_workers=True)) as client,
        ):
            yield client, placement.threads or cores_each(placement.workers)
    elif placement.scheduler is not None:
        with closing(_client_of(placement.scheduler.strip(), placement.patience_s)) as client:
            yield client, placement.threads or 1  # a worker runs a block on each of its own threads
    else:
        yield _checked(placement.client), placement.threads or 1


class _Client(Client):
    """Dask's own waits for ever on a scheduler that accepts a connection and then says nothing."""

    def start(self, **options: Any) -> None:
        try:
            super().start(callback_timeout=self._timeout + _GRACE_SECONDS, **options)
        except BaseException:
            self.close()
            raise

    def close(self, timeout: Any = None) -> None:
        """Quietly: a traceback for each call that it cuts short would bury the cause."""
        if self.status in ("closed", "newly-created"):
            return
        loop: Any = self.loop
        loop.asyncio_loop.set_exception_handler(lambda *_: None)
        log = logging.getLogger("distributed.client")
        before, log.disabled = log.disabled, True
        try:
            super().close(_GRACE_SECONDS)
        except TimeoutError:  # the scheduler will find the connection gone, if it ever wakes
            self.status = "closed"
            self._loop_runner.stop()
        finally:
            log.disabled = before


def _client_of(address: str, wait_s: float) -> Client:
    try:
        get_address_host_port(address)  # a client that fails on this cleans up badly
        return _Client(address, timeout=wait_s, set_as_default=False, name="gpushape")
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"--scheduler {address} cannot be used ({error}); give an address such as "
            "tcp://127.0.0.1:8786."
        ) from None
    except (OSError, RuntimeError) as error:
        cause = "" if isinstance(error, TimeoutError) else str(error.__cause__ or error)
        raise GpushapeError(
            f"No Dask scheduler answered at {address} within {wait_s:g} s "
            f"({cause.rpartition('>: ')[2] or 'timed out'}); check that it is running, and "
            "give the address that it printed, not its dashboard's."
        ) from None
    except Exception as error:  # whatever the other side raised
        raise GpushapeError(
            f"The scheduler at {address} refused this client ({error}), as happens after a version "
            f"mismatch; give it {own_software()}."
        ) from None


def _checked(client: object) -> Client:
    if not isinstance(client, Client):
        raise InputError(
            f"client is {client!r}; give a distributed.Client, or an address as scheduler=."
        )
    if client.status != "running" or client.asynchronous:
        state = "asynchronous" if client.status == "running" else client.status
        raise InputError(f"The Dask client is {state}; give an open, blocking one.")
    return client
