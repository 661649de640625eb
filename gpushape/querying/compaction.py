"""A smaller copy of a finished file."""

import math
from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np

from gpushape.errors import InputError
from gpushape.mission.commands import PER_DRAW
from gpushape.querying import reductions
from gpushape.querying.filters import Filters
from gpushape.querying.pieces import READ_CELLS, read_pieces
from gpushape.sampling.draws import CLONE_VARIABLES
from gpushape.sampling.plan import STATE_VARIABLES
from gpushape.store.blocks import cut_blocks
from gpushape.store.disk import check_hdf5_name
from gpushape.store.files import check_new_output, replacing
from gpushape.store.forgiving import forgiving
from gpushape.store.layout import PROGRESS, Layout, write_skeleton
from gpushape.store.ranking import best_cells
from gpushape.store.reader import open_file, read_array, read_inputs
from gpushape.store.scans import Scan

# A chunk of doubles then fits HDF5's cache, and one target is read without much of its neighbours.
_CHUNK_CELLS = 1 << 16
# Deflate is the one filter that every HDF5 and netCDF library has. On a scan, level 6 made a file
# 3 to 9 % smaller than level 1, in up to 65 % more time.
_DEFLATE = {"compression": "gzip", "compression_opts": 1, "shuffle": True, "fletcher32": True}
_DIGITS = range(2, 16)
# Inputs of draws, from which their transfers are made again, and which are never rounded.
_DRAWN = (*PER_DRAW, *CLONE_VARIABLES, *STATE_VARIABLES)
_HDF5_OWN = ("DIMENSION_LIST",)


def write_compact(
    header: Scan, path: Path, filters: Filters | None, digits: int | None, *, force: bool
) -> Path:
    """Copy a finished file, compressed: whole, or the targets that have a cell that matches."""
    if digits is not None and digits not in _DIGITS:
        raise InputError(f"--digits is {digits}; give {_DIGITS[0]} to {_DIGITS[-1]}.")
    if not header.complete:
        raise InputError(
            f"{header.path} is unfinished ({header.percent_done} % done), and a compressed file "
            f"cannot be resumed; finish it with gpushape {header.kind} --resume first."
        )
    if filters and "target" not in header.axes:
        raise InputError(
            "Draws that are filtered are no fair sample, so all are kept; leave out the filters, "
            "or list the matching draws with gpushape query."
        )
    check_hdf5_name(path)
    check_new_output(path, header.path, force)
    kept = _matching_targets(header, filters) if filters else None
    layout = _layout(header, kept, digits)
    with replacing(path, force=force) as stream, open_file(header.path) as old:
        with forgiving(stream) as sink:
            write_skeleton(sink, layout)
        with forgiving(stream) as sink, h5py.File(sink, "r+") as new:
            for name in header.variables:
                rounding = None if name.endswith(("_mjd", "_days")) or name in _DRAWN else digits
                copy = _add_like(new, old[name], layout)
                for box, data in _pieces(old[name], copy, layout, kept, rounding):
                    copy[box] = data
                    sink.check()
            new.attrs.update({name: old.attrs[name] for name in ("variables", "gpushape_version")})
            new[PROGRESS][0] = layout.work
    return path


def _matching_targets(scan: Scan, filters: Filters) -> np.ndarray:
    each, pieces = reductions.cells_per_pair(scan), read_pieces(scan, filters)
    cells, _ = best_cells(pieces, math.prod(scan.shape) // each, per_pair=True)
    if not len(cells):
        raise InputError(f"No target of {scan.path} has a cell that matches; loosen the filters.")
    return np.unique(cells // each % len(scan.axes["target"]))


def _layout(header: Scan, kept: np.ndarray | None, digits: int | None) -> Layout:
    """Of the new file, less its variables."""
    with open_file(header.path) as file:
        groups = [name for name, item in file.items() if isinstance(item, h5py.Group)]
        fixed = {name: read_array(item) for name, item in file.items() if _is_scalar(item)}
    inputs = {g: read_inputs(header.path, g) for g in groups if g != PROGRESS.partition("/")[0]}
    axes, work = dict(header.axes), header.total
    if kept is not None and len(kept) < len(axes["target"]):
        inputs["targets"] = header.targets.take(kept).to_arrays()
        work, axes["target"] = work // len(axes["target"]) * len(kept), axes["target"][kept]
    settings = dict(header.settings)
    if digits is not None:
        settings["digits"] = min(digits, settings.get("digits", digits))
    return Layout(header.kind, settings, axes, {}, work, {**inputs, "/": fixed})


def _is_scalar(item: h5py.HLObject) -> bool:
    return isinstance(item, h5py.Dataset) and item.shape == ()


def _add_like(file: h5py.File, old: h5py.Dataset, layout: Layout) -> h5py.Dataset:
    chunks = next(cut_blocks(layout.shape, _CHUNK_CELLS)).shape
    new = file.create_dataset(old.name, layout.shape, old.dtype, chunks=chunks, **_DEFLATE)
    new.attrs.update({name: old.attrs[name] for name in old.attrs if name not in _HDF5_OWN})
    for dimension, axis in zip(new.dims, layout.axes, strict=True):
        dimension.attach_scale(file[axis])
    return new


def _pieces(
    old: h5py.Dataset,
    new: h5py.Dataset,
    layout: Layout,
    kept: np.ndarray | None,
    digits: int | None,
) -> Iterator[tuple[tuple[slice, ...], np.ndarray]]:
    """What `new` is to hold, in whole chunks, so that none is compressed twice."""
    counts = tuple(-(-size // side) for size, side in zip(new.shape, new.chunks, strict=True))
    for block in cut_blocks(counts, max(1, READ_CELLS // math.prod(new.chunks))):
        box = [
            slice(s.start * n, s.stop * n) for s, n in zip(block.slices, new.chunks, strict=True)
        ]
        if kept is None:
            data = old[tuple(box)]
        else:
            wanted = kept[box[axis := list(layout.axes).index("target")]]
            runs = np.split(wanted, np.flatnonzero(np.diff(wanted) > 1) + 1)
            parts = [old[(*box[:axis], slice(r[0], r[-1] + 1), *box[axis + 1 :])] for r in runs]
            data = np.concatenate(parts, axis=axis)
        yield tuple(box), _rounded(data, digits) if digits and data.dtype.kind == "f" else data


def _rounded(data: np.ndarray, digits: int) -> np.ndarray:
    """To whole bits, which leaves the rest of each number zero."""
    bits = math.ceil(digits * math.log2(10)) + 1
    mantissa, exponent = np.frexp(data)
    return np.ldexp(np.rint(np.ldexp(mantissa, bits)), exponent - bits)
