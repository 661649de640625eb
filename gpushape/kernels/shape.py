"""The two shapes without free parameters, at one revolution count.

Each element goes from its first to its last value along the blend 3σ² - 2σ³, and one of them also
gets a bump that meets the flight time. `rapid` is section 3.2.1 of Wu and others
(arXiv:2201.00101), and bumps p. `keplerian` bumps H and keeps p = H².

The shape is symmetric in its basis, so the loops walk in from both ends at once.
"""

from typing import NamedTuple

from gpushape.kernels.ends import Ends
from gpushape.kernels.lanes import Mask, Real, absolute, maximum, minimum, most, real, sqrt, where
from gpushape.kernels.maths import HUGE, Angle, Step, clamp, rough_cube_root, step_of, turned
from gpushape.kernels.quadrature import gregory_weight
from gpushape.kernels.thrust import Curve, Point, push, radius_factor, size_squared

# There is no shape where p falls under this share of the smaller of its end values. The paper
# leaves the floor open. A dive this deep already costs many times the orbital speed, and a
# deeper one is too sharp for the nodes.
P_FLOOR = 0.1


class Quadrature(NamedTuple):
    """Equal steps over each half of the sweep in L."""

    sweep: Real
    intervals: Real  # in one half
    forward: Step
    backward: Step


class Basis(NamedTuple):
    """The blend and the bump at one node."""

    blend: Curve
    bump: Curve


class Cost(NamedTuple):
    """Canonical ΔV, and the largest acceleration at a node with its σ."""

    dv: Real
    peak: Real
    peak_at: Real


class Moments(NamedTuple):
    """Flight time as a polynomial in the bump's height."""

    t0: Real
    t1: Real
    t2: Real
    t3: Real


def grid_of(sweep: Real, intervals: Real) -> Quadrature:
    """Split each half of a sweep."""
    step = step_of(0.5 * sweep / intervals)
    return Quadrature(sweep, intervals, step, Step(step.c_less_one, -step.s))


def basis_at(m: Real, over_sweep: Real) -> Basis:
    """The basis at σ = m, for m up to ½."""
    rate, bend = over_sweep * m, over_sweep * over_sweep
    return Basis(
        Curve(m * m * (3.0 - 2.0 * m), rate * (6.0 - 6.0 * m), bend * (6.0 - 12.0 * m)),
        Curve(m * m * (12.0 - 16.0 * m), rate * (24.0 - 48.0 * m), bend * (24.0 - 96.0 * m)),
    )


def mirrored(b: Basis) -> Basis:
    """The basis at 1 - σ."""
    return Basis(
        Curve(1.0 - b.blend.x, b.blend.d1, -b.blend.d2), Curve(b.bump.x, -b.bump.d1, b.bump.d2)
    )


def _plus(base: Curve, height: Real, b: Curve) -> Curve:
    return Curve(base.x + height * b.x, base.d1 + height * b.d1, base.d2 + height * b.d2)


def _blend(first: Real, change: Real, b: Basis) -> Curve:
    return Curve(first + change * b.blend.x, change * b.blend.d1, change * b.blend.d2)


def point_at(ends: Ends, height: Real, b: Basis, at: Angle, keplerian: bool) -> Point:
    """The shape at one node, for a bump of this height."""
    H = _blend(real(1.0), ends.dH, b)
    p = _plus(_blend(real(1.0), ends.dp, b), height, b.bump)
    if keplerian:
        H = _plus(H, height, b.bump)
        p = Curve(H.x * H.x, 2.0 * H.x * H.d1, 2.0 * (H.d1 * H.d1 + H.x * H.d2))
    return Point(
        p,
        _blend(ends.f, ends.df, b),
        _blend(ends.g, ends.dg, b),
        _blend(ends.h, ends.dh, b),
        _blend(ends.k, ends.dk, b),
        H,
        at,
    )


def _add_time(
    t: Moments, ends: Ends, b: Basis, at: Angle, weight: Real, keplerian: bool
) -> Moments:
    """Add a node of ∫ p²/(H W²) dL, power by power, without the binomial factors."""
    G, H = b.bump.x, _blend(real(1.0), ends.dH, b).x
    W = radius_factor(_blend(ends.f, ends.df, b).x, _blend(ends.g, ends.dg, b).x, at)
    if keplerian:
        w = weight / (W * W)
        wHH, wGG = w * H * H, w * (G * G)
        return Moments(t.t0 + wHH * H, t.t1 + wHH * G, t.t2 + wGG * H, t.t3 + wGG * G)
    p = _blend(real(1.0), ends.dp, b).x
    v = weight / (H * W * W)
    return Moments(t.t0 + v * p * p, t.t1 + v * p * G, t.t2 + v * (G * G), t.t3)


def bump_height(ends: Ends, grid: Quadrature, keplerian: bool) -> Real:
    """The height that meets the flight time; NaN where none does."""
    t = Moments(real(0.0), real(0.0), real(0.0), real(0.0))
    left, right, spacing = ends.first, ends.last, 0.5 / grid.intervals
    for j in range(most(grid.intervals) + 1):
        weight = gregory_weight(j, grid.intervals)
        b = basis_at(minimum(j * spacing, 0.5), real(1.0))
        t = _add_time(t, ends, b, left, weight, keplerian)
        t = _add_time(t, ends, mirrored(b), right, weight, keplerian)
        left, right = turned(left, grid.forward), turned(right, grid.backward)
    excess = t.t0 - ends.time / (spacing * grid.sweep)
    if keplerian:
        return rising_cubic_root(t.t2 / t.t3, t.t1 / t.t3, excess / t.t3)
    # Only the larger root can be a shape: time falls with the height at the smaller one, which
    # takes a negative p somewhere. This form of it does not cancel.
    return -excess / (t.t1 + sqrt(t.t1 * t.t1 - t.t2 * excess))


def rising_cubic_root(a: Real, b: Real, c: Real) -> Real:
    """The one real root of x³ + 3a x² + 3b x + c, where b ≥ a²: Cardano's, then polished."""
    spread = maximum(b - a * a, 0.0)
    half = 0.5 * (3.0 * a * b - c) - a * a * a
    cube = absolute(half) + sqrt(half * half + spread * spread * spread)
    u = rough_cube_root(cube)
    for _ in range(3):  # Halley's method triples the digits
        u = u * (u * u * u + 2.0 * cube) / (2.0 * u * u * u + cube)
    x = where(half < 0.0, -1.0, real(1.0)) * (u - spread / u) - a
    # A small root has just lost digits to the shift by a.
    return x - (((x + 3.0 * a) * x + 3.0 * b) * x + c) / (3.0 * ((x + 2.0 * a) * x + b))


def clears_floor(ends: Ends, height: Real, keplerian: bool) -> Mask:
    """Whether p stays above its floor everywhere, not just at the nodes."""
    change, floor = ends.dp, real(P_FLOOR)
    if keplerian:
        change, floor = ends.dH, sqrt(real(P_FLOOR))
    # On the half next to the lower end, the element is low + square m² - cube m³.
    low, rise = 1.0 + minimum(change, 0.0), absolute(change)
    square, cube = 3.0 * rise + 12.0 * height, 2.0 * rise + 16.0 * height
    m = minimum(where(square < 0.0, square / (1.5 * cube), 0.0), 0.5)
    return (low + m * m * (square - cube * m) >= floor * low) & (absolute(height) < HUGE)


def _add_cost(total: Cost, x: Point, weight: Real, sigma: Real) -> Cost:
    u = push(x)
    size = sqrt(size_squared(u))
    accel = size * u.q * u.q
    higher = (weight > 0.0) & (accel > total.peak)
    return Cost(
        total.dv + weight * u.over_H * size,
        where(higher, accel, total.peak),
        where(higher, sigma, total.peak_at),
    )


def cost_along(ends: Ends, grid: Quadrature, height: Real, keplerian: bool) -> Cost:
    """ΔV = ∫ |u r²|/H dL, and the largest |u| at a node."""
    total = Cost(real(0.0), real(0.0), real(0.0))
    left, right, spacing = ends.first, ends.last, 0.5 / grid.intervals
    over_sweep = 1.0 / grid.sweep
    for j in range(most(grid.intervals) + 1):
        weight, m = gregory_weight(j, grid.intervals), minimum(j * spacing, 0.5)
        b = basis_at(m, over_sweep)
        total = _add_cost(total, point_at(ends, height, b, left, keplerian), weight, m)
        b = mirrored(b)
        total = _add_cost(total, point_at(ends, height, b, right, keplerian), weight, 1.0 - m)
        left, right = turned(left, grid.forward), turned(right, grid.backward)
    return Cost(total.dv * spacing * grid.sweep, total.peak, total.peak_at)


def basis_anywhere(sigma: Real, over_sweep: Real) -> Basis:
    """The basis at any σ from 0 to 1."""
    near = basis_at(minimum(sigma, 1.0 - sigma), over_sweep)
    far, late = mirrored(near), sigma > 0.5
    return Basis(_choose(late, far.blend, near.blend), _choose(late, far.bump, near.bump))


def point_anywhere(ends: Ends, sweep: Real, height: Real, sigma: Real, keplerian: bool) -> Point:
    """The shape at any σ from 0 to 1."""
    b = basis_anywhere(sigma, 1.0 / sweep)
    return point_at(ends, height, b, turned(ends.first, step_of(sigma * sweep)), keplerian)


def _choose(mask: Mask, yes: Curve, no: Curve) -> Curve:
    return Curve(where(mask, yes.x, no.x), where(mask, yes.d1, no.d1), where(mask, yes.d2, no.d2))


def peak_between_nodes(
    ends: Ends, sweep: Real, spacing: Real, height: Real, cost: Cost, keplerian: bool
) -> Real:
    """Look half a step to each side of the highest node, then at the parabola's top."""
    peak, before, offset = cost.peak, cost.peak, real(-1.0)
    for probe in range(3):
        sigma = clamp(cost.peak_at + 0.5 * spacing * offset, real(0.0), real(1.0))
        u = push(point_anywhere(ends, sweep, height, sigma, keplerian))
        accel = sqrt(size_squared(u)) * u.q * u.q
        peak = maximum(peak, accel)
        if probe == 0:
            before, offset = accel, real(1.0)
        else:
            bend = 2.0 * cost.peak - before - accel
            top = where(bend > 0.0, 0.5 * (accel - before) / bend, 0.0)
            offset = clamp(top, real(-2.0), real(2.0))
    return peak
