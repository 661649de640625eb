"""The indirect method: trajectories of least propellant, by shooting on the costates."""

from gpushape.solve.indirect.outcome import final_mass_slopes
from gpushape.solve.indirect.path import rebuild
from gpushape.solve.indirect.slopes import MassSlopes
from gpushape.solve.indirect.solver import solve_leg, solve_near

__all__ = ["MassSlopes", "final_mass_slopes", "rebuild", "solve_leg", "solve_near"]
