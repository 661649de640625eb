"""An emulated GPU's memory and streams.

Work in a stream happens as late as CUDA allows, and new memory holds NaN, so code that forgets to
wait reads nonsense every time, where a real device would usually let it off.
"""

import threading
import weakref
from collections import deque
from dataclasses import dataclass, field

import numpy as np

POISON = 0xFF  # NaN as a float
GUARD_BYTES = 4096


class OutOfMemoryError(MemoryError):
    def __init__(self, size, total, limit=0):
        super().__init__(f"Out of memory allocating {size:,} bytes (allocated so far: {total:,})")


class Event:
    def __init__(self, stream):
        self._stream, self._place = stream, stream.done + len(stream.waiting)

    def synchronize(self):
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

    def wait_event(self, event):
        self.put("wait", event.synchronize)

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
        self.device, self.streams = 0, []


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

    used: int = 0
    refusals: int = 0
    log: list = field(default_factory=list)  # (what, stream)
    launches: list = field(default_factory=list)  # (blocks, arguments)
    uploaded: list = field(default_factory=list)  # bytes of each copy
    downloaded: list = field(default_factory=list)

    def __post_init__(self):
        self.here, self.lock = _ThreadState(), threading.RLock()
        self._default_streams, self._pinned = {}, weakref.WeakValueDictionary()

    @property
    def stream(self):
        """The calling thread's current stream."""
        if self.here.streams:
            return self.here.streams[-1]
        if self.here.device not in self._default_streams:
            self._default_streams[self.here.device] = Stream(self)
        return self._default_streams[self.here.device]

    def claim(self, size):
        with self.lock:
            if self.used + size > min(self.capacity, self.pool_limit or self.capacity):
                self.refusals += 1
                raise OutOfMemoryError(size, self.used)
            self.used += size
        block = Block(self.here.device)
        weakref.finalize(block, self._release, size)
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

    def _release(self, size):
        with self.lock:
            self.used -= size
