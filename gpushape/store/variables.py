"""Reading a file's variables, with those that follow from them and so take no room in it."""

import json
from collections.abc import Sequence
from typing import Any

import h5py
import numpy as np

from gpushape.store.reader import read_cells

FINAL_MASS = "final_mass_kg"
TRIP_DAYS = "trip_days"  # of a round trip, in which it counts as the flight time


def with_derived(variables: Sequence[str]) -> tuple[str, ...]:
    """The names that `read_variable` takes, given those that are stored."""
    derives = "propellant_kg" in variables and FINAL_MASS not in variables
    return (*variables, *[FINAL_MASS] * derives)


def read_variable(file: h5py.File, name: str, index: Any) -> np.ndarray:
    """Values at an index of slices and integers, or at an array of cell numbers in C order."""
    if name != FINAL_MASS or name in file:
        return _read(file[name], index)
    burnt = _read(file["propellant_kg"], index)
    if "launch_mass_kg" in file:
        first = _read(file["launch_mass_kg"], index)
    elif "mass_kg" in file and file["mass_kg"].shape == file["status"].shape:
        first = _read(file["mass_kg"], index)
    else:
        first = json.loads(file.attrs["settings"])["mass_kg"]
    return np.asarray(first - burnt, burnt.dtype)


def _read(dataset: h5py.Dataset, index: Any) -> np.ndarray:
    if isinstance(index, np.ndarray):
        return read_cells(dataset, index.ravel()).reshape(index.shape)
    return np.asarray(dataset[index])
