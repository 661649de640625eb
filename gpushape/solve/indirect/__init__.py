"""The indirect method: trajectories of least propellant, by shooting on the costates."""

from gpushape.solve.indirect.path import rebuild
from gpushape.solve.indirect.solver import solve_leg

__all__ = ["rebuild", "solve_leg"]
