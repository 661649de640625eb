"""Turn the multipliers of a solve into a plan: the impulses, and the path that they make."""

from typing import NamedTuple

from gpushape.kernels.fuel.clock import place_of
from gpushape.kernels.fuel.free_ends import base_of
from gpushape.kernels.fuel.mesh import Mesh, is_free, load_cell, slot_of
from gpushape.kernels.fuel.nodes import (
    AIM,
    IMPULSE,
    PATH,
    ROOM,
    SWELL,
    SWELL_BY_DV,
    SWELL_BY_NORMAL,
    THIRST,
    Band,
    Problem,
    burn_at,
    load_impulse,
    load_orbit,
    own_band,
    put_orbit,
    put_vector,
)
from gpushape.kernels.fuel.span import Span
from gpushape.kernels.fuel.state import put
from gpushape.kernels.gauss import (
    Orbit,
    Place,
    Vector,
    change_by,
    change_slope,
    dot,
    influence,
    plus,
    plus_in_plane,
    scaled,
    times,
    towards,
)
from gpushape.kernels.lanes import Mask, Real, absolute, maximum, real, sqrt
from gpushape.kernels.maths import Angle

# The most that one pass moves f or g of the reference path, or H as a share of itself.
MOST_MOVE = 0.13
W_MOVE = 0.75  # a change in W = p/r, as a share of itself, counts for this much
LEAST_KEPT = 0.3  # of an impulse whose step shrinks


class Move(NamedTuple):
    """How far a pass went."""

    effort: Real  # the band's penalty on the change in the impulses
    lag: Real  # the sum of each impulse times how far its node stays behind


def follow(span: Span, mesh: Mesh, problem: Problem, band: Band, boost: Real, lanes: Mask) -> Move:
    """The path is that of the linearised transfer, as far as it can be trusted."""
    work, x, effort, lag = problem.work, span.first.x, real(0.0), real(0.0)
    spent = real(0.0)
    for j in range(mesh.first, mesh.stop):
        slot, own, boosted = slot_of(mesh, j), band, boost
        kneed = mesh.kneed > 0 and not is_free(mesh, j)
        if is_free(mesh, j):
            own, boosted = own_band(work, slot), real(1.0)
        burn, full = (
            burn_at(work, slot, problem.multipliers, own, kneed),
            boosted * work[slot + ROOM],
        )
        size, before = full * burn.throttle, load_impulse(work, slot)
        impulse, moving, planned = scaled(size, burn.direction), size, work[slot + IMPULSE]
        if is_free(mesh, j):
            impulse, before = (
                towards(impulse, -1.0, base_of(span, j)),
                towards(before, -1.0, base_of(span, j)),
            )
            moving = sqrt(dot(impulse, impulse))
        place = place_of(load_orbit(work, slot + PATH), load_cell(work, slot).at)
        B = influence(place)
        change = change_by(B, impulse)
        gap = gap_to_middle(place, x, change, impulse)
        swell = times(load_orbit(work, slot + SWELL), gap)
        swell = swell + work[slot + SWELL_BY_NORMAL] * (impulse.n - before.n)
        if not is_free(mesh, j):
            thirst = work[slot + THIRST] if kneed else real(1.0)
            more = thirst * (size - work[slot + IMPULSE])
            swell = swell + work[slot + SWELL_BY_DV] * (spent + 0.5 * more)
            spent = spent + more + swell * thirst * work[slot + IMPULSE]
        if j == 0:  # a faster launch is a lighter one, as if it had burnt
            spent = work[slot + THIRST] * (size - planned)
        x = plus(plus(x, 1.0, change), 1.0, change_slope(place, B, before, gap, swell))
        share, far = trusted_share(place, gap)
        put_orbit(work, slot + PATH, lanes, plus(place.x, share, gap))

        length = burn.excess + 1.0 - own.width * burn.throttle
        put_vector(work, slot + AIM, lanes, scaled(maximum(length, 1e-3), burn.direction))
        put(work, slot + IMPULSE, lanes, size * maximum(1.0 + share * swell, LEAST_KEPT))
        step = towards(impulse, -1.0, before)
        effort = effort + 0.5 * own.width * dot(step, step) / maximum(maximum(full, planned), 1e-30)
        lag = lag + moving * (1.0 - share) * far
    return Move(effort, lag)


def bow(at: Angle, impulse: Vector) -> Vector:
    """From the mean of the orbits around an impulse to that of the mean velocity, for each ΔH.

    There B gives an impulse in the plane exactly, however large.
    """
    along, across = -0.25 * impulse.t, -0.25 * impulse.r
    return Vector(real(0.0), at.c * along + at.s * across, at.s * along - at.c * across)


def gap_to_middle(place: Place, x: Orbit, change: Orbit, impulse: Vector) -> Orbit:
    """From a node of the path to the middle of an impulse that starts on the orbit x."""
    mean = plus(plus(x, -1.0, place.x), 0.5, change)
    return plus_in_plane(mean, change.H, bow(place.at, impulse))


def trusted_share(place: Place, gap: Orbit) -> tuple[Real, Real]:
    """How much of a gap a node may cross in one pass, and how wide the gap is."""
    far = maximum(absolute(gap.H) / place.x.H, maximum(absolute(gap.f), absolute(gap.g)))
    in_W = absolute(gap.f * place.at.c + gap.g * place.at.s) * place.over_W
    far = maximum(far, W_MOVE * in_W)
    return MOST_MOVE / maximum(far, MOST_MOVE), far
