"""What a formula may use beyond `gpushape.kernels.lanes`, and its meaning in NumPy.

A formula is a function in the kernel language that turns a few numbers into a few others, such as
an orbit and an epoch into a place. It always runs in float64, so it may also hold 64-bit integers.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gpushape.kernels.lanes import Buffer, Real

# The 64 bits of a Real, read as an unsigned integer. Only the functions below may work on one.
Word: TypeAlias = Any


class Row(NamedTuple):
    """What a formula is given: the columns of its sources in turn, and those of its results."""

    given: Buffer
    out: Buffer


arctan = np.arctan
cosine = np.cos
cube_root = np.cbrt
sine = np.sin
tangent = np.tan


def word_of(x: Real) -> Word:
    """A whole number from 0 to 2^63."""
    return (x + np.float64(0)).astype(np.uint64).view(np.float64)


def top_bits(a: Word) -> Real:
    """The highest 52 bits, as a whole number."""
    return (a.view(np.uint64) >> np.uint64(12)).astype(np.float64)


def word_sum(a: Word, b: Word) -> Word:
    """The sum, modulo 2^64."""
    return (a.view(np.uint64) + b.view(np.uint64)).view(np.float64)


def word_xor(a: Word, b: Word) -> Word:
    """The bits in which they differ."""
    return (a.view(np.uint64) ^ b.view(np.uint64)).view(np.float64)


def low_product(a: Word, b: Word) -> Word:
    """The lower 64 bits of the product."""
    return (a.view(np.uint64) * b.view(np.uint64)).view(np.float64)


def high_product(a: Word, b: Word) -> Word:
    """The upper 64 bits of the product."""
    half, mask = np.uint64(32), np.uint64(0xFFFFFFFF)
    x, y = a.view(np.uint64), b.view(np.uint64)
    first = (x >> half) * (y & mask) + ((x & mask) * (y & mask) >> half)
    second = (x & mask) * (y >> half) + (first & mask)
    return ((x >> half) * (y >> half) + (first >> half) + (second >> half)).view(np.float64)
