"""Reading a result file of any kind, even while it is being written."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from gpushape.errors import InputError
from gpushape.store.checksums import is_as_signed
from gpushape.store.layout import BARE_AXIS, PROGRESS
from gpushape.store.opening import HDF5_ERRORS, check_whole, damaged, open_file, open_unchecked

__all__ = ["Header", "open_file", "read_array", "read_cells", "read_header", "read_inputs"]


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
        """What the file is and how far it has come, as plain values. It is checked for damage."""
        check_whole(self.path)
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


def read_header(path: str | os.PathLike[str], kind: str | None = None) -> Header:
    """Describe a file, which must be of this `kind` if one is named."""
    with open_unchecked(path) as file:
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
            if not 0 <= header.done <= header.total:
                raise ValueError("its progress is out of range")
            if any(file[name].shape != header.shape for name in header.variables):
                raise ValueError("a variable does not match the axes")
        except HDF5_ERRORS as error:
            raise damaged(path, error) from None
    if kind not in (None, header.kind):
        raise InputError(f"{path} holds {header.kind} results; name a {kind} file.")
    return header


def read_inputs(path: str | os.PathLike[str], group: str) -> dict[str, np.ndarray]:
    """One group of a layout's `inputs`."""
    with open_unchecked(path) as file:
        try:
            return {name: read_array(dataset) for name, dataset in file[group].items()}
        except HDF5_ERRORS as error:
            raise damaged(path, error) from None


def read_cells(dataset: h5py.Dataset, cells: np.ndarray) -> np.ndarray:
    """The values of scattered cells, given by their numbers in C order, in one read."""
    values = np.empty(len(cells), dataset.dtype)
    if len(cells):
        space = dataset.id.get_space()
        space.select_elements(np.stack(np.unravel_index(cells, dataset.shape), axis=-1))
        dataset.id.read(h5py.h5s.create_simple(values.shape), space, values)
    return values


def _axis(scale: h5py.Dataset) -> Any:
    return range(len(scale)) if scale.attrs.get("NAME") == BARE_AXIS.encode() else read_array(scale)


def read_array(dataset: h5py.Dataset) -> np.ndarray:
    """All of an array, once it has met any checksum that it was written with."""
    is_text = h5py.check_string_dtype(dataset.dtype)
    values = np.asarray(dataset[()], dtype=object if is_text else None)
    if not is_as_signed(dataset, values):
        raise OSError(f"{dataset.name.lstrip('/')} fails its checksum")
    if is_text:
        return np.array([text.decode() for text in values.flat], object).reshape(values.shape)
    return values
