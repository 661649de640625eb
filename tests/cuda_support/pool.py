"""The driver's memory, and a pool over it that behaves as CuPy documents its own.

A request takes the smallest free piece of its stream that fits, and splits it. Freed neighbours
join again. Only a block that is whole and free can go back to the driver.
"""

from dataclasses import dataclass

UNIT_BYTES = 512


class OutOfMemoryError(MemoryError):
    def __init__(self, size, total, limit=0):
        super().__init__(f"Out of memory allocating {size:,} bytes (allocated so far: {total:,})")


class CUDARuntimeError(RuntimeError):
    status = 999


@dataclass(eq=False)
class Piece:
    size: int
    used: bool = False


@dataclass(eq=False)
class Slab:
    """One block from the driver."""

    stream: object
    release: object
    pieces: list


class Pool:
    def __init__(self, machine):
        self._machine, self._slabs = machine, []
        self.taken = 0  # from the driver, through the pool or past it
        self.mallocs, self.refusals = [], 0

    @property
    def total(self):
        return sum(piece.size for slab in self._slabs for piece in slab.pieces)

    @property
    def used(self):
        return sum(piece.size for slab in self._slabs for piece in slab.pieces if piece.used)

    def malloc(self, size):
        """Take memory from the driver, and return the call that gives it back."""
        with self._machine.lock:
            if self.taken + size > self._machine.capacity:
                self.refusals += 1
                error = CUDARuntimeError("cudaErrorMemoryAllocation: out of memory")
                error.status = 2
                raise error
            self.taken += size
            self.mallocs.append(size)

        def release():
            with self._machine.lock:
                self.taken -= size

        return release

    def take(self, size, stream):
        """`malloc`, through the pool."""
        size = -(-size // UNIT_BYTES) * UNIT_BYTES
        if not size:
            return lambda: None
        with self._machine.lock:
            self._join()
            fits = [
                (slab, piece)
                for slab in self._slabs
                for piece in slab.pieces
                if slab.stream is stream and not piece.used and piece.size >= size
            ]
            slab, piece = (
                min(fits, key=lambda fit: fit[1].size) if fits else self._new(size, stream)
            )
            if piece.size > size:
                slab.pieces.insert(slab.pieces.index(piece) + 1, Piece(piece.size - size))
            piece.size, piece.used = size, True
        return lambda: setattr(piece, "used", False)

    def free_all_blocks(self):
        with self._machine.lock:
            self._join()
            for slab in [s for s in self._slabs if not any(piece.used for piece in s.pieces)]:
                self._slabs.remove(slab)
                slab.release()

    def _new(self, size, stream):
        limit = self._machine.pool_limit or self._machine.capacity
        if self.total + size > limit or self.taken + size > self._machine.capacity:
            self.free_all_blocks()
        if self.total + size > limit or self.taken + size > self._machine.capacity:
            self.refusals += 1
            raise OutOfMemoryError(size, self.total)
        self._slabs.append(Slab(stream, self.malloc(size), [Piece(size)]))
        return self._slabs[-1], self._slabs[-1].pieces[0]

    def _join(self):
        for slab in self._slabs:
            joined = slab.pieces[:1]
            for piece in slab.pieces[1:]:
                if piece.used or joined[-1].used:
                    joined.append(piece)
                else:
                    joined[-1].size += piece.size
            slab.pieces = joined
