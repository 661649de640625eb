"""JPL's Small-Body Database as JSON: the reply to a query, and to a look-up of one object."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.counts import JD_OF_MJD_ZERO
from gpushape.bodies.collection import Bodies
from gpushape.bodies.extras import Extras
from gpushape.bodies.readers import element_table
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.rows import RawRows, to_bodies
from gpushape.errors import InputError
from gpushape.tables.numbers import to_number
from gpushape.tables.records import cell_text, dig, listed, records_table

_ELEMENTS = ("e", "a", "q", "i", "om", "w", "ma", "tp")
# The covariance's labels in the order of `uncertainty.COMETARY_FIELDS`, and the elements' names.
_COVARIANCE = {"e": "e", "q": "q", "tp": "tp", "node": "om", "peri": "w", "i": "i"}
_LARGEST_ENTRY = 1e100  # any whose square cannot overflow would do
_PHYSICAL = ("H", "G", "diameter", "albedo", "rot_per", "GM", "spec_B", "spec_T", "M1", "K1")


def read_query(replies: Iterable[Any], request: Request) -> RawRows:
    """`fields` and `data`, from one reply or from its pages."""
    request.require_sun()
    pages = list(replies)
    fields = listed(pages[0]["fields"])
    if any(dig(page, "fields") != fields for page in pages):
        raise InputError(f"{request.source} joins replies with different fields; keep them apart")
    rows = [row for page in pages for row in listed(page.get("data"))]
    if (count := to_number(cell_text(pages[0].get("count")))) > len(rows):
        request.warn(f"the query matched {count:,.0f} bodies, but the file has {len(rows):,}")
    table = records_table(request.source, [cell_text(field) for field in fields], rows)
    return element_table.table_rows(table, request)


def read_objects(replies: list[Any], request: Request) -> Bodies:
    """One body for each reply, with its covariance if it was asked for."""
    request.require_sun()
    records = [_flattened(reply) for reply in replies]
    keys = list(dict.fromkeys(key for record in records for key in record))
    rows = element_table.table_rows(records_table(request.source, keys, records), request)
    bodies = to_bodies(rows, request)
    left_out = {row.line for row in bodies.skipped}
    kept = (reply for number, reply in enumerate(replies, 1) if number not in left_out)
    found = {
        body: row
        for body, reply in enumerate(kept)
        if (row := _covariance(reply["orbit"], str(bodies.names[body]), request)) is not None
    }
    if not found:
        return bodies
    return replace(bodies, covariance=Extras(np.array(list(found)), np.array(list(found.values()))))


def _flattened(reply: Any) -> dict[str, Any]:
    """A look-up under the column names of a query."""
    elements, physical = _by_name(dig(reply, "orbit", "elements")), _by_name(dig(reply, "phys_par"))
    return {
        "full_name": dig(reply, "object", "fullname"),
        "pdes": dig(reply, "object", "des"),
        "class": dig(reply, "object", "orbit_class", "code"),
        **{key: dig(reply, "object", key) for key in ("spkid", "neo", "pha")},
        **{key: dig(reply, "orbit", key) for key in ("epoch", "equinox", "moid", "condition_code")},
        **{name: dig(elements, name, "value") for name in _ELEMENTS},
        **{f"sigma_{name}": dig(elements, name, "sigma") for name in _ELEMENTS},
        **{name: dig(physical, name, "value") for name in _PHYSICAL if name in physical},
    }


def _by_name(records: Any) -> dict[str, Any]:
    return {cell_text(dig(record, "name")): record for record in listed(records)}


def _covariance(orbit: Any, name: str, request: Request) -> NDArray[np.float64] | None:
    """A row of `uncertainty.COVARIANCE_FIELDS`. Force parameters are marginalised: left out."""
    covariance = dig(orbit, "covariance")
    if not covariance:
        return None
    epoch = _number(dig(covariance, "epoch"))
    # SBDB gives the covariance elements of its own whenever its epoch is not the orbit's.
    own = dig(covariance, "elements")
    elements = _by_name(orbit["elements"] if not own and epoch == _number(orbit["epoch"]) else own)
    centre = np.array([_number(dig(elements, key, "value")) for key in _COVARIANCE.values()])
    centre[2] -= JD_OF_MJD_ZERO
    matrix = _matrix(listed(dig(covariance, "labels")), listed(dig(covariance, "data")))
    row = np.concatenate([[epoch - JD_OF_MJD_ZERO], centre, matrix.ravel()])
    if (np.abs(row) < _LARGEST_ENTRY).all() and _is_covariance(matrix):
        return row
    request.warn(f"the covariance of {name!r} cannot be read and is ignored; ask for cov=mat")
    return None


def _matrix(labels: list[Any], data: list[Any]) -> NDArray[np.float64]:
    size = len(labels)
    if all(label in labels for label in _COVARIANCE) and len(data) == size:
        order = [labels.index(label) for label in _COVARIANCE]
        if all(len(listed(row)) == size for row in data):
            return np.array([[_number(data[i][j]) for j in order] for i in order])
    return np.full((6, 6), np.nan)


def _is_covariance(matrix: NDArray) -> bool:
    """No variance is negative, and no correlation is over 1 by more than rounding."""
    variances = np.diag(matrix)
    return bool(
        (variances >= 0).all() and (matrix**2 <= 1.01 * np.outer(variances, variances)).all()
    )


def _number(value: Any) -> float:
    return to_number(cell_text(value))
