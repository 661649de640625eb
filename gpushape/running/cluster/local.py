"""A cluster on this machine, which listens on loopback only."""

import logging
import multiprocessing.resource_tracker
import os
import signal
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import dask.config
import loky.backend.resource_tracker
from dask.system import CPU_COUNT
from distributed import LocalCluster, Nanny

from gpushape.backends import BackendUnavailable
from gpushape.backends.cuda.availability import count_devices
from gpushape.errors import GpushapeError
from gpushape.interrupts import interrupts_put_off

_ANY_LOOPBACK_PORT = "127.0.0.1:0"
_CONFIG = {
    # loky's processes do not run the caller's script again, so it needs no `__main__` guard.
    "distributed.worker.multiprocessing-method": "loky",
    # These take the kernel's time to feed a dashboard, and there is none.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
}


class _DeviceNanny(Nanny):
    """Shows its worker one of the `devices`, which workers take in turn by their numbers."""

    def __init__(self, *address: Any, name: int, devices: list[str], **options: Any) -> None:
        env = {"CUDA_VISIBLE_DEVICES": devices[name % len(devices)]} if devices else {}
        super().__init__(*address, **{**options, "name": name, "env": env})


@contextmanager
def local_cluster(workers: int, backend: str) -> Iterator[LocalCluster]:
    """Worker processes, which are started again if they die."""
    devices = visible_devices() if backend in ("auto", "cuda") else []
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(_CONFIG))
        folder = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        with _undisturbed():
            cluster = stack.enter_context(_started(workers, devices, folder))
        yield cluster


def _started(workers: int, devices: list[str], folder: str) -> LocalCluster:
    try:
        return LocalCluster(
            worker_class=_DeviceNanny,
            devices=devices,
            n_workers=workers,
            # A second thread prepares a block while the device computes another.
            threads_per_worker=2 if devices else 1,
            processes=True,  # without, or with a wildcard host, Dask probes a public address
            host="127.0.0.1",
            dashboard_address=None,
            worker_dashboard_address=_ANY_LOOPBACK_PORT,
            scheduler_kwargs={"dashboard": False, "dashboard_address": _ANY_LOOPBACK_PORT},
            memory_limit=0,  # blocks in flight are bounded, and a pause would stall them
            local_directory=folder,
            silence_logs=logging.CRITICAL,
        )
    except (OSError, RuntimeError) as error:
        raise GpushapeError(
            f"{workers} local workers could not be started ({error}); ask for fewer, or leave "
            "out --workers."
        ) from None


@contextmanager
def _undisturbed() -> Iterator[None]:
    """Dask cannot close a half-started cluster. Workers inherit the mask, so Ctrl-C is ours."""
    with interrupts_put_off(), ExitStack() as stack:
        if hasattr(signal, "pthread_sigmask"):
            for tracker in (multiprocessing.resource_tracker, loky.backend.resource_tracker):
                tracker.ensure_running()  # which would clear the mask if it were left until later
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield


def visible_devices() -> list[str]:
    """The GPUs that this process may use, as `CUDA_VISIBLE_DEVICES` names them."""
    try:
        count = count_devices()
    except BackendUnavailable:
        return []
    if listed := os.environ.get("CUDA_VISIBLE_DEVICES"):
        return [name.strip() for name in listed.split(",")][:count]
    return [str(index) for index in range(count)]


def cores_each(workers: int) -> int:
    """An equal share of the cores."""
    return max(1, CPU_COUNT // workers)
