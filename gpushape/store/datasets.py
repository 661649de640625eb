"""Results as xarray Datasets. Neither xarray nor pandas is needed until one is asked for."""

import importlib
import json
from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any

from gpushape.astro.epochs import to_datetime64
from gpushape.store.quantities import attributes, date_name

if TYPE_CHECKING:
    import xarray

    from gpushape.store.transfers import Transfers


def optional(package: str) -> ModuleType:
    """A package that gpushape does not depend on."""
    try:
        return importlib.import_module(package)
    except ImportError:
        raise ImportError(f"This needs {package}; install it: pip install {package}") from None


def as_dataset(
    cells: "Transfers", axes: Sequence[str], settings: Mapping[str, Any]
) -> "xarray.Dataset":
    """Columns over these axes. Those that name the axes or the bodies become coordinates."""
    variables: dict[str, Any] = {}
    coordinates: dict[str, Any] = {}
    for name, values in cells.columns.items():
        if name in axes:
            along = tuple(slice(None) if axis == name else 0 for axis in axes)
            coordinates[name] = (name, values[along].copy(), attributes(name))
            if date := date_name(name):
                coordinates[date] = (name, to_datetime64(values[along]))
        elif name in ("origin", "target") and "draw" not in axes:  # the one that was asked for
            coordinates[name] = str(values.flat[0])
        else:
            variables[name] = (axes, values, attributes(name))
    return optional("xarray").Dataset(variables, coordinates, {"settings": json.dumps(settings)})
