"""Philox4x64-10 (Salmon and others, SC 2011): four uniform numbers from a key and a counter."""

import numpy as np

from gpushape.kernels.formulas import Formula
from gpushape.kernels.lanes import real
from gpushape.kernels.precise import (
    Row,
    high_product,
    low_product,
    top_bits,
    word_of,
    word_sum,
    word_xor,
)

WORDS = 4
BITS = 52  # so that the middle of every cell of the unit interval is a float64
CELL = 2.0**-BITS
# The two multipliers, then what each round adds to the two halves of the key.
_NUMBERS = (0xD2E7470EE14C6C93, 0xCA5A826395121157, 0x9E3779B97F4A7C15, 0xBB67AE8584CAA73B)


def key_row(low: int, high: int) -> np.ndarray:
    """The first source of `UNIFORMS`. The language has no way to write a 64-bit constant."""
    return np.array([[low, high, *_NUMBERS]], np.uint64).view(np.float64)


def uniforms(row: Row) -> None:
    """From a `key_row` and a counter."""
    x, zero = row.given, word_of(real(0.0))
    low, high, a, b, c, d = x[0], x[1], word_of(x[6]), zero, zero, zero
    for _ in range(10):
        a, b, c, d = (
            word_xor(word_xor(high_product(x[3], c), b), low),
            low_product(x[3], c),
            word_xor(word_xor(high_product(x[2], a), d), high),
            low_product(x[2], a),
        )
        low, high = word_sum(low, x[4]), word_sum(high, x[5])
    row.out[0], row.out[1] = (top_bits(a) + 0.5) * CELL, (top_bits(b) + 0.5) * CELL
    row.out[2], row.out[3] = (top_bits(c) + 0.5) * CELL, (top_bits(d) + 0.5) * CELL


UNIFORMS = Formula(uniforms, (6, 1), (WORDS,))
