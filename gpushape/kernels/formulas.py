"""The formulas that make a batch's rows of ends, and that turn them back into states."""

from collections.abc import Callable
from dataclasses import dataclass

from gpushape.astro.anomalies import motion_of, true_of_mean
from gpushape.astro.constants import DAY_S
from gpushape.astro.equinoctial import Equinoctial, of_classical, state_of
from gpushape.bodies.motion import DEGREE, DRIFT_FIELDS, ORBIT_FIELDS, drifted
from gpushape.kernels.columns import DAYS, END_COLUMNS, LONGITUDE, F, G, H, K, P
from gpushape.kernels.lanes import Buffer, Real
from gpushape.kernels.precise import Row

_ORBIT, _DRIFT = len(ORBIT_FIELDS), len(DRIFT_FIELDS)


@dataclass(frozen=True)
class Formula:
    """All that a backend needs to know in order to take a formula over whole tables."""

    function: Callable[[Row], None]
    sources: tuple[int, ...]  # the columns of each table that it reads
    results: tuple[int, ...]  # and of each that it fills


def on_ellipse(row: Row) -> None:
    """From a row of `ORBIT_FIELDS`, mu and an epoch."""
    x, mjd = row.given, row.given[_ORBIT + 1]
    mean = DEGREE * x[6] + motion_of(x[1], x[_ORBIT]) * DAY_S * (mjd - x[0])
    true = true_of_mean(mean, x[2])
    write_end(
        row.out, of_classical(x[1], x[2], DEGREE * x[3], DEGREE * x[4], DEGREE * x[5], true), mjd
    )


def on_drifting_ellipse(row: Row) -> None:
    """From rows of `ORBIT_FIELDS` and `DRIFT_FIELDS`, and an epoch."""
    mjd = row.given[_ORBIT + _DRIFT]
    write_end(row.out, drifted(row.given, mjd), mjd)


def state_at_end(row: Row) -> None:
    """From a row of ends and mu."""
    x = row.given
    r, v = state_of(Equinoctial(x[P], x[F], x[G], x[H], x[K], x[LONGITUDE]), x[END_COLUMNS])
    row.out[0], row.out[1], row.out[2] = r.x, r.y, r.z
    row.out[3], row.out[4], row.out[5] = v.x, v.y, v.z


def write_end(out: Buffer, x: Equinoctial, days: Real) -> None:
    """A row of `Batch.start` or `Batch.end`."""
    out[P], out[F], out[G], out[H], out[K] = x.p, x.f, x.g, x.h, x.k
    out[LONGITUDE], out[DAYS] = x.longitude, days


ON_ELLIPSE = Formula(on_ellipse, (_ORBIT, 1, 1), (END_COLUMNS,))
ON_DRIFTING_ELLIPSE = Formula(on_drifting_ellipse, (_ORBIT, _DRIFT, 1), (END_COLUMNS,))
STATE_AT_END = Formula(state_at_end, (END_COLUMNS, 1), (6,))
