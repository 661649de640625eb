"""Points of the reference path, and the time that a step takes."""

from gpushape.kernels.fuel.mesh import Cell
from gpushape.kernels.gauss import Orbit, Place, Vector
from gpushape.kernels.lanes import Real, maximum
from gpushape.kernels.maths import Angle
from gpushape.kernels.thrust import radius_factor

# An early pass may stray off the closed orbits. Holding W = p/r above this keeps it finite.
W_FLOOR = 1e-3
OPEN_FLOOR = -0.7  # the same for tan²(ΔE/2) of a step, which reaches -1 at an asymptote


def place_of(x: Orbit, at: Angle) -> Place:
    """A point of the reference path."""
    return Place(x, at, 1.0 / maximum(radius_factor(x.f, x.g, at), W_FLOOR))


def coast_time(x: Orbit, cell: Cell) -> tuple[Real, Vector]:
    """The time to coast through a step, and its slopes in H, f and g.

    This is Kepler's equation in universal form, with z = tan²(ΔE/2), and with a Padé fraction for
    2((1 + z) atan(√z)/√z - 1)/z. So a coast costs nothing, however wide or uneven the steps.
    """
    c, s, cosine = cell.at.c, cell.at.s, 1.0 + cell.half.c_less_one
    outward, forward = x.f * c + x.g * s, x.g * c - x.f * s
    q = 1.0 / maximum(cosine + outward, maximum(0.1 * cell.half.s, W_FLOOR))
    tau = cell.half.s * q
    squared, cubed = tau * tau, tau * tau * tau
    z = maximum((1.0 - x.f * x.f - x.g * x.g) * squared, OPEN_FLOOR)
    below = 1.0 + (3.0 / 7.0) * z
    both = 1.0 / (below * (1.0 + z))
    over_below, over = both * (1.0 + z), both * below
    chord, bulge = 2.0 * cosine * tau * q, cubed * (4.0 / 3.0 + (32.0 / 105.0) * z) * over_below
    time = (chord + bulge) * over
    by_z = 2.0 * (time + (4.0 / 15.0) * cubed * over_below * over_below) * over  # -2 ∂/∂z
    by_outward = by_z * (outward * squared + z * q) - q * (2.0 * chord + 3.0 * bulge) * over
    by_forward, H_squared = by_z * forward * squared, x.H * x.H
    scale = H_squared * x.H
    return scale * time, Vector(
        3.0 * H_squared * time,
        scale * (by_outward * c - by_forward * s),
        scale * (by_outward * s + by_forward * c),
    )
