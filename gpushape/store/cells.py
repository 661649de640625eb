"""Plain reads and writes at the fixed places of a file's arrays, with no HDF5 in between."""

import threading
from collections.abc import Iterable
from typing import BinaryIO, NamedTuple

import h5py
import numpy as np


class CellIndex(NamedTuple):
    """Where an array's first byte lies in its file."""

    offset: int
    dtype: np.dtype
    size: int


class Cells:
    """Runs of values, by an array's name and their numbers in C order. Threads may share it."""

    def __init__(self, stream: BinaryIO, file: h5py.File, names: Iterable[str]) -> None:
        self._stream, self._seeking = stream, threading.Lock()
        datasets = {name: file[name] for name in names}
        # A compressed array has no fixed place, and is left out.
        self.places = {
            name: CellIndex(offset, dataset.dtype, dataset.size)
            for name, dataset in datasets.items()
            if (offset := dataset.id.get_offset()) is not None
        }
        self.all_fixed = len(self.places) == len(datasets)

    def get(self, name: str, start: int, stop: int) -> np.ndarray:
        """The values from number `start` up to `stop`."""
        offset, dtype, _ = self.places[name]
        with self._seeking:
            self._stream.seek(offset + start * dtype.itemsize)
            wanted, data = (stop - start) * dtype.itemsize, b""
            while len(data) < wanted:
                if not (more := self._stream.read(wanted - len(data))):
                    raise OSError(f"{name} runs past the end of the file")
                data += more
        return np.frombuffer(data, dtype)

    def put(self, name: str, start: int, values: np.ndarray) -> None:
        """Store values from number `start` on."""
        offset, dtype, _ = self.places[name]
        data = np.ascontiguousarray(values, dtype).reshape(-1).data.cast("B")
        with self._seeking:
            self._stream.seek(offset + start * dtype.itemsize)
            while data:
                data = data[self._stream.write(data) :]
