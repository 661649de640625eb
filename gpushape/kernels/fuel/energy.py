"""The least-energy transfer about the `keplerian` shape: one 6×6 solve, with no thrust limit.

It screens the revolution counts, and gives the least-propellant passes their start.
"""

from typing import NamedTuple

from gpushape.kernels.ends import Ends
from gpushape.kernels.fuel.clock import new_clock, place_of, set_demand, tick
from gpushape.kernels.fuel.engine import Engine, free_room, lighten, power_share
from gpushape.kernels.fuel.mesh import Mesh, angle_of, is_free, width_of
from gpushape.kernels.fuel.nodes import (
    DRIFT,
    DURATION,
    NODE_SIZE,
    PATH,
    Node,
    Problem,
    add_gram,
    load_node,
    primer,
    store_node,
    store_orbit,
)
from gpushape.kernels.gauss import Orbit, dot, influence, no_change, no_vector, scaled
from gpushape.kernels.lanes import Real, floor, local, maximum, minimum, real, sqrt, where
from gpushape.kernels.maths import HUGE, clamp
from gpushape.kernels.quadrature import MIN_INTERVALS
from gpushape.kernels.shape import basis_anywhere, bump_height, clears_floor, grid_of, point_at
from gpushape.kernels.six import TRIANGLE, factor, inner, solve


class Start(NamedTuple):
    """The least-energy thrust, held against the engine."""

    dv: Real
    room: Real  # the sum of the largest impulses
    shortfall: Real  # a lower bound on the thrust needed over the thrust given, when linearised


def least_energy(ends: Ends, mesh: Mesh, problem: Problem) -> Real:
    """Fill the problem, and return the root mean square acceleration times the flight time.

    That is an upper bound on the linearised ΔV. It is HUGE where there is no shape.
    """
    intervals = maximum(floor(0.25 * mesh.steps), MIN_INTERVALS)
    height = bump_height(ends, grid_of(mesh.width * mesh.steps, intervals), True)
    gram, clock, at, spacing = local(TRIANGLE), new_clock(), ends.first, 1.0 / mesh.steps
    for j in range(mesh.first, mesh.stop):
        at = angle_of(ends, mesh, j, at)
        basis = basis_anywhere(clamp((j - 0.5) * spacing, real(0.0), real(1.0)), real(1.0))
        shape = point_at(ends, height, basis, at, True)
        place = place_of(Orbit(shape.H.x, shape.f.x, shape.g.x, shape.h.x, shape.k.x), at)
        B = influence(place)
        step = tick(clock, ends, place, B, width_of(mesh, j))
        node = Node(B, step.delay, no_vector(), real(0.0), real(0.0))
        add_gram(gram, step.duration, node)
        store_node(problem.work, j, node)
        store_orbit(problem.work, j * NODE_SIZE + PATH, place.x)
        problem.work[j * NODE_SIZE + DURATION] = step.duration
        clock = step.clock
    set_demand(ends, mesh, clock, problem.demand)
    over_time = 1.0 / ends.time
    for i in range(TRIANGLE):
        problem.gram[i] = gram[i] * over_time
        problem.gram_factors[i] = problem.gram[i]
    factor(problem.gram_factors)
    dv = sqrt(solve(problem.gram_factors, problem.demand, problem.multipliers))
    return where(clears_floor(ends, height, True) & (dv < HUGE), dv, HUGE)


def start_from_energy(
    ends: Ends, mesh: Mesh, problem: Problem, engine: Engine, band: Real
) -> Start:
    """Give each node its room, and the least-energy throttle as the one to stay near."""
    over_time, mass_ratio = 1.0 / ends.time, real(1.0)
    dv, all_room, reach, needed = (
        real(0.0),
        real(0.0),
        real(0.0),
        inner(problem.multipliers, problem.demand),
    )
    for j in range(mesh.first, mesh.stop):
        node, duration = load_node(problem.work, j), problem.work[j * NODE_SIZE + DURATION]
        P = primer(node, problem.multipliers)
        size = sqrt(maximum(dot(P, P), 1e-30))
        impulse = size * duration * over_time
        middle_ratio, mass_ratio = lighten(engine, mass_ratio, impulse)
        room = free_room(engine, j)
        if is_free(mesh, j):
            needed = needed - room * size
        else:
            accel = engine.accel * middle_ratio * power_share(engine.sunlight, 1.0 / node.B.H_t)
            room = minimum(accel * duration, engine.largest)
            dv, all_room, reach = dv + impulse, all_room + room, reach + room * size
        pull = band * minimum(impulse, room) / maximum(room * size, 1e-30)
        store_node(problem.work, j, Node(node.B, node.delay, scaled(pull, P), real(0.0), room))
        store_orbit(problem.work, j * NODE_SIZE + DRIFT, no_change())
    return Start(dv, all_room, needed / reach)
