"""The least-energy transfer about the first path: one 6×6 solve, with no thrust limit.

It screens the revolution counts, and gives the least-propellant passes their start.
"""

from typing import NamedTuple

from gpushape.kernels.ends import Ends
from gpushape.kernels.fuel.clock import coast_time, place_of
from gpushape.kernels.fuel.engine import Engine, power_share
from gpushape.kernels.fuel.first_path import lay_first_path
from gpushape.kernels.fuel.follow import gap_to_middle, trusted_share
from gpushape.kernels.fuel.free_ends import bank, base_of, lay_free_nodes, plan_free
from gpushape.kernels.fuel.launcher import first_speed, lift_at
from gpushape.kernels.fuel.mesh import ARRIVAL, LAUNCH, Mesh, is_free, load_cell, slot_of
from gpushape.kernels.fuel.nodes import (
    AIM,
    IMPULSE,
    NODE_SIZE,
    OFFSET,
    PATH,
    ROOM,
    Problem,
    add_column,
    add_effect,
    add_gram,
    fill_six,
    load_impulse,
    load_orbit,
    load_vector,
    primer,
    store_orbit,
    store_vector,
)
from gpushape.kernels.fuel.settle import NO_DV
from gpushape.kernels.fuel.span import Span, guess_excess, span_of, within
from gpushape.kernels.gauss import (
    Vector,
    change_by,
    dot,
    influence,
    longitude_kick,
    no_vector,
    plus,
    scaled,
    time_rate,
    towards,
)
from gpushape.kernels.lanes import (
    Buffer,
    Job,
    Real,
    local,
    log,
    maximum,
    minimum,
    real,
    sqrt,
    where,
)
from gpushape.kernels.maths import HUGE, clamp
from gpushape.kernels.six import SIX, TRIANGLE, factor, solve

FIRST_PRIMER = 1.1  # the root mean square that the least-energy primer is scaled to
FIRST_SHARE = 0.8  # of the way from the first path to the one that the least-energy thrust makes
# With an excess speed: the paths that are laid, and the solves on each, which find the weight at
# which the speed is all used. That is at most so many times the engine's over the whole flight.
SKETCHES, FREE_SOLVES, MOST_FREE_WEIGHT = 2.0, 3.0, 5.0
# A launcher is started at the speed that leaves the engine this busy, in steps of at most this.
BUSY, MOST_SPEED_STEP = 0.9, 0.06
# A count's score holds this share of the excess speed that it uses, up to the second number.
FREE_SCORE, MOST_FREE = 0.3, 0.2


class Energy(NamedTuple):
    """The least-energy thrust. A step's impulse is its room times its primer."""

    dv: Real  # of the engine, as a root mean square: an upper bound on the linearised ΔV
    free: Real  # the excess speed that is used
    sunlit: Real  # the flight time, weighted by the share of full thrust that there is
    shortfall: Real  # the ΔV over what the engine can give
    forgone: Real  # the cost of the mass that a launcher leaves behind


def sketch(
    job: Job, ends: Ends, mesh: Mesh, problem: Problem, engine: Engine, revs: Real
) -> Energy:
    """Lay the first path and solve about it; again, from the orbits that any excess speeds give."""
    work, left, launch = job.work, int(SKETCHES), engine.launch
    if mesh.first == 0:
        launch = first_speed(job, ends, engine)
    guess_excess(work, ends, launch, engine.arrival)
    energy = Energy(real(HUGE), real(0.0), real(0.0), real(0.0), real(0.0))
    while left > 0:
        span, gram = span_of(work, ends, engine, revs), local(TRIANGLE)
        shaped = lay_first_path(work, span, mesh)
        if mesh.first == 0:
            lay_free_nodes(work, span)
        sunlit = _linearise(span, mesh, problem, engine, gram)
        dv, free, lifted, left = real(0.0), real(0.0), real(1.0), left - 1
        if mesh.first == 1:
            factor(gram)
            dv, left = sqrt(solve(gram, problem.demand, problem.multipliers) * sunlit), 0
        else:
            dv, launch = _solve_free(job, ends, problem, engine, gram, sunlit, launch)
            free = work[LAUNCH + IMPULSE] + work[ARRIVAL + IMPULSE]
            lifted = lift_at(job, ends, engine, work[LAUNCH + IMPULSE]).ratio
            if left > 0:
                bank(work, span, dv < HUGE)
        dv = where(shaped & (dv < HUGE), maximum(dv, NO_DV), HUGE)
        shortfall, forgone = _shortfall(engine, dv, sunlit * lifted), real(0.0)
        if engine.launcher > 0:
            forgone = log(lifted * maximum(shortfall, 1.0)) / engine.over_exhaust
        energy = Energy(dv, free, sunlit, shortfall, forgone)
    return energy


def score_of(energy: Energy) -> Real:
    """What counts are compared by before they are settled."""
    score = energy.dv + energy.forgone + FREE_SCORE * minimum(energy.free, MOST_FREE)
    return where(energy.dv < HUGE, score, HUGE)


def _shortfall(engine: Engine, dv: Real, sunlit: Real) -> Real:
    return dv / (engine.accel * sunlit * (1.0 + 0.5 * minimum(dv * engine.over_exhaust, 4.0)))


def _linearise(span: Span, mesh: Mesh, problem: Problem, engine: Engine, gram: Buffer) -> Real:
    """G and d about the path in the nodes. Returns the sum of the steps' weights in `gram`."""
    work, first, sunlit, late, later = problem.work, span.first.x, real(0.0), span.time, no_vector()
    for j in range(mesh.stop - 1, mesh.first - 1, -1):
        slot = slot_of(mesh, j)
        cell = load_cell(work, slot)
        place = place_of(load_orbit(work, slot + PATH), cell.at)
        B, x = influence(place), place.x
        duration, S = coast_time(x, cell)
        lead, zero = towards(later, 0.5, S), real(0.0)
        store_vector(work, slot, Vector(zero, B.H_t, zero))
        store_vector(work, slot + 3, Vector(B.f_r, B.f_t, B.f_n))
        store_vector(work, slot + 6, Vector(B.g_r, B.g_t, B.g_n))
        delay = Vector(
            lead.t * B.f_r + lead.n * B.g_r,
            lead.r * B.H_t + lead.t * B.f_t + lead.n * B.g_t,
            lead.t * B.f_n + lead.n * B.g_n - time_rate(place) * longitude_kick(place),
        )
        store_vector(work, slot + 9, delay)
        store_vector(work, slot + 12, Vector(zero, zero, B.h_n))
        store_vector(work, slot + 15, Vector(zero, zero, B.k_n))
        store_vector(work, slot + OFFSET, no_vector())
        weight = duration * power_share(engine.sunlight, 1.0 / B.H_t)  # H_t is r
        work[slot + ROOM] = weight
        add_column(gram, weight, work, slot, 1, 3)
        add_column(gram, weight, work, slot + 1, 0, 3)
        add_column(gram, weight, work, slot + 2, 1, 5)
        late = late - duration + dot(S, Vector(x.H - first.H, x.f - first.f, x.g - first.g))
        later, sunlit = towards(later, 1.0, S), sunlit + weight
    fill_six(problem.demand, span.change, late)
    return sunlit


def _solve_free(
    job: Job, ends: Ends, problem: Problem, engine: Engine, gram: Buffer, sunlit: Real, launch: Real
) -> tuple[Real, Real]:
    """Plan the free nodes too. Returns the engine's ΔV, and the launch speed that is allowed.

    A free impulse moves from its base along its primer, as far as its limit lets it.
    """
    work, heaviest, dv, least = (
        job.work,
        MOST_FREE_WEIGHT * sunlit,
        real(0.0),
        first_speed(job, ends, engine),
    )
    for end in range(2):
        slot = ARRIVAL + end * NODE_SIZE
        base = load_impulse(work, slot)
        store_vector(work, slot + OFFSET, scaled(1.0 / heaviest, base))
        add_effect(problem.demand, work, slot, base)
    for done in range(int(FREE_SOLVES) + 1):
        matrix, right = local(TRIANGLE), local(SIX)
        for i in range(TRIANGLE):
            matrix[i] = gram[i]
        for i in range(SIX):
            right[i] = problem.demand[i]
        for end in range(2):
            slot, room = ARRIVAL + end * NODE_SIZE, launch if end == 1 else engine.arrival
            weight, offset = real(0.0), load_vector(work, slot + OFFSET)
            steady = scaled(heaviest, offset)
            if done > 0:
                P = primer(work, slot, problem.multipliers)
                weight = minimum(room / sqrt(maximum(dot(P, P), 1e-30)), heaviest)
                steady = scaled(weight, offset)
            work[slot + ROOM] = weight
            add_gram(matrix, weight, work, slot)
            add_effect(right, work, slot, scaled(real(-1.0), steady))
        factor(matrix)
        squared = solve(matrix, right, problem.multipliers)
        for end in range(2):
            slot, room = ARRIVAL + end * NODE_SIZE, launch if end == 1 else engine.arrival
            P, weight = primer(work, slot, problem.multipliers), work[slot + ROOM]
            own = towards(P, -1.0, load_vector(work, slot + OFFSET))
            squared = squared - weight * dot(own, own)
            plan_free(work, slot, within(scaled(weight, P), room))
        dv = sqrt(maximum(squared, 0.0) * sunlit)
        if engine.launcher > 0:  # a Newton step for the speed that suits the engine
            lift = lift_at(job, ends, engine, launch)
            idle = 1.0 - BUSY / _shortfall(engine, dv + NO_DV, sunlit * lift.ratio)
            step = idle * dv / (1.0 + dv * lift.slope * engine.over_exhaust)
            step = clamp(step, real(-MOST_SPEED_STEP), real(MOST_SPEED_STEP))
            launch = clamp(launch + step, least, engine.launch)
    return dv, launch


def plan_from_energy(span: Span, mesh: Mesh, problem: Problem, energy: Energy) -> None:
    """Take the least-energy impulses as the first plan."""
    work, x, scale = problem.work, span.first.x, FIRST_PRIMER * energy.sunlit / energy.dv
    for j in range(mesh.first, mesh.stop):
        slot = slot_of(mesh, j)
        P = primer(work, slot, problem.multipliers)
        impulse = scaled(work[slot + ROOM], P)
        if is_free(mesh, j):
            impulse = towards(load_impulse(work, slot), -1.0, base_of(span, j))
        else:
            store_vector(work, slot + AIM, scaled(scale, P))
            work[slot + IMPULSE] = sqrt(dot(impulse, impulse))
        place = place_of(load_orbit(work, slot + PATH), load_cell(work, slot).at)
        change = change_by(influence(place), impulse)
        gap = gap_to_middle(place, x, change, impulse)
        share, _ = trusted_share(place, gap)
        store_orbit(work, slot + PATH, plus(place.x, FIRST_SHARE * share, gap))
        x = plus(x, 1.0, change)
    for i in range(SIX):
        problem.multipliers[i] = scale * problem.multipliers[i]
