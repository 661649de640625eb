"""How a search is to be run."""

from dataclasses import dataclass
from typing import Any, Self

from gpushape.errors import InputError
from gpushape.tours.search.swarm import Swarm


@dataclass(frozen=True)
class Approach:
    """A grid with its step, or a swarm; and whether the best tours are then solved exactly."""

    method: str
    step_days: float | None
    swarm: Swarm
    optimize: bool

    @classmethod
    def of(
        cls,
        method: str | None = None,
        step_days: float | None = None,
        particles: int | None = None,
        iterations: int | None = None,
        seed: int = 0,
        optimize: bool = False,
    ) -> Self:
        """From the options of these names. One that only a swarm takes picks the swarm."""
        sized = "--iterations" if iterations else "--particles" if particles else None
        method = method or ("swarm" if sized else "grid")
        if method == "grid" and sized:
            raise InputError(f"{sized} is for a swarm; leave it out, or set --method to swarm.")
        if method == "swarm" and step_days is not None:
            raise InputError("--step is for a grid; leave it out, or set --method to grid.")
        swarm = Swarm(particles or Swarm.particles, iterations or Swarm.iterations, seed)
        return cls(method, step_days, swarm, optimize)

    @property
    def settings(self) -> dict[str, Any]:
        """Arguments of `search` that give it again."""
        own = vars(self.swarm) if self.method == "swarm" else {"step_days": self.step_days}
        return {"method": self.method, "optimize": self.optimize, "seed": self.swarm.seed, **own}
