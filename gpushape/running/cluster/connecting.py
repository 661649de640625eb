"""A Dask client: the caller's, one for a scheduler, or one for a cluster started here."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from distributed import Client
from distributed.comm import get_address_host_port

from gpushape.errors import GpushapeError, InputError
from gpushape.running.cluster.local import cores_each, local_cluster
from gpushape.running.placement import Placement


@contextmanager
def connect(placement: Placement) -> Iterator[tuple[Client, int]]:
    """The client, and the CPU threads for a block. Only what is opened here is closed."""
    if placement.workers is not None:
        with (
            local_cluster(placement.workers, placement.backend) as cluster,
            _closing(Client(cluster, set_as_default=False, direct_to_workers=True)) as client,
        ):
            yield client, placement.threads or cores_each(placement.workers)
    elif placement.scheduler is not None:
        with _closing(_client_of(placement.scheduler.strip(), placement.patience_s)) as client:
            yield client, placement.threads or 1  # a worker runs a block on each of its own threads
    else:
        yield _checked(placement.client), placement.threads or 1


@contextmanager
def _closing(client: Client) -> Iterator[Client]:
    """Dask logs a traceback for each call that closing cuts short, which would bury the cause."""
    try:
        yield client
    finally:
        loop: Any = client.loop
        loop.asyncio_loop.set_exception_handler(lambda *_: None)
        log = logging.getLogger("distributed.client")
        before, log.disabled = log.disabled, True
        try:
            client.close()
        finally:
            log.disabled = before


def _client_of(address: str, wait_s: float) -> Client:
    try:
        get_address_host_port(address)  # a client that fails on this cleans up badly
        return Client(address, timeout=wait_s, set_as_default=False, name="gpushape")
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(
            f"--scheduler {address} cannot be used ({error}); give an address such as "
            "tcp://127.0.0.1:8786."
        ) from None
    except (OSError, RuntimeError) as error:
        cause = error.__cause__ or error
        raise GpushapeError(
            f"No Dask scheduler answered at {address} within {wait_s:g} s "
            f"({str(cause).rpartition('>: ')[2] or 'timed out'}); check that it is running, and "
            "give the address that it printed, not its dashboard's."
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
