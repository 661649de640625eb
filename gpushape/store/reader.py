"""Opening a result file of any kind, even while it is being written."""

import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from gpushape.errors import InputError
from gpushape.store.layout import BARE_AXIS, FORMAT, FORMAT_VERSION, PROGRESS


@dataclass(frozen=True, eq=False)
class Header:
    """All that a file says of itself. `done` of `total` candidates are safely on the disk."""

    path: Path
    kind: str
    format_version: int
    gpushape_version: str
    settings: dict[str, Any] = field(repr=False)
    axes: dict[str, np.ndarray] = field(repr=False)
    variables: tuple[str, ...]
    done: int
    total: int

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of every variable."""
        return tuple(len(values) for values in self.axes.values())

    @property
    def complete(self) -> bool:
        """Whether every candidate has been computed."""
        return self.done == self.total

    @property
    def percent_done(self) -> float:
        """Progress to a tenth, rounded down so that an unfinished file never shows 100."""
        return 1000 * self.done // self.total / 10

    def describe(self) -> dict[str, Any]:
        """What the file is and how far it has come, as plain values."""
        return {
            "file": str(self.path),
            "kind": self.kind,
            "format_version": self.format_version,
            "gpushape_version": self.gpushape_version,
            "size_bytes": self.path.stat().st_size,
            "axes": ", ".join(f"{name} {len(values)}" for name, values in self.axes.items()),
            "candidates": self.total,
            "done": self.done,
            "percent_done": self.percent_done,
            "complete": self.complete,
        }


@contextmanager
def open_file(path: str | os.PathLike[str]) -> Iterator[h5py.File]:
    """The file, read-only, once it is known to be ours and of a version that we can read."""
    with ExitStack() as stack:
        try:
            # HDF5 takes no lock on a stream, so a running scan neither blocks us nor is blocked.
            stream = stack.enter_context(open(path, "rb", buffering=0))
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}; check the path.") from None
        try:
            file = stack.enter_context(h5py.File(stream, "r"))
            ours = str(file.attrs.get("format")) == FORMAT
        except (OSError, KeyError, RuntimeError, OverflowError, ValueError) as error:
            if "signature not found" not in str(error):
                raise _damaged(path, error) from None
            ours = False
        if not ours:
            raise InputError(
                f"{path} is not a gpushape file, and was left as it is; "
                "name a file that gpushape wrote."
            )
        version = file.attrs.get("format_version", 0)
        if version > FORMAT_VERSION:
            raise InputError(
                f"{path} has format version {version}, newer than the {FORMAT_VERSION} that this "
                "gpushape reads; upgrade gpushape."
            )
        yield file


def read_header(path: str | os.PathLike[str], kind: str | None = None) -> Header:
    """Describe a file, which must be of this `kind` if one is named."""
    with open_file(path) as file:
        try:
            header = Header(
                path=Path(path),
                kind=file.attrs["kind"],
                format_version=int(file.attrs["format_version"]),
                gpushape_version=file.attrs["gpushape_version"],
                settings=json.loads(file.attrs["settings"]),
                axes={name: _axis(file[name]) for name in file.attrs["axes"].split()},
                variables=tuple(file.attrs["variables"].split()),
                done=int(file[PROGRESS][0]),
                total=int(file[PROGRESS].attrs["total"]),
            )
            if any(file[name].shape != header.shape for name in header.variables):
                raise ValueError("a variable does not match the axes")
        except (OSError, KeyError, RuntimeError, ValueError) as error:
            raise _damaged(path, error) from None
    if kind not in (None, header.kind):
        raise InputError(f"{path} holds {header.kind} results; name a {kind} file.")
    return header


def read_inputs(path: str | os.PathLike[str], group: str) -> dict[str, np.ndarray]:
    """One group of a layout's `inputs`."""
    with open_file(path) as file:
        try:
            return {name: _values(dataset) for name, dataset in file[group].items()}
        except (OSError, KeyError, RuntimeError) as error:
            raise _damaged(path, error) from None


def read_cells(dataset: h5py.Dataset, cells: np.ndarray) -> np.ndarray:
    """The values of scattered cells, given by their numbers in C order, in one read."""
    values = np.empty(len(cells), dataset.dtype)
    if len(cells):
        space = dataset.id.get_space()
        space.select_elements(np.stack(np.unravel_index(cells, dataset.shape), axis=-1))
        dataset.id.read(h5py.h5s.create_simple(values.shape), space, values)
    return values


def _axis(scale: h5py.Dataset) -> Any:
    return range(len(scale)) if scale.attrs.get("NAME") == BARE_AXIS.encode() else _values(scale)


def _values(dataset: h5py.Dataset) -> np.ndarray:
    if h5py.check_string_dtype(dataset.dtype):
        return np.asarray(dataset.asstr()[()], dtype=object)
    return np.asarray(dataset[()])


def _damaged(path: str | os.PathLike[str], error: Exception) -> InputError:
    return InputError(
        f"{path} is damaged or was cut short ({error}); copy it again, or compute it anew."
    )
