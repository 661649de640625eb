"""The two passes along a spline shape: its flight time, and its cost.

Third derivatives jump at the knots, so each piece between two knots of any element has a Gregory
rule of its own. With two pieces the nodes are those of `rapid`.
"""

from typing import NamedTuple

from gpushape.kernels.ends import Ends
from gpushape.kernels.lanes import Job, Mask, Real, maximum, minimum, most, real, sqrt, where
from gpushape.kernels.maths import HUGE, Angle, Step, clamp, step_of, turned
from gpushape.kernels.quadrature import gregory_weight, nodes_wanted
from gpushape.kernels.shape import Moments
from gpushape.kernels.shape_search import PER_REVOLUTION
from gpushape.kernels.spline.knots import (
    BEND,
    ECC_F,
    ECC_G,
    MOMENTUM,
    PIECE_FEWEST,
    PIECE_MOST,
    PIECES,
    PIVOTS,
    SEMILATUS,
    STRIDE,
    TILT_H,
    TILT_K,
    Cubic,
    added,
    curve_at,
    element_cubic,
    in_longitude,
    offset_cubic,
    segments_of,
    value_at,
)
from gpushape.kernels.thrust import Point, push, radius_factor, size_squared


class SplinePiece(NamedTuple):
    """Equal steps from σ = above/below to the next knot."""

    above: int
    below: int
    intervals: Real
    spacing: Real  # in σ
    first: Angle
    step: Step


class Peak(NamedTuple):
    """The highest sample, between its neighbours. A neighbour past a knot is negative."""

    before: Real
    top: Real
    after: Real
    latest: Mask  # whether the top is the sample just taken


class Tally(NamedTuple):
    """Canonical ΔV, peak acceleration, peak thrust over the first mass, and the lowest p."""

    dv: Real
    accel: Real
    force: Real
    lowest_p: Real


def _piece(job: Job, ends: Ends, sweep: Real, live: Mask, index: int) -> SplinePiece:
    at = PIVOTS + int(job.constants[STRIDE]) + 2 * index
    above, below = int(job.constants[at]), int(job.constants[at + 1])
    sigma = real(above / below)
    width = real(job.constants[at + 2]) / real(job.constants[at + 3]) - sigma
    fewest = real(job.constants[PIECE_FEWEST])
    wanted = nodes_wanted(ends, sweep, width * real(job.constants[PER_REVOLUTION]))
    intervals = where(live, clamp(wanted, fewest, real(job.constants[PIECE_MOST])), fewest)
    spacing = width / intervals
    first = turned(ends.first, step_of(sigma * sweep))
    return SplinePiece(above, below, intervals, spacing, first, step_of(spacing * sweep))


def _element(job: Job, ends: Ends, piece: SplinePiece, element: int) -> Cubic:
    return element_cubic(job, ends, element, piece.above, piece.below)


def time_moments(job: Job, ends: Ends, sweep: Real, live: Mask, bent: int) -> tuple[Moments, Mask]:
    """Flight time as a polynomial in the height of BEND, and whether every orbit is closed.

    Bending p gives t0 + 2 t1 x + t2 x². Bending H, with p = H², gives
    t0 + 3 t1 x + 3 t2 x² + t3 x³.
    """
    t0, t1, t2, t3, margin = real(0.0), real(0.0), real(0.0), real(0.0), real(1.0)
    for index in range(int(job.constants[PIECES])):
        piece = _piece(job, ends, sweep, live, index)
        f, g = _element(job, ends, piece, ECC_F), _element(job, ends, piece, ECC_G)
        p, H = _element(job, ends, piece, SEMILATUS), _element(job, ends, piece, MOMENTUM)
        bend = offset_cubic(job, BEND, segments_of(job, bent), piece.above, piece.below)
        at, width = piece.first, piece.spacing * sweep
        for j in range(most(piece.intervals) + 1):
            t = minimum(real(j), piece.intervals) * piece.spacing
            weight = gregory_weight(j, piece.intervals) * width
            fx, gx, Hx, G = value_at(f, t), value_at(g, t), value_at(H, t), value_at(bend, t)
            margin = minimum(minimum(1.0 - fx * fx - gx * gx, Hx), margin)
            W = radius_factor(fx, gx, at)
            if bent == MOMENTUM:
                w = weight / (W * W)
                wHH, wGG = w * Hx * Hx, w * G * G
                t0, t1, t2, t3 = t0 + wHH * Hx, t1 + wHH * G, t2 + wGG * Hx, t3 + wGG * G
            else:
                px, v = value_at(p, t), weight / (Hx * W * W)
                t0, t1, t2 = t0 + v * px * px, t1 + v * px * G, t2 + v * G * G
            at = turned(at, piece.step)
    return Moments(t0, t1, t2, t3), margin > 0.0


def tally(job: Job, ends: Ends, sweep: Real, live: Mask, height: Real, over_exhaust: Real) -> Tally:
    """The cost of the shape whose p has `height` times BEND added."""
    dv, mass, lowest, over_sweep = real(0.0), real(1.0), real(HUGE), 1.0 / sweep
    accel = Peak(real(-1.0), real(0.0), real(-1.0), live & ~live)
    force = accel
    for index in range(int(job.constants[PIECES])):
        piece = _piece(job, ends, sweep, live, index)
        bend = offset_cubic(job, BEND, segments_of(job, SEMILATUS), piece.above, piece.below)
        p = in_longitude(added(_element(job, ends, piece, SEMILATUS), height, bend), over_sweep)
        f = in_longitude(_element(job, ends, piece, ECC_F), over_sweep)
        g = in_longitude(_element(job, ends, piece, ECC_G), over_sweep)
        h = in_longitude(_element(job, ends, piece, TILT_H), over_sweep)
        k = in_longitude(_element(job, ends, piece, TILT_K), over_sweep)
        H = in_longitude(_element(job, ends, piece, MOMENTUM), over_sweep)
        at, width = piece.first, piece.spacing * sweep
        last_rate, last_accel, last_force = real(0.0), real(-1.0), real(-1.0)
        for j in range(most(piece.intervals) + 1):
            t, inside = minimum(real(j), piece.intervals) * width, j <= piece.intervals
            x = Point(
                curve_at(p, t),
                curve_at(f, t),
                curve_at(g, t),
                curve_at(h, t),
                curve_at(k, t),
                curve_at(H, t),
                at,
            )
            u = push(x)
            size = sqrt(size_squared(u))
            rate, here = size * u.over_H * width, where(inside, size * u.q * u.q, -1.0)
            dv, lowest = dv + gregory_weight(j, piece.intervals) * rate, minimum(x.p.x, lowest)
            if j > 0:  # the rocket equation, to second order in a step
                burn = minimum(0.5 * (rate + last_rate) * over_exhaust, 1.0)
                mass = where(inside, mass - mass * burn * (1.0 - 0.5 * burn), mass)
            accel, force = _sample(accel, last_accel, here), _sample(force, last_force, here * mass)
            last_rate, last_accel, last_force = rate, here, here * mass
            at = turned(at, piece.step)
        accel = Peak(accel.before, accel.top, accel.after, live & ~live)
        force = Peak(force.before, force.top, force.after, live & ~live)
    return Tally(dv, _summit(accel), _summit(force), lowest)


def _sample(peak: Peak, previous: Real, x: Real) -> Peak:
    higher = x > peak.top
    after = where(higher, -1.0, where(peak.latest, x, peak.after))
    return Peak(where(higher, previous, peak.before), maximum(x, peak.top), after, higher)


def _summit(peak: Peak) -> Real:
    """The top of the parabola through the three samples."""
    bend, tilt = 2.0 * peak.top - peak.before - peak.after, peak.after - peak.before
    smooth = (peak.before >= 0.0) & (peak.after >= 0.0) & (bend > 0.0)
    return peak.top + where(smooth, 0.125 * tilt * tilt / bend, 0.0)
