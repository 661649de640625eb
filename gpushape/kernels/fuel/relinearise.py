"""Linearise about the plan, in one sweep back from the arrival.

The sweep carries the slopes, in the orbit at each node, of the six end conditions and of the cost.
They count all that follows from a change there: later steps last longer or shorter, later
impulses act through another B, and a burn at a fixed throttle grows with its step.
"""

from typing import NamedTuple

from gpushape.kernels.fuel import nodes
from gpushape.kernels.fuel.clock import coast_time, place_of
from gpushape.kernels.fuel.engine import Engine, power_share
from gpushape.kernels.fuel.follow import bow
from gpushape.kernels.fuel.free_ends import base_of
from gpushape.kernels.fuel.mesh import LAUNCH, Mesh, is_free, load_cell, slot_of, step_slot
from gpushape.kernels.fuel.nodes import (
    AIM,
    IMPULSE,
    LIGHTER,
    OFFSET,
    PATH,
    PRICE,
    PUSH,
    ROOM,
    TIME,
    Problem,
    add_effect,
    add_gram,
    dv_to_mend,
    fill_six,
    load_orbit,
    load_vector,
    price_at,
    primer,
    store_orbit,
    store_vector,
)
from gpushape.kernels.fuel.span import Span
from gpushape.kernels.fuel.state import put
from gpushape.kernels.gauss import (
    Vector,
    change_by,
    dot,
    gain_gradient,
    influence,
    lateness_gradient,
    longitude_kick,
    no_change,
    no_vector,
    plus,
    plus_in_plane,
    plus_primer,
    radius_slope,
    scaled,
    time_rate,
    times,
    towards,
)
from gpushape.kernels.lanes import Mask, Real, local, maximum, minimum, real, sqrt, where
from gpushape.kernels.six import SIX, TRIANGLE, factor, inner, solve

COST, ROWS, SLOPES = 6, 7, 35  # the cost's row follows the six, and each has five slopes
SHORTEST_STEP = 0.3  # of its coasting time, however far normal thrust moves L


class Flight(NamedTuple):
    """What the impulses of a pass add up to."""

    owed: Real  # the first-order change in the cost from mending the miss and any overrun of room
    miss: Real  # in ΔV
    room: Real
    worth: Real  # what more room would gain: Σ room × its multiplier
    held: Real  # Σ impulse × throttle


def relinearise(
    span: Span, mesh: Mesh, problem: Problem, engine: Engine, band: Real, boost: Real, lanes: Mask
) -> Flight:
    """Rewrite the problem, with multipliers that nearly keep the primer.

    `boost` is what the engine still needs in order to make the plan's impulses. In the other lanes
    the multipliers stay as they are. The free nodes are left for `price_free_nodes` to finish.
    """
    work, multipliers = problem.work, problem.multipliers
    slopes, by_dv, fixed, made = local(SLOPES), local(ROWS), local(ROWS), local(ROWS)
    shifted = local(SIX)
    slopes[0], slopes[6], slopes[12], slopes[23], slopes[29] = 1.0, 1.0, 1.0, 1.0, 1.0
    time, all_room, worth, owed, held = real(0.0), real(0.0), real(0.0), real(0.0), real(0.0)
    for j in range(mesh.stop - 1, mesh.first - 1, -1):
        slot = slot_of(mesh, j)
        cell, aim, size = load_cell(work, slot), load_vector(work, slot + AIM), work[slot + IMPULSE]
        length = sqrt(maximum(dot(aim, aim), 1e-20))
        direction = scaled(1.0 / length, aim)
        impulse = scaled(size, direction)
        place = place_of(load_orbit(work, slot + PATH), cell.at)
        B, lateness = influence(place), time_rate(place) * longitude_kick(place)
        duration, S = coast_time(place.x, cell)
        if is_free(mesh, j):
            impulse = towards(impulse, -1.0, base_of(span, j))
        # Normal thrust moves L too, and so changes how long the step lasts.
        longer = plus_in_plane(
            plus(no_change(), -impulse.n, lateness_gradient(place)), real(1.0), S
        )

        swell, by_mass, by_normal, thirstier = no_change(), real(0.0), real(0.0), no_vector()
        paid, thirst, throttle = real(0.0), real(0.0), real(0.0)
        if not is_free(mesh, j):
            lasts = maximum(
                duration - lateness * impulse.n, maximum(SHORTEST_STEP * duration, 1e-30)
            )
            accel, pressure = work[slot + PUSH], maximum(length - 1.0, 0.0)
            paid, thirst, knee, limited, dimming = size, real(1.0), real(1.0), pressure, real(0.0)
            if mesh.kneed > 0:
                paid, thirst = work[slot + nodes.PAID], work[slot + nodes.THIRST]
                knee, dimming = work[slot + nodes.KNEES], work[slot + nodes.DIMMING]
                thirstier = scaled(paid * work[slot + nodes.THIRSTIER], radius_slope(place))
                tolls = work[slot + nodes.TOLLS] + work[slot + nodes.TOLLS + 1]
                limited = maximum(pressure - tolls, 0.0)
            else:
                power = power_share(engine.sunlight, 1.0 / B.H_t)  # H_t is r
                accel, dimming = accel * power, where(power < 1.0, -2.0, dimming)
            room = minimum(accel * lasts, engine.largest)
            throttle = size / maximum(maximum(boost * room, size), 1e-30)
            work[slot + PUSH], work[slot + ROOM] = accel, room
            all_room, worth, held = all_room + room, worth + size * pressure, held + size * throttle
            owed = owed + limited * (size - boost * room)
            bound = throttle
            if mesh.kneed > 0:
                bound = minimum(throttle / knee, 1.0)
            bound = where(room < engine.largest, bound, 0.0)
            swell = plus(no_change(), bound / lasts, longer)
            swell = plus_in_plane(swell, bound * dimming, radius_slope(place))
            by_mass, by_normal = bound * engine.over_exhaust, -(bound / lasts) * lateness
        store_orbit(work, slot + nodes.SWELL, swell)
        work[slot + nodes.SWELL_BY_DV], work[slot + nodes.SWELL_BY_NORMAL] = by_mass, by_normal
        work[slot + nodes.DURATION] = duration

        change = change_by(B, impulse)
        moved = plus_in_plane(plus(place.x, -1.0, span.first.x), -change.H, bow(cell.at, impulse))
        for i in range(ROWS):
            after = load_orbit(slopes, 5 * i)
            rise, row, burnt = (
                gain_gradient(place, after, real(0.0), impulse),
                no_vector(),
                by_dv[i],
            )
            if i == TIME:
                rise, row = plus(rise, 1.0, longer), Vector(real(0.0), real(0.0), -lateness)
            if i == COST:
                burnt = burnt + 1.0
            grown = times(after, change) + burnt * paid
            rise = plus(rise, grown, swell)
            if mesh.kneed > 0:
                rise = plus_in_plane(rise, burnt, thirstier)
            row = Vector(row.r, row.t, row.n + grown * by_normal)
            row = plus_primer(row, B, plus(after, 0.5, rise))
            lighter = thirst * (by_dv[i] + 0.5 * grown * by_mass)
            by_dv[i] = by_dv[i] + grown * by_mass
            work[slot + LIGHTER + i] = lighter  # the cost's lands in PRICE, and its row in OFFSET
            store_vector(work, slot + 3 * i, row)
            store_orbit(slopes, 5 * i, plus(after, 1.0, rise))
            fixed[i] = (
                fixed[i] + times(rise, moved) + (grown * by_normal * impulse.n + lighter * size)
            )
            made[i] = made[i] + dot(row, impulse) + lighter * size

        # The band times the throttle draws the next solve towards this one, in place of smoothing.
        pull, costly = band * throttle, load_vector(work, slot + OFFSET)
        work[slot + PRICE] = work[slot + PRICE] + thirst
        store_vector(work, slot + OFFSET, towards(scaled(pull, direction), -1.0, costly))
        price = price_at(work, slot, multipliers)
        if mesh.kneed > 0 and not is_free(mesh, j):
            for i in range(2):
                toll = work[slot + nodes.TOLLS + i]
                work[slot + nodes.TOLLS + i] = toll * maximum(price, 0.0) / thirst
        shift = towards(primer(work, slot, multipliers), -(length - 1.0 + price + pull), direction)
        add_effect(shifted, work, slot, scaled(duration, shift))
        time = time + duration

    _set_gram(span, mesh, problem)
    fill_six(problem.demand, span.change, span.time - time)
    miss, undo = problem.miss, local(SIX)
    solve(problem.gram_factors, shifted, undo)
    costates = plus(no_change(), -1.0, load_orbit(slopes, 5 * COST))
    for i in range(SIX):
        problem.demand[i] = problem.demand[i] + fixed[i]
        miss[i] = problem.demand[i] - made[i]
        put(multipliers, i, lanes, multipliers[i] - undo[i] / span.time)
        costates = plus(costates, multipliers[i], load_orbit(slopes, 5 * i))
    store_orbit(problem.first_costates, 0, costates)
    problem.first_costates[5] = 1.0 + by_dv[COST] - inner(multipliers, by_dv)
    if engine.launcher > 0:  # for `price_free_nodes`
        for i in range(ROWS):
            work[LAUNCH + LIGHTER + i] = by_dv[i]
    owed = owed + inner(miss, multipliers) + (made[COST] - fixed[COST])
    return Flight(owed, dv_to_mend(problem, miss), all_room, worth, held)


def _set_gram(span: Span, mesh: Mesh, problem: Problem) -> None:
    gram, over_time = local(TRIANGLE), 1.0 / span.time
    for j in range(1, mesh.longest + 1):
        slot = step_slot(j)
        add_gram(gram, problem.work[slot + nodes.DURATION], problem.work, slot)
    for i in range(TRIANGLE):
        problem.gram[i] = gram[i] * over_time
        problem.gram_factors[i] = problem.gram[i]
    factor(problem.gram_factors)
