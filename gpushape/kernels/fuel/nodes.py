"""The linearised transfer: what each node holds in `Job.work`, and the impulse that it takes.

Rendezvous is six equations Σ G δv = d, in the order H, f, g, time, h, k. In that order each
column of G is one unbroken run of entries.
"""

from typing import NamedTuple

from gpushape.kernels.gauss import Influence, Orbit, Vector, change_by, dot, plus_primer, scaled
from gpushape.kernels.lanes import Buffer, Real, local, maximum, real, sqrt
from gpushape.kernels.maths import clamp
from gpushape.kernels.six import SIX, add_outer, solve

TIME = 3
# A free impulse's primer can be far under 1, and in a full band it would take many passes to grow.
FREE_BAND = 0.3

# A node's slots in `Job.work`. Those of `Node` come first, as Newton's method reads no others.
PATH = 17  # H, f, g, h, k of the reference path
DURATION = 22
IMPULSE = 23  # radial, transverse, normal
DRIFT = 26  # the five costates, less what the multipliers give
NODE_SIZE = 31


class Problem(NamedTuple):
    """The nodes, and vectors and matrices in the caller's `local` memory."""

    work: Buffer
    demand: Buffer  # d
    multipliers: Buffer  # λ
    gram: Buffer  # Σ G Gᵀ Δt / T, which turns multipliers into a mean square primer
    gram_factors: Buffer


class Node(NamedTuple):
    """One step in L, whose thrust acts as an impulse at its middle."""

    B: Influence
    delay: Vector  # the time row of G
    offset: Vector  # the part of the primer that the last pass fixed
    price: Real  # of ΔV here, less its price at departure
    room: Real  # the largest impulse


class Rule(NamedTuple):
    """How the primer sets the throttle."""

    price: Real  # of ΔV at departure: under 1, since burnt mass helps later
    band: Real  # the rise in the primer that takes the throttle from off to full
    over_band: Real


class Burn(NamedTuple):
    """A node's answer to the multipliers."""

    direction: Vector
    over_primer: Real
    excess: Real  # of the primer over the price
    throttle: Real


def free_rule(rule: Rule) -> Rule:
    """The rule for excess speed, which has no price."""
    return Rule(real(0.0), FREE_BAND * rule.band, rule.over_band * (1.0 / FREE_BAND))


def load_vector(work: Buffer, at: int) -> Vector:
    """Three slots."""
    return Vector(work[at], work[at + 1], work[at + 2])


def store_vector(work: Buffer, at: int, v: Vector) -> None:
    """Fill three slots."""
    work[at] = v.r
    work[at + 1] = v.t
    work[at + 2] = v.n


def load_orbit(work: Buffer, at: int) -> Orbit:
    """Five slots."""
    return Orbit(work[at], work[at + 1], work[at + 2], work[at + 3], work[at + 4])


def store_orbit(work: Buffer, at: int, x: Orbit) -> None:
    """Fill five slots."""
    store_vector(work, at, Vector(x.H, x.f, x.g))
    work[at + 3] = x.h
    work[at + 4] = x.k


def load_node(work: Buffer, j: int) -> Node:
    """Node j."""
    at = j * NODE_SIZE
    f, g = load_vector(work, at + 1), load_vector(work, at + 4)
    B = Influence(work[at], f.r, f.t, f.n, g.r, g.t, g.n, work[at + 7], work[at + 8])
    delay, offset = load_vector(work, at + 9), load_vector(work, at + 12)
    return Node(B, delay, offset, work[at + 15], work[at + 16])


def store_node(work: Buffer, j: int, node: Node) -> None:
    """Set node j."""
    at, B = j * NODE_SIZE, node.B
    work[at] = B.H_t
    store_vector(work, at + 1, Vector(B.f_r, B.f_t, B.f_n))
    store_vector(work, at + 4, Vector(B.g_r, B.g_t, B.g_n))
    work[at + 7] = B.h_n
    work[at + 8] = B.k_n
    store_vector(work, at + 9, node.delay)
    store_vector(work, at + 12, node.offset)
    work[at + 15] = node.price
    work[at + 16] = node.room


def slow_part(six: Buffer) -> Orbit:
    """The five entries that are not time."""
    return Orbit(six[0], six[1], six[2], six[4], six[5])


def fill_six(six: Buffer, x: Orbit, time: Real) -> None:
    """Set all six entries."""
    store_vector(six, 0, Vector(x.H, x.f, x.g))
    store_vector(six, TIME, Vector(time, x.h, x.k))


def primer(node: Node, multipliers: Buffer) -> Vector:
    """Gᵀλ, with the node's offset."""
    late, o, d = multipliers[TIME], node.offset, node.delay
    start = Vector(o.r + late * d.r, o.t + late * d.t, o.n + late * d.n)
    return plus_primer(start, node.B, slow_part(multipliers))


def burn_at(node: Node, multipliers: Buffer, rule: Rule) -> Burn:
    """Thrust along the primer, as far as it exceeds the price."""
    P = primer(node, multipliers)
    squared = maximum(dot(P, P), 1e-20)
    over = 1.0 / sqrt(squared)
    excess = squared * over - (rule.price + node.price)
    return Burn(scaled(over, P), over, excess, clamp(excess * rule.over_band, real(0.0), real(1.0)))


def effect(node: Node, dv: Vector, six: Buffer) -> None:
    """G δv."""
    fill_six(six, change_by(node.B, dv), dot(node.delay, dv))


def add_effect(total: Buffer, node: Node, dv: Vector) -> None:
    """Add G δv."""
    one = local(SIX)
    effect(node, dv, one)
    for i in range(SIX):
        total[i] = total[i] + one[i]


def add_gram(matrix: Buffer, weight: Real, node: Node) -> None:
    """Add weight G Gᵀ, a column of G at a time."""
    B, column = node.B, local(SIX)
    store_vector(column, 1, Vector(B.f_r, B.g_r, node.delay.r))
    add_outer(matrix, weight, column, 1, 3)
    column[0] = B.H_t
    store_vector(column, 1, Vector(B.f_t, B.g_t, node.delay.t))
    add_outer(matrix, weight, column, 0, 3)
    fill_six(column, Orbit(B.H_t, B.f_n, B.g_n, B.h_n, B.k_n), node.delay.n)
    add_outer(matrix, weight, column, 1, 5)


def dv_to_mend(problem: Problem, miss: Buffer) -> Real:
    """The size of a miss in the six equations, as the least-energy ΔV that would undo it."""
    unused = local(SIX)
    return sqrt(solve(problem.gram_factors, miss, unused))
