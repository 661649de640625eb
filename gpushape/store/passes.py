"""Marking the rows of a file whose bodies pass close to a planet."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from gpushape.bodies.approach_notes import COLUMN, Passes, passes_before, warn_of_passes
from gpushape.store.transfers import Transfers

if TYPE_CHECKING:
    from gpushape.store.scans import Scan


def flagged(rows: Transfers) -> Transfers:
    """A scan's rows, with a warning and a column for the passes if there are any."""
    found = passes_of(rows.source, rows.columns)
    if not found.notes:
        return rows
    warn_of_passes(found.notes)
    return Transfers({**rows.columns, COLUMN: found.labels}, rows.source)


def passes_of(scan: "Scan", columns: Any) -> Passes:
    """The target's before the arrival or else, from a small body, the origin's."""
    targets: Sequence[str] = columns["target"]
    origins = columns["origin"] if "origin" in columns else [scan.origin.names[0]] * len(targets)
    last_there = columns["leave_mjd" if scan.is_round_trip else "arrive_mjd"]
    there = passes_before(scan.targets, targets, last_there)
    here = passes_before(scan.origin, origins, columns["depart_mjd"])
    labels = np.where(there.labels.astype(bool), there.labels, here.labels)
    return Passes(labels, list(dict.fromkeys([*there.notes, *here.notes])))
