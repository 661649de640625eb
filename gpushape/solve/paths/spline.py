"""One spline shape at any points: fixed matrices times its nodes."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre
from scipy.interpolate import CubicSpline

from gpushape.backends import host_backend
from gpushape.costing.node_sets import run_model
from gpushape.errors import GpushapeError
from gpushape.kernels.ends import Ends
from gpushape.kernels.maths import TURN, Angle
from gpushape.kernels.models import Model
from gpushape.kernels.quadrature import nodes_wanted
from gpushape.kernels.shape import Moments
from gpushape.kernels.spline.knots import blend_cubic
from gpushape.kernels.spline.options import Spline
from gpushape.kernels.spline.shape import Roots, time_roots
from gpushape.kernels.thrust import Curve, Point, radius_factor
from gpushape.mission.leg import Leg
from gpushape.solve.paths.shape import row_sigmas, shape_trajectory
from gpushape.solve.paths.trajectory import Trajectory
from gpushape.status import Status

# Gauss-Legendre nodes in a panel, and panels a revolution of a circular orbit. They meet the
# flight time to about 1e-9, which matters because p₁ alone must make up any error.
ORDER = 6
PANELS = 6.0


class Samples:
    """The splines' basis at some σ. A node set is laid out as `evaluate_splines` takes it."""

    def __init__(self, segments: tuple[int, ...], sigma: np.ndarray) -> None:
        self.segments, self.sigma = segments, sigma
        bases = {n: _basis(n, sigma) for n in set(segments)}
        self.bases = [bases[n] for n in segments]  # each (derivative in σ, point, interior node)

    def curves(self, ends: Ends, sweep: float, offsets: np.ndarray) -> np.ndarray:
        """(element, derivative in L, point)."""
        curves = np.array([b @ x for b, x in zip(self.bases, self.split(offsets), strict=True)])
        return _with_blend(curves, ends, sweep, self.sigma)

    def split(self, offsets: np.ndarray) -> list[np.ndarray]:
        """Each element's nodes."""
        return np.split(offsets, np.cumsum(np.subtract(self.segments, 1))[:-1])


@dataclass(frozen=True, eq=False)
class Panels:
    """Gauss-Legendre quadrature in σ, on panels that no knot falls inside."""

    edges: np.ndarray

    @classmethod
    def of(cls, ends: Ends, sweep: float, segments: tuple[int, ...]) -> "Panels":
        """Enough panels for this sweep."""
        breaks, wanted = np.array(Spline(segments).breaks, float), nodes_wanted(ends, sweep, PANELS)
        pieces = [
            np.linspace(a, b, math.ceil(wanted * (b - a)), endpoint=False)
            for a, b in pairwise(breaks)
        ]
        return cls(np.concatenate([*pieces, [1.0]]))

    @property
    def sigma(self) -> np.ndarray:
        """The nodes."""
        unit = (legendre.leggauss(ORDER)[0] + 1) / 2
        return (self.edges[:-1, None] + np.diff(self.edges)[:, None] * unit).ravel()

    @property
    def weights(self) -> np.ndarray:
        """Their weights."""
        return np.outer(np.diff(self.edges), legendre.leggauss(ORDER)[1] / 2).ravel()

    def running_weights(self, sigma: np.ndarray) -> np.ndarray:
        """A row for each σ, which integrates from 0 to there."""
        lagrange = np.linalg.inv(legendre.legvander(legendre.leggauss(ORDER)[0], ORDER - 1))
        widths = np.diff(self.edges)
        inside = np.clip(2 * (sigma[:, None] - self.edges[:-1]) / widths - 1, -1, 1)
        parts = legendre.legvander(inside, ORDER) @ legendre.legint(lagrange, lbnd=-1)
        return (parts * (widths[:, None] / 2)).reshape(len(sigma), -1)


def points_of(curves: np.ndarray, longitude: np.ndarray) -> Point:
    """`Samples.curves` as the kernels take them."""
    p, f, g, h, k, H = (Curve(*element) for element in curves)
    return Point(p, f, g, h, k, H, Angle(np.cos(longitude), np.sin(longitude)))


def spline_points(
    leg: Leg, sweep: float, segments: tuple[int, ...], offsets: np.ndarray, sigma: np.ndarray
) -> Point:
    """The shape at so many σ that a matrix would be wasteful."""
    splines = map(_spline, Samples(segments, sigma[:0]).split(offsets))
    curves = np.array([[spline(sigma, order) for order in range(3)] for spline in splines])
    return points_of(_with_blend(curves, leg.ends, sweep, sigma), leg.orbits[0, 5] + sigma * sweep)


def p1_changes(x: Point, bend: np.ndarray, weights: np.ndarray, time: float) -> Roots:
    """What to add to p₁, whose basis function is `bend`, given weights in L."""
    v = weights / (x.H.x * radius_factor(x.f.x, x.g.x, x.at) ** 2)
    with np.errstate(invalid="ignore"):
        return time_roots(Moments(v @ x.p.x**2, v @ (x.p.x * bend), v @ bend**2, 0.0), time)


def on_time(leg: Leg, sweep: float, segments: tuple[int, ...], offsets: np.ndarray) -> np.ndarray:
    """The node set, with the least change of p₁ that meets the flight time. NaN if none does."""
    panels = Panels.of(leg.ends, sweep, segments)
    x, first = (
        spline_points(leg, sweep, segments, offsets, panels.sigma),
        np.eye(1, len(offsets))[0],
    )
    bend = _spline(first[: segments[0] - 1])(panels.sigma)
    roots = p1_changes(x, bend, panels.weights * sweep, leg.ends.time)
    return offsets + first * min(roots.larger, roots.smaller, key=abs)


def dense_sigmas(leg: Leg, revs: int, segments: tuple[int, ...]) -> np.ndarray:
    """The rows of a trajectory: an even number of equal steps in each piece, and 32 at least."""
    breaks, wanted = np.array(Spline(segments).breaks, float), len(row_sigmas(leg, revs))
    pieces = [
        np.linspace(a, b, 2 * max(math.ceil(wanted * (b - a) / 2), 16), endpoint=False)
        for a, b in pairwise(breaks)
    ]
    return np.concatenate([*pieces, [1.0]])


def spline_trajectory(
    leg: Leg, revs: int, segments: tuple[int, ...], offsets: np.ndarray
) -> Trajectory:
    """The trajectory of a node set that meets the flight time."""
    sigma, sweep = dense_sigmas(leg, revs, segments), leg.ends.sweep + TURN * revs
    return shape_trajectory(leg, revs, sigma, spline_points(leg, sweep, segments, offsets, sigma))


def best_set_trajectory(leg: Leg, model: Model) -> Trajectory:
    """Generate the model's node sets again, and follow the best."""
    spline = replace(model.spline, keep_sets=False, keep_nodes=True)
    results = run_model(host_backend(), replace(model, spline=spline), leg.batch())
    status, revs = Status(results["status"][0]), int(results["revs"][0])
    if status != Status.OK:
        raise GpushapeError(f"The transfer's status is {status.label}: {status.advice}.")
    sweep = leg.ends.sweep + TURN * revs
    offsets = on_time(leg, sweep, spline.segments, results["node_offsets"][0])
    return spline_trajectory(leg, revs, spline.segments, offsets)


def _spline(interior: np.ndarray) -> CubicSpline:
    values = np.pad(interior, [(1, 1)] + [(0, 0)] * (interior.ndim - 1))
    return CubicSpline(np.linspace(0, 1, len(values)), values, bc_type="clamped")


def _basis(segments: int, sigma: np.ndarray) -> np.ndarray:
    if segments == 1:
        return np.zeros((3, len(sigma), 0))
    spline = _spline(np.eye(segments - 1))
    return np.array([spline(sigma, order) for order in range(3)])


def _with_blend(curves: np.ndarray, ends: Ends, sweep: float, sigma: np.ndarray) -> np.ndarray:
    blends = np.array([blend_cubic(ends, element, sigma)[:3] for element in range(len(curves))])
    return (curves + blends * [[1], [1], [2]]) / (sweep ** np.arange(3))[:, None]
