"""The linearised transfer: what each node holds in `Job.work`, and the impulse that it takes.

Rendezvous is six equations Σ G δv = d, in the order H, f, g, time, h, k.
"""

from typing import NamedTuple

from gpushape.kernels.fuel.state import put
from gpushape.kernels.gauss import Orbit, Vector, dot, scaled, towards
from gpushape.kernels.lanes import Buffer, Mask, Real, local, maximum, real, sqrt, where
from gpushape.kernels.maths import clamp
from gpushape.kernels.six import SIX, add_outer, solve

TIME = 3

# A node's slots in `Job.work`. G comes first, a row at a time.
OFFSET = 18  # the part of the primer that does not depend on the multipliers
LIGHTER = 21  # what a unit of ΔV adds to the six by the mass that it burns
PRICE = 27  # of ΔV here
ROOM = 28  # the largest impulse
# From PATH to NEED is the plan: all that is needed to linearise again, on this mesh or another.
PATH = 29  # H, f, g, h, k of the reference path
AIM = 34  # along the thrust, and longer than 1 by as much as the primer exceeded the price
IMPULSE = 37  # its size
WIDTH = 38
NEED = 39  # the steps that the next mesh will have, up to this one's end
CELL = 40
DURATION = 44
PUSH = 45  # a step's acceleration at full throttle
OWN_BAND = PUSH  # a free node has its band there instead
# How the impulse's logarithm follows the path, the ΔV spent and the normal impulse.
SWELL, SWELL_BY_DV, SWELL_BY_NORMAL = 46, 51, 52
# For a thruster's table: the cost of the impulse, and that of a unit of ΔV under the first knee;
# the slopes in ln r of ln(thrust) and of ln(cost of ΔV); and two knees with their tolls.
PAID, THIRST, DIMMING, THIRSTIER, KNEES, TOLLS = 53, 54, 55, 56, 57, 59
NODE_SIZE = 61


class Problem(NamedTuple):
    """The nodes, and vectors and matrices in the caller's `local` memory."""

    work: Buffer
    demand: Buffer  # d
    miss: Buffer  # d - Σ G δv
    multipliers: Buffer  # λ
    gram: Buffer  # Σ G Gᵀ Δt / T, which turns multipliers into a mean square primer
    gram_factors: Buffer
    first_costates: Buffer  # H, f, g, h, k at departure, and then the price of mass there


class Band(NamedTuple):
    """The rise in the primer that takes the throttle from off to full."""

    width: Real
    inverse: Real


class Burn(NamedTuple):
    """A node's answer to the multipliers."""

    direction: Vector
    over_primer: Real
    excess: Real  # of the primer over the price
    throttle: Real
    gain: Real  # for each unit of room
    sliding: Mask  # whether the throttle follows the primer


def own_band(work: Buffer, slot: int) -> Band:
    """The band of a free node."""
    return Band(work[slot + OWN_BAND], 1.0 / work[slot + OWN_BAND])


def load_vector(work: Buffer, at: int) -> Vector:
    """Three slots."""
    return Vector(work[at], work[at + 1], work[at + 2])


def store_vector(work: Buffer, at: int, v: Vector) -> None:
    """Fill three slots."""
    work[at] = v.r
    work[at + 1] = v.t
    work[at + 2] = v.n


def put_vector(work: Buffer, at: int, lanes: Mask, v: Vector) -> None:
    """Fill three slots in some lanes."""
    put(work, at, lanes, v.r)
    put(work, at + 1, lanes, v.t)
    put(work, at + 2, lanes, v.n)


def load_orbit(work: Buffer, at: int) -> Orbit:
    """Five slots."""
    return Orbit(work[at], work[at + 1], work[at + 2], work[at + 3], work[at + 4])


def store_orbit(work: Buffer, at: int, x: Orbit) -> None:
    """Fill five slots."""
    store_vector(work, at, Vector(x.H, x.f, x.g))
    work[at + 3] = x.h
    work[at + 4] = x.k


def put_orbit(work: Buffer, at: int, lanes: Mask, x: Orbit) -> None:
    """Fill five slots in some lanes."""
    put_vector(work, at, lanes, Vector(x.H, x.f, x.g))
    put(work, at + 3, lanes, x.h)
    put(work, at + 4, lanes, x.k)


def fill_six(six: Buffer, x: Orbit, time: Real) -> None:
    """Set all six entries."""
    store_vector(six, 0, Vector(x.H, x.f, x.g))
    store_vector(six, TIME, Vector(time, x.h, x.k))


def load_impulse(work: Buffer, slot: int) -> Vector:
    """The plan's impulse at a node."""
    aim = load_vector(work, slot + AIM)
    return scaled(work[slot + IMPULSE] / sqrt(maximum(dot(aim, aim), 1e-20)), aim)


def primer(work: Buffer, slot: int, multipliers: Buffer) -> Vector:
    """Gᵀλ, with the node's offset."""
    P = load_vector(work, slot + OFFSET)
    for i in range(SIX):
        P = towards(P, multipliers[i], load_vector(work, slot + 3 * i))
    return P


def price_at(work: Buffer, slot: int, multipliers: Buffer) -> Real:
    """What a unit of ΔV costs at a node, less what the burnt mass gains later."""
    price = work[slot + PRICE]
    for i in range(SIX):
        price = price - multipliers[i] * work[slot + LIGHTER + i]
    return price


def burn_at(work: Buffer, slot: int, multipliers: Buffer, band: Band, kneed: bool) -> Burn:
    """Thrust along the primer, as far as it exceeds the price and, if `kneed`, the tolls."""
    P = primer(work, slot, multipliers)
    squared = maximum(dot(P, P), 1e-20)
    over = 1.0 / sqrt(squared)
    excess = squared * over - price_at(work, slot, multipliers)
    wanted, low, tolls = excess * band.inverse, real(0.0), real(0.0)
    if kneed:  # the throttle waits at a knee until the primer has risen by its toll
        for i in range(2):
            knee, toll = work[slot + KNEES + i], work[slot + TOLLS + i]
            past = wanted > knee
            wanted, low = where(past, wanted - toll * band.inverse, wanted), where(past, knee, low)
        for i in range(2):
            beyond = clamp(wanted, low, real(1.0)) - work[slot + KNEES + i]
            tolls = tolls + work[slot + TOLLS + i] * maximum(beyond, 0.0)
    throttle = clamp(wanted, low, real(1.0))
    gain = throttle * (excess - 0.5 * band.width * throttle) - tolls
    return Burn(scaled(over, P), over, excess, throttle, gain, (wanted > low) & (wanted < 1.0))


def add_effect(total: Buffer, work: Buffer, slot: int, dv: Vector) -> None:
    """Add G δv."""
    for i in range(SIX):
        row = load_vector(work, slot + 3 * i)
        total[i] = total[i] + row.r * dv.r + row.t * dv.t + row.n * dv.n


def add_column(matrix: Buffer, weight: Real, work: Buffer, at: int, first: int, last: int) -> None:
    """Add the weighted square of the column of G at a slot. It is zero outside first..last."""
    column = local(SIX)
    for i in range(SIX):
        column[i] = work[at + 3 * i]
    add_outer(matrix, weight, column, first, last)


def add_gram(matrix: Buffer, weight: Real, work: Buffer, slot: int) -> None:
    """Add weight G Gᵀ."""
    add_column(matrix, weight, work, slot, 0, SIX - 1)
    add_column(matrix, weight, work, slot + 1, 0, SIX - 1)
    add_column(matrix, weight, work, slot + 2, 0, SIX - 1)


def dv_to_mend(problem: Problem, miss: Buffer) -> Real:
    """The size of a miss in the six equations, as the least-energy ΔV that would undo it."""
    unused = local(SIX)
    return sqrt(solve(problem.gram_factors, miss, unused))
