"""An emulated GPU's memory and streams.

Work in a stream happens as late as CUDA allows, and new memory holds NaN, so code that forgets to
wait reads nonsense every time, where a real device would usually let it off.
"""

import threading
import weakref
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from cuda_support.pool import Pool

POISON = 0xFF  # NaN as a float
GUARD_BYTES = 4096


class Event:
    def __init__(self, stream):
        self._stream, self._place = stream, stream.done + len(stream.waiting)

    def synchronize(self):
        self._stream._machine.syncs += 1
        self._stream.run_to(self._place)


class Stream:
    def __init__(self, machine):
        self._machine, self._device = machine, machine.here.device
        self.waiting, self.done = deque(), 0

    def __enter__(self):
        self._machine.here.streams.append(self)
        return self

    def __exit__(self, *_):
        self._machine.here.streams.pop()

    def synchronize(self):
        self.record().synchronize()

    def record(self):
        return Event(self)

    def catch_up(self):
        """What the emulation needs before it computes at once. A real host would not wait."""
        self.run_to(self.done + len(self.waiting))

    def put(self, what, work):
        assert self._device == self._machine.here.device, "the stream is another device's"
        self._machine.log.append((what, self))
        self.waiting.append(work)

    def run_to(self, place):
        with self._machine.lock:
            while self.done < place:
                self.done += 1
                self.waiting.popleft()()


class _ThreadState(threading.local):
    def __init__(self):
        self.device, self.streams, self.pooled = 0, [], True


@dataclass(eq=False)
class Block:
    """An allocation, which lasts as long as some array refers to it."""

    device: int
    guards: tuple = ()


@dataclass(eq=False)
class Machine:
    """Tests set the first fields and read the others."""

    devices: int = 2
    architecture: int = 89
    multiprocessors: int = 2
    blocks_at_once: int = 2  # on a multiprocessor
    capacity: int = 1 << 29
    claimed_free: int | None = None  # as when another process takes memory after it was counted
    pool_limit: int = 0
    edit_source: object = str  # applied to a kernel's text before it is built
    candidate_cycles: int = 100_000  # what each candidate takes on a thread's clock

    syncs: int = 0  # times that the host waited
    operations: int = 0  # CuPy's own launches: one for each array operation that is not a view
    log: list = field(default_factory=list)  # (what, stream)
    launches: list = field(default_factory=list)  # (blocks, arguments)
    uploaded: list = field(default_factory=list)  # bytes of each copy
    downloaded: list = field(default_factory=list)

    def __post_init__(self):
        self.here, self.lock = _ThreadState(), threading.RLock()
        self._default_streams, self._pinned = {}, weakref.WeakValueDictionary()
        self.pool = Pool(self)

    def forget(self):
        """Clear the counts and records."""
        self.syncs = self.operations = 0
        for record in (self.log, self.launches, self.uploaded, self.downloaded, self.pool.mallocs):
            record.clear()

    @property
    def stream(self):
        """The calling thread's current stream."""
        if self.here.streams:
            return self.here.streams[-1]
        if self.here.device not in self._default_streams:
            self._default_streams[self.here.device] = Stream(self)
        return self._default_streams[self.here.device]

    def claim(self, size):
        block = Block(self.here.device)
        release = self.pool.take(size, self.stream) if self.here.pooled else self.pool.malloc(size)
        weakref.finalize(block, release)
        return block

    def allocate(self, shape, dtype):
        """New memory between two guards, and its block."""
        size = int(np.prod(shape)) * np.dtype(dtype).itemsize
        block = self.claim(size)
        raw = np.full(size + 2 * GUARD_BYTES, POISON, np.uint8)
        block.guards = (raw[:GUARD_BYTES], raw[-GUARD_BYTES:])
        return raw[GUARD_BYTES:-GUARD_BYTES].view(dtype).reshape(shape), block

    def pin(self, shape, dtype):
        array = np.empty(shape, dtype)
        array.view(np.uint8)[...] = POISON
        self._pinned[id(array)] = array
        return array

    def is_pinned(self, array):
        return id(array if array.base is None else array.base) in self._pinned
