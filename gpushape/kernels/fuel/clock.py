"""The flight-time equation, linearised about a reference path in one sweep from departure."""

from typing import NamedTuple

from gpushape.kernels.ends import Ends
from gpushape.kernels.fuel.mesh import Mesh
from gpushape.kernels.fuel.nodes import fill_six
from gpushape.kernels.gauss import (
    Influence,
    Orbit,
    Place,
    Vector,
    longitude_kick,
    time_rate,
    time_slope,
)
from gpushape.kernels.lanes import Buffer, Real, maximum, real
from gpushape.kernels.maths import Angle
from gpushape.kernels.thrust import radius_factor

# An early pass may stray off the closed orbits. Holding W = p/r above this keeps it finite.
W_FLOOR = 1e-3


class Clock(NamedTuple):
    """Running sums for the flight time, linearised in H, f and g."""

    time: Real
    at_start: Real  # Σ S·(x - x₀), with S = ∂Δt/∂x
    by_H: Real  # Σ S
    by_f: Real
    by_g: Real


class Tick(NamedTuple):
    """One step of the clock."""

    clock: Clock  # after the step
    duration: Real
    slope: Vector  # ∂ ln Δt/∂(H, f, g)
    lead: Vector  # Σ S up to the step's middle
    delay: Vector  # the time row of G


def first_orbit(ends: Ends) -> Orbit:
    """The orbit at departure."""
    return Orbit(real(1.0), ends.f, ends.g, ends.h, ends.k)


def place_of(x: Orbit, at: Angle) -> Place:
    """A point of the reference path."""
    return Place(x, at, 1.0 / maximum(radius_factor(x.f, x.g, at), W_FLOOR))


def new_clock() -> Clock:
    """The sums at departure."""
    return Clock(real(0.0), real(0.0), real(0.0), real(0.0), real(0.0))


def tick(clock: Clock, ends: Ends, place: Place, B: Influence, width: Real) -> Tick:
    """An impulse changes the time of all later steps.

    That is its change to all steps, which the other five equations fix, less its change to the
    earlier ones. So G needs only sums up to the node, and λ is the costate at departure.
    """
    x, rate = place.x, time_rate(place)
    duration = width * rate
    slope = time_slope(place)
    half = Vector(0.5 * duration * slope.r, 0.5 * duration * slope.t, 0.5 * duration * slope.n)
    lead = Vector(clock.by_H + half.r, clock.by_f + half.t, clock.by_g + half.n)
    moved = half.r * (x.H - 1.0) + half.t * (x.f - ends.f) + half.n * (x.g - ends.g)
    return Tick(
        Clock(
            clock.time + duration,
            clock.at_start + 2.0 * moved,
            lead.r + half.r,
            lead.t + half.t,
            lead.n + half.n,
        ),
        duration,
        slope,
        lead,
        Vector(
            -(lead.t * B.f_r + lead.n * B.g_r),
            -(lead.r * B.H_t + lead.t * B.f_t + lead.n * B.g_t),
            -(lead.t * B.f_n + lead.n * B.g_n + rate * longitude_kick(place)),
        ),
    )


def set_demand(ends: Ends, mesh: Mesh, clock: Clock, demand: Buffer) -> None:
    """d, the right side of Σ G δv = d."""
    ends_error = _end_error(
        1.0 + ends.dH, ends.f + ends.df, ends.g + ends.dg, ends.last, mesh.width
    )
    ends_error = ends_error - _end_error(real(1.0), ends.f, ends.g, ends.first, mesh.width)
    whole = clock.by_H * ends.dH + clock.by_f * ends.df + clock.by_g * ends.dg
    late = (ends.time - clock.time - ends_error) + (clock.at_start - whole)
    fill_six(demand, Orbit(ends.dH, ends.df, ends.dg, ends.dh, ends.dk), late)


def _end_error(H: Real, f: Real, g: Real, at: Angle, width: Real) -> Real:
    """Euler-Maclaurin's terms for the midpoint sum of H³/W², without which a coast would cost."""
    over_W = 1.0 / radius_factor(f, g, at)
    a, b = (g * at.c - f * at.s) * over_W, over_W - 1.0  # W'/W and W''/W
    first, third = -2.0 * a, a * (2.0 + 18.0 * b - 24.0 * a * a)
    squared = width * width
    series = squared * (first * (1.0 / 24.0) - squared * third * (7.0 / 5760.0))
    return H * H * H * over_W * over_W * series
