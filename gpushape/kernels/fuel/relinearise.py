"""Follow the impulses of the last solve, and linearise again about the path that they make.

G leaves out how B and each node's room change along the path. The same sweep integrates what that
adds to the costates, the drift, and hands it to the next solve as an offset to the primer. At a
fixed point, then, the path obeys both the true dynamics and the true conditions for an optimum.
"""

from typing import NamedTuple

from gpushape.kernels.ends import Ends
from gpushape.kernels.fuel.clock import Tick, first_orbit, new_clock, place_of, set_demand, tick
from gpushape.kernels.fuel.engine import Engine, free_room, lighten, power_share
from gpushape.kernels.fuel.mesh import Mesh, angle_of, is_free, width_of
from gpushape.kernels.fuel.nodes import (
    DRIFT,
    DURATION,
    IMPULSE,
    NODE_SIZE,
    PATH,
    TIME,
    Node,
    Problem,
    Rule,
    add_effect,
    burn_at,
    dv_to_mend,
    free_rule,
    load_node,
    load_orbit,
    primer,
    slow_part,
    store_node,
    store_orbit,
    store_vector,
)
from gpushape.kernels.gauss import (
    Orbit,
    Place,
    Vector,
    change_by,
    gain_gradient,
    influence,
    longitude_kick,
    no_change,
    plus,
    plus_in_plane,
    plus_primer,
    scaled,
    time_rate,
    towards,
)
from gpushape.kernels.lanes import (
    Buffer,
    Mask,
    Real,
    absolute,
    local,
    maximum,
    minimum,
    real,
    where,
)
from gpushape.kernels.six import SIX, inner, solve

# The most that one pass moves H, f or g of the reference path. Tuned as `pacing` describes.
MOST_MOVE = 0.13
LAG_WEIGHT = 0.5  # the miss hidden by a path that stays behind, for each unit of ΔV times distance


class Stride(NamedTuple):
    """How one pass leads to the next."""

    rule: Rule  # of the solve just made
    boost: Real  # of the solve just made
    band: Real  # for the next solve
    path_share: Real  # how much of the way the path moves
    drift_share: Real  # and the drift and the prices


class Flight(NamedTuple):
    """What the impulses of a pass add up to."""

    dv: Real
    owed: Real  # the first-order change in ΔV from mending the miss and any overrun of room
    miss: Real  # in ΔV
    room: Real
    worth: Real  # what more room would gain: Σ room × its multiplier
    burn_time: Real
    peak: Real


def relinearise(
    ends: Ends, mesh: Mesh, problem: Problem, engine: Engine, stride: Stride, boost: Real
) -> Flight:
    """Rewrite the problem about the new path, with multipliers that nearly keep the primer.

    `boost` is what the given engine still needs in order to make the impulses.
    """
    work, multipliers = problem.work, problem.multipliers
    x, drift, clock, at = first_orbit(ends), no_change(), new_clock(), ends.first
    made, shifted, mass_ratio = local(SIX), local(SIX), real(1.0)
    dv, all_room, worth, lag = real(0.0), real(0.0), real(0.0), real(0.0)
    burn_time, peak, owed = real(0.0), real(0.0), real(0.0)
    widening = stride.band * stride.rule.over_band
    for j in range(mesh.first, mesh.stop):
        old, slot = load_node(work, j), j * NODE_SIZE
        rule, boosted = stride.rule, stride.boost
        if is_free(mesh, j):
            rule, boosted = free_rule(rule), real(1.0)
        burn, band = burn_at(old, multipliers, rule), rule.band * widening
        size = boosted * old.room * burn.throttle
        impulse = scaled(size, burn.direction)
        change = change_by(old.B, impulse)
        middle, behind = _follow(load_orbit(work, slot + PATH), plus(x, 0.5, change), stride)
        x, at = plus(x, 1.0, change), angle_of(ends, mesh, j, at)
        place = place_of(middle, at)
        B = influence(place)
        step = tick(clock, ends, place, B, width_of(mesh, j))

        rate, kick = time_rate(place), longitude_kick(place)
        power = power_share(engine.sunlight, 1.0 / B.H_t)  # H_t is r
        room, gain, time_worth, price = free_room(engine, j), real(0.0), real(0.0), real(0.0)
        if not is_free(mesh, j):
            # Normal thrust moves L too, and so changes how long the step lasts.
            lasts = maximum(step.duration - rate * kick * impulse.n, 0.3 * step.duration)
            middle_ratio, mass_ratio = lighten(engine, mass_ratio, size)
            accel = engine.accel * middle_ratio * power
            room = minimum(accel * lasts, engine.largest)
            pressure = maximum(burn.excess - rule.band, 0.0)
            gain, owed = size * pressure, owed + pressure * (size - boost * room)
            price = (worth + 0.5 * gain) * engine.over_exhaust
            time_worth = where(room < engine.largest, pressure * boost * accel * rate, 0.0)
            throttle = minimum(size / maximum(accel * lasts, 1e-30), 1.0)
            burn_time, peak = burn_time + throttle * lasts, maximum(peak, throttle * accel)
            dv, all_room = dv + size, all_room + room

        # Taking the costates from the last pass, and not from this sweep, halves the feedback.
        was = load_orbit(work, slot + DRIFT)
        slope = _costate_slope(
            place, step, multipliers, was, impulse, gain, time_worth, power < 1.0
        )
        here = plus(was, stride.drift_share, plus(plus(drift, -0.5, slope), -1.0, was))
        # The band times the throttle draws the next solve towards this one, in place of smoothing.
        stay = scaled(band * burn.throttle, burn.direction)
        offset = plus_primer(Vector(stay.r, stay.t, stay.n - time_worth * kick), B, here)
        node = Node(
            B, step.delay, offset, old.price + stride.drift_share * (price - old.price), room
        )
        store_node(work, j, node)
        store_orbit(work, slot + PATH, middle)
        store_orbit(work, slot + DRIFT, here)
        store_vector(work, slot + IMPULSE, impulse)
        work[slot + DURATION] = step.duration

        same = 1.0 / burn.over_primer + (band - rule.band) * burn.throttle
        shift = towards(primer(node, multipliers), -same, burn.direction)
        add_effect(shifted, node, scaled(step.duration, shift))
        add_effect(made, node, impulse)
        drift, clock = plus(drift, -1.0, slope), step.clock
        worth, lag = worth + gain, lag + size * behind

    set_demand(ends, mesh, clock, problem.demand)
    for i in range(SIX):
        made[i] = problem.demand[i] - made[i]
    owed, undo = owed + inner(made, multipliers), local(SIX)
    solve(problem.gram_factors, shifted, undo)
    for i in range(SIX):
        multipliers[i] = multipliers[i] - undo[i] / ends.time
    return Flight(
        dv, owed, dv_to_mend(problem, made) + LAG_WEIGHT * lag, all_room, worth, burn_time, peak
    )


def _follow(was: Orbit, goal: Orbit, stride: Stride) -> tuple[Orbit, Real]:
    """Move a point of the path towards the goal, and say how far it stays behind."""
    gap = plus(goal, -1.0, was)
    far = maximum(maximum(absolute(gap.H), absolute(gap.f)), absolute(gap.g))
    share = minimum(stride.path_share, MOST_MOVE / maximum(far, 1e-9))
    return plus(was, share, gap), (1.0 - share) * (far + absolute(gap.h) + absolute(gap.k))


def _costate_slope(
    place: Place,
    step: Tick,
    multipliers: Buffer,
    drift: Orbit,
    impulse: Vector,
    gain: Real,
    time_worth: Real,
    dimmed: Mask,
) -> Orbit:
    """∂/∂x of the node's Hamiltonian, but for the coasting term that G already holds."""
    late = multipliers[TIME]
    costate = plus_in_plane(plus(slow_part(multipliers), 1.0, drift), -late, step.lead)
    costate_L = -late * time_rate(place)
    # Room grows with H³/W², or with 1/H where the thrust falls as 1/r².
    with_time = where(dimmed, 0.0, gain) + costate_L * longitude_kick(place) * impulse.n
    slope = gain_gradient(place, costate, costate_L - time_worth, impulse)
    slope = plus_in_plane(slope, with_time, step.slope)
    by_H = where(dimmed, gain, 0.0) * step.slope.r * (1.0 / 3.0)
    return Orbit(slope.H - by_H, slope.f, slope.g, slope.h, slope.k)
