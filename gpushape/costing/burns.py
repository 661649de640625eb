"""When a transfer really starts and ends, as epochs."""

from collections.abc import Mapping

import numpy as np

from gpushape.astro.elements import Array

_EPOCHS = {"first_burn_days": "first_burn_mjd", "last_burn_days": "last_burn_mjd"}


def dated(results: Mapping[str, Array], depart_mjd: Array) -> dict[str, Array]:
    """Results with their burns' epochs in place of the days from departure."""
    return {
        _EPOCHS.get(name, name): values.astype(float) + depart_mjd if name in _EPOCHS else values
        for name, values in results.items()
    }


def dated_types(types: Mapping[str, np.dtype]) -> dict[str, np.dtype]:
    """The types of what `dated` gives. In float32 an epoch would be good to only six minutes."""
    return {_EPOCHS.get(n, n): np.dtype(float) if n in _EPOCHS else t for n, t in types.items()}
