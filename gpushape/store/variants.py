"""The spacecraft of a scan that varied some of their numbers."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gpushape.errors import InputError
from gpushape.mission.spacecraft import Spacecraft
from gpushape.mission.varying import KEYWORDS_OF_AXES, Variations
from gpushape.store.reader import Header

# A table shows six digits of a value.
SAME_VALUE = 1e-5


def chosen_values(scan: Header, vary: Any) -> dict[str, np.ndarray]:
    """A mask for each axis that was varied: the values that `vary` names, or else all."""
    masks = {name: np.ones(len(scan.axes[name]), bool) for name in varied_axes(scan)}
    for name, wanted in Variations.read(vary).axes.items():
        if name not in masks:
            instead = f"it varied {' and '.join(masks)}" if masks else "leave out --vary"
            raise InputError(f"{scan.path} has no axis of {name}; {instead}.")
        masks[name][:] = False
        masks[name][[place_of(scan, name, value) for value in wanted]] = True
    return masks


def varied_axes(scan: Header) -> tuple[str, ...]:
    """The names of the axes that are numbers of the spacecraft. They come first."""
    return tuple(name for name in scan.axes if name in KEYWORDS_OF_AXES)


def place_of(scan: Header, name: str, value: float) -> int:
    """Where a value lies on one of those axes."""
    axis = scan.axes[name]
    place = int(np.abs(axis - value).argmin())
    if not math.isclose(axis[place], value, rel_tol=SAME_VALUE):
        known = ", ".join(f"{own:g}" for own in axis[:20]) + ", ..." * (len(axis) > 20)
        raise InputError(f"{scan.path} has no {name} of {value:g}; it has {known}.")
    return place


def boxes_of(masks: Mapping[str, np.ndarray]) -> list[tuple[slice, ...]]:
    """A box for each spacecraft that is chosen. A scan that varied nothing has one."""
    places = itertools.product(*(np.flatnonzero(mask).tolist() for mask in masks.values()))
    return [tuple(slice(place, place + 1) for place in own) for own in places]


def in_turns(rankings: Sequence[np.ndarray]) -> np.ndarray:
    """The first of each, then the second of each, and so on: a longer list only adds rows."""
    ranks = np.concatenate([np.arange(len(cells)) for cells in rankings])
    return np.concatenate(rankings)[np.argsort(ranks, kind="stable")]


def spacecraft_of(scan: Header, row: Mapping[str, Any]) -> Spacecraft:
    """The one that flies a row."""
    own = {
        KEYWORDS_OF_AXES[name]: scan.axes[name][place_of(scan, name, row[name])].item()
        for name in varied_axes(scan)
    }
    return Spacecraft.of_settings(dict(scan.settings) | Spacecraft(**own).given)
