"""The cost models: which kernel each one runs, and with what constants."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from gpushape.errors import InputError
from gpushape.kernels import shape_search
from gpushape.kernels.lanes import Job
from gpushape.kernels.quadrature import MIN_INTERVALS

COMMON_OUTPUTS = ("status", "revs", "dv_km_s", "peak_accel_mm_s2")
ACCURACY_RANGE = (0.25, 64.0)

# Nodes a revolution on a circular orbit. docs/models.md gives the errors that it leaves.
SHAPE_NODES = 24.0
# Bounds the time that one candidate can take as e approaches 1.
SHAPE_MAX_NODES = 200_000


@dataclass(frozen=True)
class Kernel:
    """All that a backend needs to know in order to run a model."""

    function: Callable[[Job], None]
    constants: tuple[float, ...]
    outputs: tuple[str, ...] = COMMON_OUTPUTS  # the rows of `Job.out`
    work: int = 0  # Reals of `Job.work` for each candidate
    effort: float = 1.0  # rough time for one candidate, against a shape's


@dataclass(frozen=True)
class Model:
    """A model by name. `accuracy` scales its node count, and `nodes` fixes it, for benchmarks."""

    name: str
    accuracy: float = 1.0
    min_thrust: bool = False
    nodes: int | None = None

    def __post_init__(self) -> None:
        if self.name not in _KERNELS:
            raise InputError(f"There is no model {self.name!r}; use {', '.join(MODEL_NAMES)}.")
        low, high = ACCURACY_RANGE
        if not low <= self.accuracy <= high:
            raise InputError(
                f"An accuracy of {self.accuracy} cannot be used; give {low:g} to {high:g}."
            )
        if self.min_thrust and not self.needs_thrust:
            raise InputError(f"The {self.name} model has no least thrust; use the fuel model.")

    @property
    def needs_thrust(self) -> bool:
        """Whether it needs the spacecraft's mass, thrust and specific impulse."""
        return self.name == "fuel"

    @property
    def kernel(self) -> Kernel:
        """What the backends run."""
        return _KERNELS[self.name](self)

    @property
    def outputs(self) -> tuple[str, ...]:
        """The names of its results."""
        return self.kernel.outputs


def _shape(function: Callable[[Job], None], model: Model) -> Kernel:
    fewest, most = MIN_INTERVALS, SHAPE_MAX_NODES // 2
    if model.nodes is not None:
        fewest = most = max(math.ceil(model.nodes / 2) - 1, MIN_INTERVALS)
    return Kernel(function, (SHAPE_NODES * model.accuracy, fewest, most), effort=model.accuracy)


_KERNELS: dict[str, Callable[[Model], Kernel]] = {
    "rapid": lambda model: _shape(shape_search.rapid, model),
    "keplerian": lambda model: _shape(shape_search.keplerian, model),
}
MODEL_NAMES = tuple(_KERNELS)
