"""What a result file holds, and the HDF5 skeleton that holds it."""

import io
import json
import math
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import h5py
import numpy as np

from gpushape.store.checksums import CHECKSUMS, ENTRY, sign, span_cells, table_shape
from gpushape.store.quantities import attributes, no_value
from gpushape.version import VERSION

FORMAT = "gpushape"
FORMAT_VERSION = 2
PROGRESS = "progress/state"
BODY_AXES = ("origin", "target")  # a lone origin has none

# Every dataset starts on such a boundary, so no value and no progress record straddles a sector.
_ALIGNMENT = 16
# Room for HDF5's own records: an empty scan takes about 30 kB, and a string 40 bytes over its text.
_OVERHEAD_BYTES = 64_000
_STRING_OVERHEAD_BYTES = 48

# xarray decodes times to nanoseconds, which reach 292 years either side of their origin and end
# in 2262. Epochs outside that get no date coordinate, since it would stop the file from opening.
_DATE_ORIGIN_MJD = 51544
_DATE_SPAN_MJD = (-50_000, 147_000)

# netCDF's own words for an axis with no values. An axis that is a `range` is stored so, and takes
# neither disk nor memory.
BARE_AXIS = "This is a netCDF dimension but not a netCDF variable."


@dataclass(frozen=True)
class Layout:
    """A file of one `kind`, in which every variable spans all the `axes`, in their order.

    `work` is the number of candidates to compute, which exceeds the cells when only the best are
    kept. `inputs` are groups of arrays, such as orbits, that make the file stand alone.
    """

    kind: str
    settings: Mapping[str, Any]
    axes: Mapping[str, np.ndarray]
    variables: Mapping[str, np.dtype]
    work: int
    inputs: Mapping[str, Mapping[str, np.ndarray]] = field(default_factory=dict)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of every variable."""
        return tuple(len(values) for values in self.axes.values())

    @property
    def size_bytes(self) -> int:
        """The size of the file, slightly overestimated."""
        cells = math.prod(self.shape) * sum(dtype.itemsize for dtype in self.variables.values())
        cells += ENTRY.itemsize * math.prod(table_shape(math.prod(self.shape), len(self.variables)))
        tables = [values for group in self.inputs.values() for values in group.values()]
        return cells + _OVERHEAD_BYTES + sum(map(_stored_bytes, [*tables, *self.axes.values()]))


def pair_axes(axes: Iterable[str]) -> list[str]:
    """A scan's leading axes: the numbers that it varied, and its bodies. Their cells are pairs."""
    names = list(axes)
    return names[: names.index("target") + 1] if "target" in names else []


def origin_group(axes: Container[str]) -> str:
    """Where a scan's origins are stored: an axis and a group cannot share a name."""
    return "origins" if "origin" in axes else "origin"


def write_skeleton(stream: io.IOBase, layout: Layout, *, for_run: bool = False) -> None:
    """Write all of a file but the variables' values, whose place is fixed from then on.

    One that is `for_run` gets an empty table of checksums, for its writer to fill.
    """
    with h5py.File(
        stream, "w", track_order=True, alignment_threshold=1, alignment_interval=_ALIGNMENT
    ) as file:
        file.attrs.update(
            format=FORMAT,
            format_version=FORMAT_VERSION,
            kind=layout.kind,
            gpushape_version=VERSION,
            settings=json.dumps(layout.settings),
            axes=" ".join(layout.axes),
            variables=" ".join(layout.variables),
        )
        for name, values in layout.axes.items():
            if isinstance(values, range):
                file.create_dataset(name, (len(values),), "f4").make_scale(BARE_AXIS)
                continue
            scale = _add_array(file, name, values)
            scale.attrs.update(attributes(name))
            scale.make_scale(name)
        dates = [added for axis in layout.axes if (added := _add_dates(file, axis))]
        for name, dtype in layout.variables.items():
            variable = _add_variable(file, name, dtype, layout)
            if dates:
                variable.attrs["coordinates"] = " ".join(dates)
        for group, arrays in layout.inputs.items():
            for name, values in arrays.items():
                added = _add_array(file.require_group(group), name, values)
                if added.parent == file:  # beside the variables, where xarray shows it
                    added.attrs.update(attributes(name))
        progress = file.create_dataset(PROGRESS, data=np.array([0, -1], "<i8"))
        progress.attrs["total"] = layout.work
        if for_run:
            cells = math.prod(layout.shape)
            empty = np.zeros(table_shape(cells, len(layout.variables)), ENTRY)
            file.create_dataset(CHECKSUMS, data=empty).attrs["span_cells"] = span_cells(cells)


def _add_variable(file: h5py.File, name: str, dtype: np.dtype, layout: Layout) -> h5py.Dataset:
    # Contiguous and allocated now: writing values then never changes HDF5's own records, which is
    # what lets a file survive a kill. The writer does the filling, so that it can report a failure.
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    properties.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
    properties.set_fill_time(h5py.h5d.FILL_TIME_NEVER)
    variable = file.create_dataset(name, layout.shape, dtype, dcpl=properties)
    variable.attrs.update(attributes(name))
    if name not in ("status", "target_index"):  # xarray would turn masked integers into floats
        variable.attrs["_FillValue"] = np.array([no_value(name, dtype)], dtype)
    for dimension, axis in zip(variable.dims, layout.axes, strict=True):
        dimension.attach_scale(file[axis])
    return variable


def _add_dates(file: h5py.File, axis: str) -> str | None:
    """Put calendar dates beside an axis of epochs."""
    if not axis.endswith("_mjd"):
        return None
    mjd = file[axis][:]
    if mjd.min() < _DATE_SPAN_MJD[0] or mjd.max() > _DATE_SPAN_MJD[1]:
        return None
    name = axis.removesuffix("mjd") + "date"
    dates = file.create_dataset(name, data=mjd - _DATE_ORIGIN_MJD)
    dates.attrs.update(units="days since 2000-01-01", calendar="proleptic_gregorian")
    dates.dims[0].attach_scale(file[axis])
    return name


def _add_array(group: h5py.Group, name: str, values: np.ndarray) -> h5py.Dataset:
    values = np.asarray(values)
    if _is_text(values):
        # An HDF5 string ends at a zero byte, and a lone surrogate has no UTF-8.
        texts = (
            str(v).replace("\0", "\\x00").encode(errors="backslashreplace") for v in values.flat
        )
        values = np.array(list(texts), dtype=h5py.string_dtype()).reshape(values.shape)
    dataset = group.create_dataset(name, data=values)
    sign(dataset, values)
    return dataset


def _is_text(values: np.ndarray) -> bool:
    return values.dtype.kind in "OUT"


def _stored_bytes(values: np.ndarray) -> int:
    if isinstance(values, range):
        return 0
    values = np.asarray(values)
    if _is_text(values):
        return sum(len(str(text)) + _STRING_OVERHEAD_BYTES for text in values.flat)
    return values.nbytes
