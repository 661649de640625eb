"""The CRC-32 of each array that is written whole, and of each span of those that a run fills.

A span is a fixed number of cells in C order, so the sums do not depend on any run's block size.
The table has, for each span and variable, how many of the span's first cells are summed, and
their sum. An entry is only ever written for values that are on the disk.
"""

import math
import zlib

import h5py
import numpy as np

CHECKSUMS = "progress/checksums"
ENTRY = np.dtype("<u4")
_ATTRIBUTE = "crc32"
# A small file has about this many spans, so that mending one is a small part of its run. A large
# file has long ones, on which Python's share of the time is nil, yet a lone cell is quick to check.
_SPANS, _LEAST_SPAN, _MOST_SPAN = 64, 16, 1 << 15


def span_cells(cells: int) -> int:
    """The length of a span in a new file with this many cells."""
    return min(max(cells // _SPANS, _LEAST_SPAN), _MOST_SPAN)


def table_shape(cells: int, variables: int) -> tuple[int, int, int]:
    """Of a new file's table."""
    return math.ceil(cells / span_cells(cells)), variables, 2


def entries_of(values: np.ndarray, span: int) -> np.ndarray:
    """The count and the sum for each span of values that begin with a whole one."""
    parts = (values[start : start + span] for start in range(0, len(values), span))
    return np.array([(len(part), zlib.crc32(part.data)) for part in parts], ENTRY).reshape(-1, 2)


def sign(dataset: h5py.Dataset, values: np.ndarray) -> None:
    """Note the sum of an array that has been written whole. Text is given as encoded bytes."""
    dataset.attrs[_ATTRIBUTE] = np.uint32(_crc(np.asarray(values, dataset.dtype)))


def is_as_signed(dataset: h5py.Dataset, values: np.ndarray) -> bool:
    """Whether an array, as read, has the sum that it was written with, if it has one."""
    return _ATTRIBUTE not in dataset.attrs or dataset.attrs[_ATTRIBUTE] == _crc(values)


def _crc(values: np.ndarray) -> int:
    return zlib.crc32(b"\0".join(values.flat) if values.dtype.kind == "O" else values.tobytes())
