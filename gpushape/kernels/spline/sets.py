"""Ways to fill `Job.work` with a node set.

Random nodes are useless: they miss the flight time, and the kink that p₁ then takes costs more
than any set could save. So a generated set keeps p = H² at the knots, which leaves the engine no
gravity to cancel, and bends H until the flight time is all but met.
"""

from gpushape.kernels.ends import Ends
from gpushape.kernels.lanes import Job, Mask, Real, real, where
from gpushape.kernels.maths import PI, angle
from gpushape.kernels.shape import basis_anywhere, rising_cubic_root
from gpushape.kernels.spline.knots import (
    BEND,
    ELEMENTS,
    LEADER,
    MOMENTUM,
    SEMILATUS,
    blend_cubic,
    element_cubic,
    fit_slopes,
    row_start,
    segments_of,
)
from gpushape.kernels.spline.passes import time_moments


def clear(job: Job, first_row: int) -> None:
    """Zero offsets: the plain blend."""
    for element in range(ELEMENTS):
        for i in range(segments_of(job, element) + 1):
            job.work[row_start(job, first_row + element) + i] = real(0.0)


def read_given(job: Job) -> None:
    """The offsets in `Job.extra`, element by element."""
    column = 0
    for element in range(ELEMENTS):
        for i in range(1, segments_of(job, element)):
            job.work[row_start(job, element) + i] = job.extra[column]
            column = column + 1


def read_seed(job: Job, ends: Ends) -> None:
    """The elements themselves in `Job.extra`, after a count that is negative if there are none."""
    column = 1
    for element in range(ELEMENTS):
        segments = segments_of(job, element)
        for i in range(1, segments):
            offset = job.extra[column] - blend_cubic(ends, element, real(i / segments)).c0
            job.work[row_start(job, element) + i] = where(job.extra[0] >= 0.0, offset, 0.0)
            column = column + 1


def copy_set(job: Job, source: int, target: int, lanes: Mask) -> None:
    """From the rows at one offset to those at another, in some lanes."""
    for element in range(ELEMENTS):
        old, new = row_start(job, target + element), row_start(job, source + element)
        for i in range(1, segments_of(job, element)):
            job.work[old + i] = where(lanes, job.work[new + i], job.work[old + i])


def put_bump(job: Job, row: int, segments: int, height: Real) -> None:
    """The bump of `rapid` and `keplerian`, at a row's knots."""
    for i in range(segments + 1):
        bump = basis_anywhere(real(i / segments), real(1.0)).bump.x
        job.work[row_start(job, row) + i] = height * bump


def ripple_leader(job: Job, element: int, mode: int, height: Real, lanes: Mask) -> None:
    """The leading set, with sin(πσ) sin(mode πσ) added to one element. It is level at the ends."""
    copy_set(job, LEADER, 0, lanes)
    segments, at = segments_of(job, element), row_start(job, element)
    for i in range(1, segments):
        phase = real(PI * i / segments)
        job.work[at + i] = job.work[at + i] + height * (angle(phase).s * angle(mode * phase).s)


def make_keplerian(job: Job, ends: Ends, sweep: Real, live: Mask) -> None:
    """Bend H to meet the flight time, and let p follow it."""
    work, segments = job.work, segments_of(job, MOMENTUM)
    put_bump(job, BEND, segments, real(1.0))
    fit_slopes(job, BEND, segments)
    for element in range(ELEMENTS):
        fit_slopes(job, element, segments_of(job, element))
    if segments > 1:
        t, _ = time_moments(job, ends, sweep, live, MOMENTUM)
        height = rising_cubic_root(t.t2 / t.t3, t.t1 / t.t3, (t.t0 - ends.time) / t.t3)
        at, bend = row_start(job, MOMENTUM), row_start(job, BEND)
        for i in range(1, segments):
            work[at + i] = work[at + i] + height * work[bend + i]
        fit_slopes(job, MOMENTUM, segments)
    knots = segments_of(job, SEMILATUS)
    for i in range(1, knots):
        H = element_cubic(job, ends, MOMENTUM, i, knots).c0
        blend = blend_cubic(ends, SEMILATUS, real(i / knots)).c0
        work[row_start(job, SEMILATUS) + i] = H * H - blend
