"""Uniform numbers that depend on nothing but the seed, the stream and the draw's number.

Only Philox's raw output is used, which NumPy keeps the same from release to release.
"""

import math
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from gpushape.backends.batch import to_host
from gpushape.backends.sources import Source
from gpushape.kernels import philox

if TYPE_CHECKING:
    from gpushape.backends.base import Backend

# Sobol draws are dealt in turn to this many independent scramblings. One sequence has no error
# estimate; their spread gives one. With 16, Student's t is 9 % wider than the normal.
REPLICATES = 16

_BITS = philox.BITS
_TABLE_BITS = 8
# Joe and Kuo (2008, SIAM J. Sci. Comput. 30, 2635), from the second dimension on: the bits of the
# primitive polynomial, and the first direction numbers.
_POLYNOMIALS = (
    (3, (1,)),
    (7, (1, 3)),
    (11, (1, 3, 1)),
    (13, (1, 1, 1)),
    (19, (1, 1, 3, 3)),
    (25, (1, 3, 5, 13)),
    (37, (1, 1, 5, 5, 17)),
    (41, (1, 1, 5, 5, 5)),
    (47, (1, 1, 7, 11, 19)),
    (55, (1, 1, 5, 1, 1)),
    (59, (1, 1, 1, 3, 11)),
)


def random_uniforms(
    backend: "Backend", seed: int, stream: int, start: int, count: int
) -> np.ndarray:
    """Independent numbers in (0, 1) for the draws from `start` on."""
    first, skipped = divmod(start, philox.WORDS)
    # NumPy's Philox, whose numbers these are, counts before it draws.
    counters = np.arange(first + 1.0, first + 1.0 + math.ceil((skipped + count) / philox.WORDS))
    key = Source(philox.key_row(seed, stream))
    (uniforms,) = backend.tabulate(philox.UNIFORMS, key, Source(counters))
    return to_host(uniforms).ravel()[skipped : skipped + count]


def sobol_uniforms(seed: int, dimension: int, start: int, count: int) -> np.ndarray:
    """One coordinate of scrambled Sobol points: draw n is point n // 16 of scrambling n % 16.

    SciPy's generator reaches a point only by stepping through all those before it.
    """
    directions, table = _scrambled(seed, dimension)
    first, skipped = divmod(start, table.size)
    pages = first + np.arange(-(-(skipped + count) // table.size))
    points = _points(directions[_TABLE_BITS:], pages)[:, None] ^ table
    return (points.ravel()[skipped : skipped + count] + 0.5) * philox.CELL


def direction_numbers(dimension: int) -> np.ndarray:
    """The unscrambled point that each bit of a point's number stands for."""
    numbers = [1] * _BITS
    if dimension:
        polynomial, first = _POLYNOMIALS[dimension - 1]
        numbers, degree = list(first), len(first)
        while len(numbers) < _BITS:
            number = numbers[-degree]
            for back in range(1, degree + 1):
                if polynomial >> (degree - back) & 1:
                    number ^= numbers[-back] << back
            numbers.append(number)
    return np.array([m << (_BITS - 1 - bit) for bit, m in enumerate(numbers)], np.int64)


@lru_cache(maxsize=32)
def _scrambled(seed: int, dimension: int) -> tuple[np.ndarray, np.ndarray]:
    """Directions and first points, a column a replicate, under Matoušek's linear scrambling."""
    words = np.random.Philox(key=seed | dimension << 64).random_raw((_BITS + 1, REPLICATES))
    bits = (words >> np.uint64(64 - _BITS)).view(np.int64)
    digits = 1 << np.arange(_BITS, dtype=np.int64)[:, None]
    # Each digit flips a random set of the digits below it.
    directions = _points(digits | bits[1:] & (digits - 1), direction_numbers(dimension))
    return directions, bits[0] ^ _points(directions, np.arange(1 << _TABLE_BITS))


def _points(directions: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """For each number, the exclusive or of the rows that its bits pick."""
    used = int(numbers.max()).bit_length()
    picked = numbers[:, None] >> np.arange(used) & 1
    return np.bitwise_xor.reduce(picked[..., None] * directions[:used], axis=1)
