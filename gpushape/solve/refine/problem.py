"""ΔV, flight time and throttle as functions of the nodes, with their exact gradients.

`thrust.push` is plain arithmetic, so a complex step through it gives its partial derivatives to
rounding, with no second copy of the formula. The splines' matrices carry those on to the nodes.
Only moves of the ends, which go through an ephemeris, are differenced.
"""

from typing import NamedTuple

import numpy as np

from gpushape.astro import rocket
from gpushape.kernels import thrust
from gpushape.kernels.spline.shape import lowest_allowed
from gpushape.solve.paths.spline import Panels, Samples, points_of
from gpushape.solve.refine.freedom import Freedom

COMPLEX_STEP = 1e-30
DIFFERENCE_STEP = 1e-5  # near the cube root of the rounding error of an MJD
# The objective takes √(|u|² + ε²), with ε this share of the mean |u|, so that coasts are smooth.
SMOOTHING = 0.02

# What is known at each point: ΔV for a unit of σ as a vector, flight times for a unit of σ, and
# the throttle that a unit of that ΔV would take at the first mass.
KICK, CLOCK, GAIN = slice(0, 3), 3, 4


class Figures(NamedTuple):
    """Values, or gradients along a last axis."""

    dv_km_s: np.ndarray  # smoothed
    lateness: np.ndarray  # as a share of the flight time
    throttle: np.ndarray  # at each constraint point


class NodeProblem:
    """The variables are a node set and then a move of the ends. `checks` are σ of constraints."""

    def __init__(self, ends: Freedom, segments: tuple[int, ...], checks: np.ndarray) -> None:
        self.ends, self.checks = ends, checks
        panels = Panels.of(ends.flown.ends, ends.sweep, segments)
        self.weights, self.count = panels.weights, len(panels.weights)
        self.samples = Samples(segments, np.concatenate([panels.sigma, checks]))
        self.nodes = sum(segments) - len(segments)
        self._burn = panels.running_weights(checks) / rocket.exhaust_speed_km_s(ends.leg.isp_s)
        self._by_point = [np.ascontiguousarray(b.swapaxes(0, 1)) for b in self.samples.bases]
        self.smoothing_km_s = 0.0

    def curves(self, x: np.ndarray) -> tuple[Freedom, np.ndarray]:
        """The moved ends, and the shape at the quadrature nodes and then the constraint points."""
        ends = self.ends.moved(x[self.nodes :])
        return ends, self.samples.curves(ends.flown.ends, ends.sweep, x[: self.nodes])

    def points(self, ends: Freedom, curves: np.ndarray) -> thrust.Point:
        """`curves` as the kernels take them."""
        return points_of(curves, ends.flown.orbits[0, 5] + self.samples.sigma * ends.sweep)

    def local(self, x: np.ndarray) -> np.ndarray | None:
        """(quantity, point), or None if this is no shape."""
        ends, curves = self.curves(x)
        p, f, g, _, _, H = curves[:, 0]
        floor = lowest_allowed(ends.flown.ends)
        sound = ends.sweep > 0 and ends.leg.tof_days > 0 and p.min() >= floor and H.min() > 0
        return self.along(ends, curves) if sound and (f * f + g * g).max() < 1 else None

    def along(self, ends: Freedom, curves: np.ndarray) -> np.ndarray:
        """(quantity, ..., point) for any curves, real or complex."""
        leg, u = ends.flown, thrust.push(self.points(ends, curves))
        scale, radius = u.over_H * (ends.sweep * leg.ends.speed_km_s), 1 / u.q
        # With no limit to the power, the radius is multiplied by infinity: keep that real.
        most = leg.most_force(radius if leg.spacecraft.full_power_au else radius.real)
        clock = u.over_H * radius * radius * (ends.sweep / leg.ends.time)
        gain = u.q * u.q / (scale * most)
        return np.array([u.radial * scale, u.transverse * scale, u.normal * scale, clock, gain])

    def local_gradients(self, x: np.ndarray) -> np.ndarray:
        """(point, quantity, variable)."""
        ends, curves = self.curves(x)
        steps = 1j * COMPLEX_STEP * np.eye(18).reshape(6, 3, 18, 1)
        partials = self.along(ends, curves[:, :, None] + steps).imag / COMPLEX_STEP
        partials = partials.reshape(5, 6, 3, -1) / (ends.sweep ** np.arange(3))[:, None]
        partials = np.ascontiguousarray(partials.transpose(1, 3, 0, 2))
        parts = [partial @ basis for partial, basis in zip(partials, self._by_point, strict=True)]
        for step in DIFFERENCE_STEP * np.eye(len(x))[self.nodes :]:
            (a, high), (b, low) = self.curves(x + step), self.curves(x - step)
            change = self.along(a, high) - self.along(b, low)
            parts.append(change.T[..., None] / (2 * DIFFERENCE_STEP))
        return np.concatenate(parts, axis=-1)

    def figures(self, local: np.ndarray) -> Figures:
        """The values, from `local`."""
        n, size = self.count, np.linalg.norm(local[KICK], axis=0)
        return Figures(
            self.weights @ np.hypot(size[:n], self.smoothing_km_s),
            self.weights @ local[CLOCK, :n] - 1,
            size[n:] * local[GAIN, n:] * np.exp(-self._burn @ size[:n]),
        )

    def gradients(self, local: np.ndarray, slopes: np.ndarray) -> Figures:
        """The gradients, from `local` and `local_gradients`."""
        n, size = self.count, np.maximum(np.linalg.norm(local[KICK], axis=0), 1e-300)
        growth = ((local[KICK] / size).T[:, None] @ slopes[:, KICK])[:, 0]
        gain, mass = local[GAIN, n:, None], np.exp(-self._burn @ size[:n])[:, None]
        lighter = slopes[n:, GAIN] - gain * (self._burn @ growth[:n])
        return Figures(
            (self.weights * size[:n] / np.hypot(size[:n], self.smoothing_km_s)) @ growth[:n],
            self.weights @ slopes[:n, CLOCK],
            mass * (gain * growth[n:] + size[n:, None] * lighter),
        )
