"""A list's rows of ends, made by the backend, with a quick look for anything that needs a message.

`TransferList.check` finds the words for a fault, but takes hundreds of passes over the arrays. The
formula here only tells whether there may be one.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from gpushape.astro.anomalies import TWO_PI, motion_of
from gpushape.astro.constants import DAY_S
from gpushape.astro.elements import Array
from gpushape.astro.equinoctial import Cartesian, inner, of_state
from gpushape.backends.batch import namespace, to_host
from gpushape.backends.sources import Source
from gpushape.costing.retrograde import STEEP_TILT_SQUARED
from gpushape.costing.transfer_list import LEAST_ENERGY_RATIO, TransferList
from gpushape.kernels.columns import END_COLUMNS
from gpushape.kernels.formulas import Formula, write_end
from gpushape.kernels.lanes import sqrt, where
from gpushape.kernels.precise import Row
from gpushape.mission.legs import Legs, end_rows
from gpushape.mission.values import MAX_REVS

if TYPE_CHECKING:
    from gpushape.backends.base import Backend

_CLOSED = 1 - 1e-9  # e², with room for the rounding in which the full check may differ


def at_state(row: Row) -> None:
    """From a state, mu and a time: the end, and its period in days, or zero if it is doubtful."""
    x, mu = row.given, row.given[6]
    r, v = Cartesian(x[0], x[1], x[2]), Cartesian(x[3], x[4], x[5])
    orbit = of_state(r, v, mu)
    write_end(row.out, orbit, x[7])
    e_squared = orbit.f * orbit.f + orbit.g * orbit.g
    sound = (
        (inner(v, v) * sqrt(inner(r, r)) > LEAST_ENERGY_RATIO * mu)
        & (orbit.p > 0.0)
        & (e_squared < _CLOSED)
        & (orbit.h * orbit.h + orbit.k * orbit.k < STEEP_TILT_SQUARED)
    )
    period = (TWO_PI / DAY_S) / motion_of(orbit.p / (1.0 - e_squared), mu)
    row.out[END_COLUMNS] = where(sound, period, 0.0)


AT_STATE = Formula(at_state, (6, 1, 1), (END_COLUMNS, 1))


def screened_legs(
    backend: "Backend", transfers: TransferList, extra: Array | None = None
) -> tuple[Legs, bool]:
    """The legs, and whether they are beyond doubt. The rows of `extra` broadcast with them."""
    tof, mu = transfers.tof_days, transfers.mu_km3_s2
    # Only the difference of the two times counts, so it rides on the table that it widens less.
    sizes = [
        math.prod(np.broadcast_shapes(tof.shape, mu.shape, states.shape[:-1]))
        for states in (transfers.start, transfers.end)
    ]
    zero = np.float64(0)
    leaves, arrives = (-tof, zero) if sizes[0] < sizes[1] else (zero, tof)
    start, first = _ends(backend, transfers.start, mu, leaves)
    end, last = _ends(backend, transfers.end, mu, arrives)
    revs = (transfers.revs_min, transfers.revs_max)
    legs = Legs(start, end, transfers.spacecraft, mu, revs, extra=extra)
    if not math.prod(transfers.shape):
        return legs, True
    extremes = [first.min(), last.min(), tof.min(), tof.max()]
    xp = namespace(*extremes)
    *periods, shortest, longest = to_host(xp.stack([xp.asarray(x) for x in extremes])).tolist()
    return legs, min(periods) > 0 and 0 < shortest <= longest < MAX_REVS * max(periods)


def _ends(backend: "Backend", states: Array, mu: Array, days: Array) -> tuple[Array, Array]:
    """Each orbit is worked out once, however many times go with it."""
    shape = np.broadcast_shapes(states.shape[:-1], mu.shape)
    widens = np.broadcast_shapes(shape, days.shape) != shape

    def source(array: Array, *width: int) -> Source:
        lone = array.size == math.prod(width)
        return Source(array if lone else namespace(array).broadcast_to(array, (*shape, *width)))

    times = Source(0.0) if widens else source(days)
    rows, periods = backend.tabulate(AT_STATE, source(states, 6), source(mu), times)
    rows = backend.held(rows.reshape(*shape, END_COLUMNS))
    return (end_rows(rows[..., :6], days) if widens else rows), periods
