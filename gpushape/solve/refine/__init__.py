"""Least propellant along a spline shape, under the thrust limit, with NLopt."""

from gpushape.solve.refine.solver import rebuild

__all__ = ["rebuild"]
