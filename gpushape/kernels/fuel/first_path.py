"""The path that a count starts from, and its mesh.

The orbit blends from the first to the last. Changing orbit sooner or later costs little, so the
flight time is met that way as far as it can be, and then by a bump in H.
"""

from typing import NamedTuple

from gpushape.kernels.fuel.clock import coast_time
from gpushape.kernels.fuel.mesh import (
    Mesh,
    lay_cell,
    load_cell,
    step_slot,
)
from gpushape.kernels.fuel.nodes import PATH, store_orbit
from gpushape.kernels.fuel.span import Span
from gpushape.kernels.gauss import Orbit, plus
from gpushape.kernels.lanes import (
    Buffer,
    Mask,
    Real,
    absolute,
    any_lane,
    maximum,
    minimum,
    real,
    where,
)
from gpushape.kernels.maths import Angle, clamp, step_of, turned
from gpushape.kernels.shape import Moments, rising_cubic_root

# Steps are narrower at apoapsis than the mean, and wider at periapsis, by this times e.
WARP = 0.6
LEAST_H = 0.32  # of the smaller end's; a path that dips further is no path
# One Newton step in ln(haste) is taken for the flight time, damped and bounded by these.
SHIFT_DAMPING, MOST_SHIFT = 0.01, 1.0
# A further one follows a step over this, if H changes by this share. Between orbits of like size a
# hurried blend is a poor start, and the bump does better.
MORE_SHIFT, WIDE_CHANGE, MOST_BLENDS = 0.4, 0.6, 3.0
SHOULDERS = 0.5  # 0 makes the bump a parabola, and 1 makes it leave the ends level


class Blend(NamedTuple):
    """The flight time of a blend: as a cubic in the bump's height, and its slope in ln(haste)."""

    moments: Moments
    slope: Real


def lay_first_path(work: Buffer, span: Span, mesh: Mesh) -> Mask:
    """Fill each step's cell and path, and say in which lanes there is such a path."""
    t = Moments(real(0.0), real(0.0), real(0.0), real(0.0))
    haste, left, going = real(1.0), int(MOST_BLENDS), mesh.steps > 1.0
    wide = absolute(span.change.H) > WIDE_CHANGE * minimum(span.first.x.H, span.last.x.H)
    while left > 0:
        timing = _lay_blend(work, span, mesh, haste)
        t = timing.moments
        slope, late = timing.slope / t.t0, 2.0 * (span.time - t.t0) / (span.time + t.t0)
        shift = slope * late / (slope * slope + SHIFT_DAMPING)
        quarter = 0.25 * clamp(shift, real(-MOST_SHIFT), real(MOST_SHIFT))
        root = (1.0 + quarter) / (1.0 - quarter)  # nearly exp(shift/2)
        going = going & ((left == MOST_BLENDS) | (wide & (absolute(shift) > MORE_SHIFT)))
        haste, left = where(going, haste * root * root, haste), left - 1
        if not any_lane(going):
            left = 0
    height = rising_cubic_root(t.t2 / t.t3, t.t1 / t.t3, (t.t0 - span.time) / t.t3)
    floor, spacing = LEAST_H * minimum(span.first.x.H, span.last.x.H), 1.0 / mesh.steps
    found = span.sweep > 0.0
    for j in range(1, mesh.longest + 1):
        at = step_slot(j) + PATH
        H = work[at] + height * _bump(minimum((j - 0.5) * spacing, 1.0))
        work[at], found = maximum(H, floor), found & ((floor < H) | (j > mesh.steps))
    return found


def _lay_blend(work: Buffer, span: Span, mesh: Mesh, haste: Real) -> Blend:
    """The blend is half done at a share 1/(1 + haste) of the sweep."""
    spacing, first, change = 1.0 / mesh.steps, span.first.x, span.change
    lead, last_lead = _lead(first, span.first.at), _lead(span.last.x, span.last.at)
    even = (span.sweep - last_lead + lead) * spacing  # whatever the warp, the steps cover the sweep
    turn, guide, edge = step_of(span.sweep * spacing), span.first.at, span.first.at
    t, slope = Moments(real(0.0), real(0.0), real(0.0), real(0.0)), real(0.0)
    for j in range(1, mesh.longest + 1):
        slot, sigma = step_slot(j), minimum((j - 0.5) * spacing, 1.0)
        hurried = haste * sigma / (1.0 + (haste - 1.0) * sigma)
        x, guide = (
            plus(first, hurried * hurried * (3.0 - 2.0 * hurried), change),
            turned(guide, turn),
        )
        before, lead = lead, _lead(x, guide)
        lead = where(j < mesh.steps, lead, last_lead)
        width = maximum(even + lead - before, 0.0)
        edge = lay_cell(work, slot, edge, where(j <= mesh.steps, width, 0.0))
        store_orbit(work, slot + PATH, x)
        time, S = coast_time(x, load_cell(work, slot))
        G, rate = _bump(sigma) / x.H, hurried * (1.0 - hurried)
        t = Moments(t.t0 + time, t.t1 + time * G, t.t2 + time * G * G, t.t3 + time * G * G * G)
        slope = slope + 6.0 * rate * rate * (S.r * change.H + S.t * change.f + S.n * change.g)
    return Blend(t, slope)


def _lead(x: Orbit, at: Angle) -> Real:
    """How far an edge stands ahead of its place in an even mesh."""
    return WARP * (x.f * at.s - x.g * at.c)


def _bump(sigma: Real) -> Real:
    u = (2.0 * sigma - 1.0) * (2.0 * sigma - 1.0)
    return (1.0 - u) * (1.0 - SHOULDERS * u)
