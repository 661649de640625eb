"""The threads' scratch memory: who owns it, how large it is, and what happens when it is short."""

import dataclasses

import numpy as np
import pytest

from cuda_support import cases
from cuda_support.cases import assert_agree, on_cpu, on_device
from cuda_support.kernels import GROWING, PRODUCT_KERNELS, SCRATCH, scratch_kernel
from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.backends import open_backend
from gpushape.backends.batch import Rows
from gpushape.backends.cuda import queue
from gpushape.backends.cuda.source import BLOCK_THREADS
from gpushape.backends.rebind import Rebinder
from gpushape.errors import GpushapeError
from gpushape.kernels.lanes import Job
from gpushape.kernels.models import Model
from gpushape.kernels.scratch import reserve
from gpushape.mission.legs import Legs
from gpushape.mission.spacecraft import Spacecraft

pytestmark = pytest.mark.filterwarnings("error::gpushape.errors.GpushapeWarning")
FUEL, PLAIN = PRODUCT_KERNELS["fuel"], scratch_kernel(1)
WORK = 6  # its place among a launch's arguments
PLAIN_CRAFT = Spacecraft(1200, 0.5, 3000)
CRAFTS = {
    "plain": PLAIN_CRAFT,
    "excess speeds": PLAIN_CRAFT.changed(launch_vinf_km_s=1.0, arrival_vinf_km_s=0.5),
    "tables": Spacecraft(thruster="NEXT-C", power_kw=8, launcher="Falcon-9-ASDS"),
}


def flown_by(craft, count):
    ends = cases.transfer_list(count)
    return Legs(ends.start.values, ends.end.values, craft, MU_SUN_KM3_S2).batch()


def on_numpy(kernel, batch):
    return open_backend("numpy").run_kernel(kernel, batch)


@pytest.mark.parametrize(
    ("limits", "blocks"),
    [
        ({}, 4),
        ({"capacity": 170_000}, 2),
        ({"pool_limit": 170_000}, 2),
        ({"capacity": 170_000, "claimed_free": 1 << 30}, 2),
    ],
)
def test_each_thread_has_its_own_within_occupancy_and_memory(emulated, limits, blocks):
    backend, batch, machine = emulated.checked(PLAIN), cases.grid(10, 20, 10), emulated.machine
    vars(machine).update(limits, candidate_cycles=queue.LAUNCH_CYCLES // 20)
    assert_agree(backend.run_kernel(PLAIN, batch), on_numpy(PLAIN, batch))
    launched, arguments = machine.launches[0]
    assert (launched, arguments[WORK].size) == (blocks, blocks * BLOCK_THREADS * SCRATCH)
    assert not np.isnan(arguments[WORK]).any()  # all were written, so none by two threads


def test_too_little_for_one_block_is_a_clear_error(emulated):
    emulated.machine.capacity = 20_000
    with pytest.raises(GpushapeError, match="too little free memory"):
        emulated.backend().run_kernel(PLAIN, cases.grid())


def test_a_run_takes_it_once_and_results_that_are_kept_pin_none_of_it(emulated):
    kernel = dataclasses.replace(PLAIN, work=10_000)
    backend, machine = emulated.checked(kernel), emulated.machine
    size = 4 * BLOCK_THREADS * kernel.work * 8
    machine.capacity = int(1.5 * size)
    batch = on_device(emulated.cupy, cases.grid())
    kept = [backend.run_kernel(kernel, batch) for _ in range(4)]
    kept.append(emulated.backend().run_kernel(kernel, batch))  # as a second thread would
    assert [blocks for blocks, _ in machine.launches] == [4] * len(kept)
    assert [taken for taken in machine.pool.mallocs if taken > size / 100] == [size]
    del backend
    assert machine.pool.taken < size / 100


def test_only_the_candidates_that_need_more_are_run_again(emulated, monkeypatch):
    monkeypatch.setattr(queue, "FIRST_REALS", 10)
    backend, machine = emulated.checked(GROWING), emulated.machine
    needs = np.random.default_rng(6).permutation([10] * 280 + [11] * 8 + [40] * 10 + [41, 160, 200])
    batch = dataclasses.replace(cases.transfer_list(), extra=Rows(needs[:, None], (1,)))
    assert_agree(backend.run_kernel(GROWING, batch), on_numpy(GROWING, batch))
    rounds = [(arguments[-6], arguments[-2]) for _, arguments in machine.launches]
    assert rounds == [(10, 301), (40, 21), (160, 3), (200, 1)]


def test_the_queue_is_finished_although_every_thread_ends_early(emulated, monkeypatch):
    monkeypatch.setattr(queue, "FIRST_REALS", 10)
    batch = dataclasses.replace(cases.grid(6, 10, 10), extra=Rows(np.array([[30.0]])))
    assert_agree(emulated.backend().run_kernel(GROWING, batch), on_numpy(GROWING, batch))


@pytest.mark.parametrize("craft", CRAFTS.values(), ids=CRAFTS)
def test_fuel_takes_a_small_part_of_what_it_may_need(emulated, craft):
    backend, batch = emulated.checked(FUEL), flown_by(craft, 150)
    backend.run_kernel(FUEL, batch)
    (blocks, first), *later = emulated.machine.launches
    assert first[WORK].nbytes / (blocks * BLOCK_THREADS) < 8 * FUEL.work / 10
    assert sum(arguments[-2] for _, arguments in later) < batch.size / 10


def test_fuel_gives_the_same_however_often_it_is_put_aside(cuda, monkeypatch):
    monkeypatch.setattr(queue, "FIRST_REALS", 300)
    batch = cases.grid(2, 3, 4)
    assert_agree(cuda.backend().run_kernel(FUEL, batch), on_cpu(FUEL, batch))


class Watched(dict):
    reserved = 0

    def __setitem__(self, at, value):
        assert at < self.reserved
        super().__setitem__(at, value)


@pytest.mark.parametrize("craft", CRAFTS.values(), ids=CRAFTS)
def test_fuel_uses_nothing_that_it_has_not_reserved(craft):
    """On a device it would write into another thread's scratch."""
    kernel = Model("fuel", accuracy=0.5).kernel
    work = Watched()

    def note(_, reals):
        assert reals <= kernel.work
        work.reserved = max(work.reserved, reals)

    run = Rebinder({}, lambda f: note if f.__code__ is reserve.__code__ else f)(kernel.function)
    tables = (table.values for table in flown_by(craft, 6).tables)
    start, end, setup, extra = (np.broadcast_to(t, (6, t.shape[1])).T for t in tables)
    out = np.empty((len(kernel.outputs), 6))
    with np.errstate(all="ignore"):
        run(Job(start, end - start, setup, extra, kernel.constants, work, out))
    assert len(work) > work.reserved / 2 > 0
