"""The trajectory along a shape."""

import numpy as np
from scipy.integrate import cumulative_simpson

from gpushape.kernels import shape, thrust
from gpushape.kernels.maths import TURN
from gpushape.kernels.quadrature import nodes_wanted
from gpushape.mission.leg import Leg
from gpushape.solve.paths.trajectory import Trajectory, from_rotating, trajectory_of

# Linear interpolation of a turning thrust loses step²/12 of it: 3e-6 at this density.
ROWS_PER_REVOLUTION = 1024.0
MOST_ROWS = 2_000_000
TIME_NODES_PER_REVOLUTION = 96.0  # meets the flight time to about 1e-9


def row_sigmas(leg: Leg, revs: int) -> np.ndarray:
    """Equal steps in σ from 0 to 1, with ½ among them."""
    wanted = nodes_wanted(leg.ends, leg.ends.sweep + TURN * revs, ROWS_PER_REVOLUTION)
    return np.linspace(0.0, 1.0, 4 * int(min(wanted, MOST_ROWS) // 4) + 1)


def bumped_trajectory(leg: Leg, revs: int, keplerian: bool) -> Trajectory:
    """The `rapid` or `keplerian` shape, at a count where it exists."""
    ends, sweep = leg.ends, leg.ends.sweep + TURN * revs
    grid = shape.grid_of(sweep, nodes_wanted(ends, sweep, 0.5 * TIME_NODES_PER_REVOLUTION))
    height, sigma = shape.bump_height(ends, grid, keplerian), row_sigmas(leg, revs)
    return shape_trajectory(
        leg, revs, sigma, shape.point_anywhere(ends, sweep, height, sigma, keplerian)
    )


def shape_trajectory(leg: Leg, revs: int, sigma: np.ndarray, points: thrust.Point) -> Trajectory:
    """Any shape, from its canonical values at `row_sigmas`."""
    ends, (length_km, *_, first_longitude) = leg.ends, leg.orbits[0]
    longitude = first_longitude + sigma * (ends.sweep + TURN * revs)
    h, k, H = points.h.x, points.k.x, points.H.x
    u, q = thrust.push(points), thrust.inverse_radius(points, 1 / points.p.x)
    spin, zero = thrust.spin(points, 2 / (1 + h * h + k * k)), np.zeros_like(sigma)

    def inertial(*components: np.ndarray) -> np.ndarray:
        return from_rotating(np.stack(components, axis=-1), h, k, longitude)

    position = inertial(1 / q.x, zero, zero)
    velocity = inertial(-H * q.d1, H * q.x * spin.normal, -H * q.x * spin.transverse)
    accel = inertial(u.radial, u.transverse, u.normal) * (q.x * q.x)[:, None]
    time = cumulative_simpson(u.over_H / (q.x * q.x), x=longitude, initial=0)
    spent = cumulative_simpson(np.sqrt(thrust.size_squared(u)) * u.over_H, x=longitude, initial=0)
    return trajectory_of(
        leg,
        revs,
        time * (leg.tof_days / time[-1]),
        np.hstack([position * length_km, velocity * ends.speed_km_s]),
        accel * ends.accel_mm_s2,
        spent * ends.speed_km_s,
    )
