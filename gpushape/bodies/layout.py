"""Bodies as flat arrays. Result files store these, so names and meanings never change.

    layout_version, mu_km3_s2     one entry each
    name, and ORBIT_FIELDS        an entry for each body
    column_names, column_0, ...   the catalog's columns; their titles are data, never keys
    KIND_body, KIND_FIELD ...     for each kind in EXTRA_FIELDS: rows, and whose they are

A kind that no body has is left out, and so is `column_names` if there are no columns.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpushape.bodies.columns import text_array
from gpushape.bodies.extras import Extras
from gpushape.bodies.motion import DRIFT_FIELDS, ORBIT_FIELDS, SAMPLE_FIELDS
from gpushape.bodies.uncertainty import COVARIANCE_FIELDS
from gpushape.errors import InputError

LAYOUT_VERSION = 1
EXTRA_FIELDS = {
    "span": ("first_mjd", "last_mjd"),
    "drift": DRIFT_FIELDS,
    "ephemeris": SAMPLE_FIELDS,
    "covariance": COVARIANCE_FIELDS,
}


def flatten(parts: Mapping[str, Any]) -> dict[str, NDArray]:
    """Arrays from the fields of `Bodies`."""
    arrays = {
        "layout_version": np.array([LAYOUT_VERSION]),
        "mu_km3_s2": np.array([parts["mu_km3_s2"]], dtype=float),
        "name": parts["names"],
        **dict(zip(ORBIT_FIELDS, parts["orbits"].T.copy(), strict=True)),
    }
    if parts["columns"]:
        arrays["column_names"] = text_array(list(parts["columns"]))
        arrays |= {f"column_{i}": values for i, values in enumerate(parts["columns"].values())}
    for kind, fields in EXTRA_FIELDS.items():
        if len(parts[kind]):
            arrays[f"{kind}_body"] = parts[kind].body
            for field, values in zip(fields, parts[kind].values.T.copy(), strict=True):
                arrays[f"{kind}_{field}"] = values
    return arrays


def restore(arrays: Mapping[str, ArrayLike]) -> dict[str, Any]:
    """The fields of `Bodies` from arrays."""

    def get(name: str) -> NDArray:
        if name not in arrays:
            raise InputError(f"the stored bodies lack {name!r}; the file is damaged, so run again")
        values = np.array(arrays[name]).ravel()
        if values.dtype.kind not in "OST":
            return values
        return text_array([v.decode() if isinstance(v, bytes) else v for v in values.tolist()])

    if (version := get("layout_version")[0]) > LAYOUT_VERSION:
        raise InputError(f"the stored bodies have layout {version}; upgrade gpushape to read it")
    titles = get("column_names").tolist() if "column_names" in arrays else []
    parts = {
        "names": get("name"),
        "orbits": np.column_stack([get(field) for field in ORBIT_FIELDS]),
        "mu_km3_s2": float(get("mu_km3_s2")[0]),
        "columns": {title: get(f"column_{i}") for i, title in enumerate(titles)},
    }
    for kind, fields in EXTRA_FIELDS.items():
        if f"{kind}_body" in arrays:
            values = np.column_stack([get(f"{kind}_{field}") for field in fields])
            parts[kind] = Extras(get(f"{kind}_body").astype(np.int64), values)
    return parts
