"""Batching, memory and streams, seen from inside the emulated device."""

import numpy as np
import pytest

from cuda_support import cases
from cuda_support.cases import assert_agree, on_cpu, on_device
from cuda_support.kernels import PRODUCT_KERNELS
from cuda_support.machine import Event
from gpushape.backends.cuda import queue, sizing
from gpushape.backends.cuda.source import BLOCK_THREADS
from gpushape.errors import GpushapeError, InputError

pytestmark = pytest.mark.filterwarnings("error::gpushape.errors.GpushapeWarning")
RAPID = PRODUCT_KERNELS["rapid"]


def test_a_grid_goes_up_once_and_comes_back_while_the_next_chunk_runs(emulated, monkeypatch):
    backend, batch, machine = emulated.checked(RAPID), cases.grid(6, 10, 10), emulated.machine
    monkeypatch.setattr(sizing, "CANDIDATES_IN_A_CHUNK", 400)
    queued, wait = [], Event.synchronize

    def note_what_is_queued(event):
        if event._stream is backend.device.copy:
            queued.append(len(backend.device.compute.waiting))
        wait(event)

    monkeypatch.setattr(Event, "synchronize", note_what_is_queued)
    assert_agree(backend.run_kernel(RAPID, batch), on_cpu(RAPID, batch))
    assert len(machine.launches) == 5
    assert queued == [1, 1, 1, 1, 0]  # the next chunk has been launched before each wait
    assert machine.syncs == 2 * 5  # for the queue and for the copy
    assert sum(machine.uploaded) < sum(table.values.nbytes for table in batch.tables) + 200
    assert sum(machine.downloaded) == 8 * len(RAPID.outputs) * batch.size + 8 * 5
    assert machine.pool.used == 0


def test_a_missing_wait_would_show(emulated, monkeypatch):
    backend, batch, wait = emulated.checked(RAPID), cases.grid(), Event.synchronize
    monkeypatch.setattr(Event, "synchronize", lambda e: e._stream is backend.device.copy or wait(e))
    assert np.isnan(backend._run(RAPID, batch)).all()


def test_a_launch_ends_on_time_and_the_next_goes_on_with_the_queue(emulated):
    backend, batch, machine = emulated.checked(RAPID), cases.grid(6, 10, 10), emulated.machine
    machine.candidate_cycles = queue.LAUNCH_CYCLES // 2
    assert_agree(backend.run_kernel(RAPID, batch), on_cpu(RAPID, batch))
    threads = machine.multiprocessors * machine.blocks_at_once * BLOCK_THREADS
    assert len(machine.launches) == -(-batch.size // (2 * threads)) == 4


def test_device_results_never_visit_the_host(emulated):
    backend, cupy = emulated.checked(RAPID), emulated.cupy
    with cupy.cuda.Stream(non_blocking=True) as stream:
        backend.run_kernel(RAPID, on_device(cupy, cases.grid()))
    assert {used for _, used in emulated.machine.log} == {stream}
    assert emulated.machine.downloaded == [1, 8]  # whether the counts are usable, and the tally


@pytest.mark.parametrize("limit", ["capacity", "pool_limit"])
@pytest.mark.parametrize("batch", [cases.grid(6, 10, 10), cases.transfer_list(1001)])
def test_a_batch_is_halved_when_memory_runs_out(emulated, batch, limit):
    backend, machine = emulated.checked(RAPID), emulated.machine
    setattr(machine, limit, 30_000)
    assert_agree(backend.run_kernel(RAPID, batch), on_cpu(RAPID, batch))
    assert machine.pool.refusals > 1
    assert machine.pool.used == 0


def test_a_full_device_is_a_clear_error(emulated):
    backend = emulated.checked(RAPID)
    emulated.machine.pool.free_all_blocks()
    emulated.machine.capacity = 100
    with pytest.raises(GpushapeError, match=r"too little free memory.*cpu backend"):
        backend.run_kernel(RAPID, cases.grid())


def test_a_batch_too_long_to_count_is_split(emulated, monkeypatch):
    backend, batch = emulated.checked(RAPID), cases.grid()
    monkeypatch.setattr(sizing, "MAX_INDEX", 40)
    assert_agree(backend.run_kernel(RAPID, batch), on_cpu(RAPID, batch))
    assert max(first + count for _, (*_, first, count, _, _) in emulated.machine.launches) <= 40


@pytest.mark.parametrize("stream", ["compute", "copy"])
def test_ctrl_c_leaves_nothing_in_flight(emulated, monkeypatch, stream):
    monkeypatch.setattr(sizing, "CANDIDATES_IN_A_CHUNK", 100)
    backend, batch, wait = emulated.checked(RAPID), cases.grid(), Event.synchronize

    def interrupt(event):
        if event._stream is getattr(backend.device, stream):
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
