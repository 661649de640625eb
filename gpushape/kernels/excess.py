"""Excess velocities, as a kernel reports them."""

from gpushape.astro.equinoctial import Cartesian, axes_of
from gpushape.kernels.columns import OK
from gpushape.kernels.lanes import Job, Real, where
from gpushape.kernels.maths import NAN, Angle

# The outputs of each end, in the frame of the states.
DEPART_VECTOR = tuple(f"depart_vinf_{axis}_km_s" for axis in "xyz")
ARRIVE_VECTOR = tuple(f"arrive_vinf_{axis}_km_s" for axis in "xyz")


def inertial(h: Real, k: Real, longitude: Angle, radial: Real, along: Real, up: Real) -> Cartesian:
    """A vector from the frame that turns with an orbit, in the frame of the states."""
    first, second, normal = axes_of(h, k)
    a, b = radial * longitude.c - along * longitude.s, radial * longitude.s + along * longitude.c
    return Cartesian(
        a * first.x + b * second.x + up * normal.x,
        a * first.y + b * second.y + up * normal.y,
        a * first.z + b * second.z + up * normal.z,
    )


def write_vector(job: Job, row: int, vector: Cartesian, scale: Real, status: Real) -> None:
    """Three outputs from `row` on, which only a lane with a cost gets."""
    scale = where(status == OK, scale, NAN)
    job.out[row] = scale * vector.x
    job.out[row + 1] = scale * vector.y
    job.out[row + 2] = scale * vector.z
