"""The file of solved legs: a table that xarray opens, and each solver's own arrays beside it."""

import io
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from gpushape.store.checksums import sign
from gpushape.store.contradictions import contradictions
from gpushape.store.files import replacing
from gpushape.store.layout import PROGRESS, Layout, write_skeleton
from gpushape.store.opening import damaged
from gpushape.store.reader import Header, open_file, read_array, read_header, read_inputs

KIND = "solutions"
_AXIS = "leg"


@dataclass(frozen=True, eq=False)
class Contents:
    """All arrays have a row a leg. `total` legs were asked for; an interrupted run has fewer."""

    settings: Mapping[str, Any]
    table: Mapping[str, np.ndarray]  # numbers only
    legs: Mapping[str, np.ndarray]  # what was solved, with `name`
    arrays: Sequence[Mapping[str, np.ndarray]]
    total: int


def write_solutions(path: Path, contents: Contents, *, force: bool) -> None:
    """Write the file whole, or leave what was there."""
    count = len(contents.arrays)
    layout = Layout(
        KIND,
        contents.settings,
        {_AXIS: np.arange(1, count + 1)},
        {name: values.dtype for name, values in contents.table.items()},
        contents.total,
        {"legs": contents.legs, **_packed(contents.arrays)},
    )
    image = io.BytesIO()  # HDF5 recovers badly from a refused write, so it never meets the disk
    write_skeleton(image, layout)
    with h5py.File(image, "r+") as file:
        file[PROGRESS][0] = count
        names = file.create_dataset("name", data=file["legs/name"][()], dtype=h5py.string_dtype())
        names.dims[0].attach_scale(file[_AXIS])
        for name, values in contents.table.items():
            file[name][...] = values
            sign(file[name], values)
            file[name].attrs["coordinates"] = "name"
    with replacing(path, force=force) as stream:
        stream.write(image.getbuffer())


def read_solutions(path: str | os.PathLike[str]) -> tuple[Header, Contents]:
    """All of a file."""
    header = read_header(path, KIND)
    with open_file(path) as file:
        table = {name: read_array(file[name]) for name in header.variables}
        has_arrays = "arrays" in file
    arrays: list[dict[str, np.ndarray]] = [{} for _ in range(header.shape[0])]
    if has_arrays:
        shapes = read_inputs(path, "array_shapes")
        for name, flat in read_inputs(path, "arrays").items():
            start = 0
            for own, (axes, *sizes) in zip(arrays, shapes[name].tolist(), strict=True):
                if axes >= 0:
                    stop = start + math.prod(sizes[:axes])
                    own[name], start = flat[start:stop].reshape(sizes[:axes]), stop
    legs = read_inputs(path, "legs")
    if header.format_version == 1 and contradictions({**legs, **table}, None).any():
        raise damaged(path, "a leg's cost contradicts the rest of its row")
    return header, Contents(header.settings, table, legs, arrays, header.total)


def _packed(arrays: Sequence[Mapping[str, np.ndarray]]) -> dict[str, dict[str, np.ndarray]]:
    """Each name's arrays end to end, and for each leg the number of axes (or -1) and the sizes."""
    flats, shapes = {}, {}
    for name in dict.fromkeys(name for own in arrays for name in own):
        present = {i: np.asarray(own[name], float) for i, own in enumerate(arrays) if name in own}
        flats[name] = np.concatenate([array.ravel() for array in present.values()])
        shapes[name] = np.full((len(arrays), 1 + max(a.ndim for a in present.values())), -1)
        for row, array in present.items():
            shapes[name][row, : 1 + array.ndim] = (array.ndim, *array.shape)
    return {"arrays": flats, "array_shapes": shapes}
