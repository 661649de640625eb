"""Clamped cubic splines on equal segments, held in `Job.work`.

A node is stored as its offset from the blend 3σ² - 2σ³ between the element's two ends. The blend
is itself such a spline, so nothing is lost, and one node set then suits any pair of epochs.
"""

from typing import NamedTuple

from gpushape.kernels.ends import Ends
from gpushape.kernels.lanes import Job, Real, real
from gpushape.kernels.thrust import Curve

# `Job.constants`, after the three of `shape_search`. SLOTS is 1, or SETS to write every set.
SETS, SLOTS, GIVEN, SEEDED, WRITE_NODES, PIECE_FEWEST, PIECE_MOST, PIECES, STRIDE = range(3, 12)
SEGMENTS = 12  # one count for each element
PIVOTS = 18  # STRIDE of them; then each piece's first σ, and 1, as a numerator and a denominator

# Rows of `Job.work`, each with a value a knot. BEND is the direction that meets the flight time.
SEMILATUS, ECC_F, ECC_G, TILT_H, TILT_K, MOMENTUM, BEND = range(7)
ELEMENTS = 6
SLOPES = 7  # added to a row
LEADER = 14  # added to an element's row: the set that the search goes on from
ROWS = 20


class Cubic(NamedTuple):
    """Taylor coefficients in σ."""

    c0: Real
    c1: Real
    c2: Real
    c3: Real


def segments_of(job: Job, element: int) -> int:
    """An element's segment count."""
    return int(job.constants[SEGMENTS + element])


def row_start(job: Job, row: int) -> int:
    """Where a row begins in `Job.work`."""
    return row * int(job.constants[STRIDE])


def fit_slopes(job: Job, row: int, segments: int) -> None:
    """Solve m[i-1] + 4 m[i] + m[i+1] = 3 (y[i+1] - y[i-1]), with level ends."""
    work, y, m = job.work, row_start(job, row), row_start(job, row + SLOPES)
    work[m] = real(0.0)
    work[m + segments] = real(0.0)
    for i in range(1, segments):
        rise = 3.0 * (work[y + i + 1] - work[y + i - 1])
        work[m + i] = (rise - work[m + i - 1]) * job.constants[PIVOTS + i]
    for i in range(segments - 2, 0, -1):
        work[m + i] = work[m + i] - work[m + i + 1] * job.constants[PIVOTS + i]


def offset_cubic(job: Job, row: int, segments: int, above: int, below: int) -> Cubic:
    """A row's spline from σ = above/below on. Integers leave no doubt about the segment."""
    i = above * segments // below
    u, n = real((above * segments - i * below) / below), real(segments)
    y, m = row_start(job, row) + i, row_start(job, row + SLOPES) + i
    y0, m0, m1 = job.work[y], job.work[m], job.work[m + 1]
    rise = job.work[y + 1] - y0
    cube = m0 + m1 - 2.0 * rise
    square = rise - m0 - cube
    return Cubic(
        y0 + u * (m0 + u * (square + u * cube)),
        n * (m0 + u * (2.0 * square + 3.0 * u * cube)),
        n * n * (square + 3.0 * u * cube),
        n * n * n * cube,
    )


def blend_cubic(ends: Ends, element: int, sigma: Real) -> Cubic:
    """An element's blend from its first to its last value."""
    first, change = real(1.0), ends.dp
    if element == ECC_F:
        first, change = ends.f, ends.df
    elif element == ECC_G:
        first, change = ends.g, ends.dg
    elif element == TILT_H:
        first, change = ends.h, ends.dh
    elif element == TILT_K:
        first, change = ends.k, ends.dk
    elif element == MOMENTUM:
        change = ends.dH
    return Cubic(
        first + change * (sigma * sigma * (3.0 - 2.0 * sigma)),
        change * (6.0 * sigma * (1.0 - sigma)),
        change * (3.0 - 6.0 * sigma),
        -2.0 * change,
    )


def element_cubic(job: Job, ends: Ends, element: int, above: int, below: int) -> Cubic:
    """An element from σ = above/below on."""
    offset = offset_cubic(job, element, segments_of(job, element), above, below)
    return added(blend_cubic(ends, element, real(above / below)), real(1.0), offset)


def added(base: Cubic, height: Real, x: Cubic) -> Cubic:
    """base + height × x."""
    return Cubic(
        base.c0 + height * x.c0,
        base.c1 + height * x.c1,
        base.c2 + height * x.c2,
        base.c3 + height * x.c3,
    )


def in_longitude(x: Cubic, over_sweep: Real) -> Cubic:
    """The same cubic, with L as its variable."""
    square = over_sweep * over_sweep
    return Cubic(x.c0, x.c1 * over_sweep, x.c2 * square, x.c3 * (square * over_sweep))


def value_at(x: Cubic, t: Real) -> Real:
    """The cubic, t after its origin."""
    return x.c0 + t * (x.c1 + t * (x.c2 + t * x.c3))


def curve_at(x: Cubic, t: Real) -> Curve:
    """The cubic and two derivatives, by repeated synthetic division."""
    a = x.c2 + t * x.c3
    b = x.c1 + t * a
    c = a + t * x.c3
    return Curve(x.c0 + t * b, b + t * c, 2.0 * (c + t * x.c3))
