"""Batching, memory and streams, seen from inside the emulated device."""

import numpy as np
import pytest

from cuda_support import cases
from cuda_support.cases import assert_agree, on_cpu, on_device
from cuda_support.kernels import PRODUCT_KERNELS, SCRATCH, scratch_kernel
from cuda_support.machine import Event, Stream
from gpushape.backends import open_backend
from gpushape.backends.cuda import sizing
from gpushape.backends.cuda.source import BLOCK_THREADS
from gpushape.errors import GpushapeError, InputError
from gpushape.kernels.models import Kernel

pytestmark = pytest.mark.filterwarnings("error::gpushape.errors.GpushapeWarning")
RAPID = PRODUCT_KERNELS["rapid"]


def checked(emulated, kernel=RAPID):
    """A backend that is past its self-check, with the machine's records cleared."""
    backend, machine = emulated.backend(), emulated.machine
    backend.run_kernel(kernel, cases.transfer_list(5))
    for record in (machine.log, machine.launches, machine.uploaded, machine.downloaded):
        record.clear()
    return backend


def test_a_grid_goes_up_once_and_comes_back_while_the_next_chunk_runs(emulated, monkeypatch):
    backend, batch, machine = checked(emulated), cases.grid(6, 10, 10), emulated.machine
    monkeypatch.setattr(sizing, "SHAPES_IN_A_CHUNK", 400)
    queued, wait = [], Event.synchronize

    def note_what_is_queued(event):
        if event._stream is backend.device.copy:
            queued.append(len(backend.device.compute.waiting))
        wait(event)

    monkeypatch.setattr(Event, "synchronize", note_what_is_queued)
    assert_agree(backend.run_kernel(RAPID, batch), on_cpu(RAPID, batch))
    assert len(machine.launches) == 5
    assert min(queued[:4]) == 2  # the chunk waited for, and the one after it
    assert sum(machine.uploaded) < sum(table.values.nbytes for table in batch.tables) + 200
    streams = dict(machine.log)
    assert streams["launch"] is not streams["download"]
    assert machine.used == 0


@pytest.mark.parametrize(("owner", "name"), [(Stream, "wait_event"), (Event, "synchronize")])
def test_a_missing_wait_would_show(emulated, monkeypatch, owner, name):
    backend, batch = checked(emulated), cases.grid()
    monkeypatch.setattr(owner, name, lambda *_: None)
    assert np.isnan(backend._run(RAPID, batch)).all()


def test_device_results_never_visit_the_host(emulated):
    backend, cupy = checked(emulated), emulated.cupy
    with cupy.cuda.Stream(non_blocking=True) as stream:
        backend.run_kernel(RAPID, on_device(cupy, cases.grid()))
    assert {used for _, used in emulated.machine.log} == {stream}
    assert emulated.machine.downloaded == [1]  # whether the revolution counts are usable


@pytest.mark.parametrize("limit", ["capacity", "pool_limit"])
def test_chunks_fit_the_free_memory(emulated, limit):
    backend, batch, machine = checked(emulated), cases.grid(6, 10, 10), emulated.machine
    setattr(machine, limit, 30_000)
    assert_agree(backend.run_kernel(RAPID, batch), on_cpu(RAPID, batch))
    assert len(machine.launches) > 3
    assert machine.refusals == 0


@pytest.mark.parametrize("batch", [cases.grid(6, 10, 10), cases.transfer_list(1001)])
def test_chunks_and_tables_are_halved_when_memory_runs_out(emulated, batch):
    backend, machine = checked(emulated), emulated.machine
    machine.capacity, machine.claimed_free = 30_000, 1 << 30
    assert_agree(backend.run_kernel(RAPID, batch), on_cpu(RAPID, batch))
    assert machine.refusals > 1
    assert machine.used == 0


def test_a_full_device_is_a_clear_error(emulated):
    backend = checked(emulated)
    emulated.machine.capacity = 100
    with pytest.raises(GpushapeError, match=r"too little free memory.*cpu backend"):
        backend.run_kernel(RAPID, cases.grid())


def test_a_batch_too_long_to_count_is_split(emulated, monkeypatch):
    backend, batch = checked(emulated), cases.grid()
    monkeypatch.setattr(sizing, "MAX_INDEX", 40)
    assert_agree(backend.run_kernel(RAPID, batch), on_cpu(RAPID, batch))
    assert max(first + count for _, (*_, first, count) in emulated.machine.launches) <= 40


@pytest.mark.parametrize(("capacity", "blocks"), [(1 << 29, 4), (110_000, 2)])
def test_each_thread_has_its_own_scratch_within_occupancy_and_memory(emulated, capacity, blocks):
    kernel, batch = scratch_kernel(1), cases.grid(6, 10, 10)
    backend, machine = checked(emulated, kernel), emulated.machine
    machine.capacity = capacity
    assert_agree(backend.run_kernel(kernel, batch), open_backend("numpy").run_kernel(kernel, batch))
    launched, arguments = machine.launches[0]
    work = arguments[6]
    assert (launched, work.size) == (blocks, blocks * BLOCK_THREADS * SCRATCH)
    assert not np.isnan(work).any()  # as many cells written as there are, so none by two threads


@pytest.mark.parametrize("free_bytes", [1 << 28, 16 << 30, 80 << 30])
@pytest.mark.parametrize("work", [0, 100_000])
def test_plans_for_real_devices_fit(free_bytes, work):
    kernel, resident = Kernel(RAPID.function, (), work=work, effort=40), 132 * 256
    plan = sizing.plan_for(kernel, 10**9, 8, free_bytes, resident)
    needed = 8 * (plan.threads * work + sizing.SLOTS * plan.chunk * len(kernel.outputs))
    assert needed < free_bytes
    assert plan.threads >= resident or needed > free_bytes / 2


def test_ctrl_c_leaves_nothing_in_flight(emulated, monkeypatch):
    backend, batch, wait = checked(emulated), cases.grid(), Event.synchronize

    def interrupt(event):
        if event._stream is backend.device.copy:
            monkeypatch.setattr(Event, "synchronize", wait)
            raise KeyboardInterrupt
        wait(event)

    monkeypatch.setattr(Event, "synchronize", interrupt)
    with pytest.raises(KeyboardInterrupt):
        backend.run_kernel(RAPID, batch)
    assert not backend.device.compute.waiting
    assert not backend.device.copy.waiting


def test_a_second_device(emulated):
    backend, batch = emulated.backend(device=1), cases.grid()
    assert "GPU 1" in backend.describe()
    assert_agree(backend.run_kernel(RAPID, batch), on_cpu(RAPID, batch))
    assert emulated.cupy.cuda.runtime.getDevice() == 0
    with emulated.cupy.cuda.Device(1):
        assert emulated.backend().device is backend.device
    with pytest.raises(InputError, match=r"on GPU 0.*on GPU 1"):
        backend.run_kernel(RAPID, on_device(emulated.cupy, batch))
    with pytest.raises(InputError, match="no GPU 2; give an index from 0 to 1"):
        emulated.backend(device=2)
