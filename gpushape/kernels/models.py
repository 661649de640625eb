"""The cost models: which kernel each one runs, and with what constants."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from gpushape.errors import InputError
from gpushape.kernels import shape_search
from gpushape.kernels.excess import DEPART_VECTOR
from gpushape.kernels.fuel import mesh as fuel_mesh
from gpushape.kernels.fuel import search as fuel_search
from gpushape.kernels.fuel import settings as fuel_settings
from gpushape.kernels.lambert import search as lambert_search
from gpushape.kernels.lanes import Job
from gpushape.kernels.quadrature import MIN_INTERVALS
from gpushape.kernels.rounds import Stepwise
from gpushape.kernels.spline import knots as spline_knots
from gpushape.kernels.spline import options as spline_options
from gpushape.kernels.spline import search as spline_search

COMMON_OUTPUTS = ("status", "revs", "dv_km_s", "peak_accel_mm_s2")
ACCURACY_RANGE = (0.25, 64.0)

# Nodes a revolution on a circular orbit. docs/models.md gives the errors that it leaves.
SHAPE_NODES = 24.0
# Bounds the time that one candidate can take as e approaches 1.
SHAPE_MAX_NODES = 200_000

FUEL_MAX_NODES = 4096  # at the default accuracy; each takes scratch memory
FUEL_TOLERANCE = 0.005  # on the miss, as a share of ΔV; it falls with the square of the accuracy
FUEL_LEAST_TOLERANCE = 2e-5
FUEL_PASSES = 24
FUEL_ERROR = 0.003  # about its median against exact optima
FUEL_EFFORT = 60.0


@dataclass(frozen=True)
class Kernel:
    """All that a backend needs to know in order to run a model."""

    function: Callable[[Job], None]
    constants: tuple[float, ...]
    outputs: tuple[str, ...] = COMMON_OUTPUTS  # the rows of `Job.out`; a repeated name is an axis
    work: int = 0  # Reals of `Job.work` for each candidate
    effort: float = 1.0  # rough time for one candidate, against a shape's
    rounds: Stepwise | None = None  # the same work, for a backend that regroups its lanes


@dataclass(frozen=True)
class Model:
    """A model by name. `accuracy` scales its node count, and `nodes` fixes it, for benchmarks.

    The other fields are for `fuel`. `traced_nodes` asks for that many nodes of the path, as
    `kernels.fuel.settings` lays them out. If `graded`, a failure's `thrust_share` is a rough
    factor by which its thrust fell short, which a search can follow.
    """

    name: str
    accuracy: float = 1.0
    min_thrust: bool = False
    nodes: int | None = None
    traced_nodes: int = 0
    spline: spline_options.Spline = spline_options.ONE_SET
    graded: bool = False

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
    def reads_masses(self) -> bool:
        """Whether its kernel looks at the masses and the engine at all."""
        return self.name in ("fuel", "spline")

    @property
    def error(self) -> float:
        """The share by which two costs may differ for no reason. A shape's cost is its own."""
        return FUEL_ERROR / max(self.accuracy, 1.0) ** 2 if self.name == "fuel" else 0.0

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


def _fuel(model: Model) -> Kernel:
    accuracy = model.accuracy
    outputs: tuple[str, ...] = (*COMMON_OUTPUTS, *fuel_settings.OUTPUTS)
    most_steps = int(FUEL_MAX_NODES * min(max(accuracy, 1.0), 4.0))
    sizing = model.min_thrust and not model.traced_nodes
    if sizing:
        outputs += ("min_thrust_n",)
    if model.traced_nodes:
        size = fuel_settings.HEADER_SIZE + model.traced_nodes * fuel_settings.RECORD_SIZE
        outputs += ("trace",) * size
    constants = (
        accuracy,
        most_steps,
        max(FUEL_TOLERANCE / max(accuracy, 0.7) ** 2, FUEL_LEAST_TOLERANCE),
        min(int(FUEL_PASSES * max(accuracy, 1.0)), 8 * FUEL_PASSES),
        2 if sizing else 1,
        model.traced_nodes,
        int(model.graded),
    )
    work = fuel_mesh.step_slot(most_steps + 1)
    effort = FUEL_EFFORT * accuracy * (3 if sizing else 1)
    return Kernel(fuel_search.fuel, constants, outputs, work, effort, fuel_search.ROUNDS)


def _lambert(model: Model) -> Kernel:
    outputs = (*COMMON_OUTPUTS[:3], "depart_vinf_km_s", "arrive_vinf_km_s", *DEPART_VECTOR)
    return Kernel(lambert_search.lambert, lambert_search.LOOP_COUNTS, outputs)


def _spline(model: Model) -> Kernel:
    spline, shape = model.spline, _shape(shape_search.rapid, model)
    names: tuple[str, ...] = (*COMMON_OUTPUTS, *spline_options.OUTPUTS)
    names += ("node_offsets",) * (spline.nodes * spline.keep_nodes)
    return Kernel(
        spline_search.spline,
        (*shape.constants, *spline.constants(model.accuracy, SHAPE_MAX_NODES, model.nodes)),
        tuple(name for name in names for _ in range(spline.slots)),
        spline_knots.ROWS * spline.stride,
        model.accuracy * spline.node_sets * max(len(spline.breaks) / 8, 1.0),
    )


_KERNELS: dict[str, Callable[[Model], Kernel]] = {
    "rapid": lambda model: _shape(shape_search.rapid, model),
    "keplerian": lambda model: _shape(shape_search.keplerian, model),
    "fuel": _fuel,
    "spline": _spline,
    "lambert": _lambert,
}
MODEL_NAMES = tuple(_KERNELS)
