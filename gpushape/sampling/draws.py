"""The inputs of any run of draws, from the settings alone."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from gpushape.bodies import Bodies
from gpushape.bodies.motion import ORBIT_FIELDS
from gpushape.sampling.streams import random_uniforms, sobol_uniforms
from gpushape.sampling.study import Study

if TYPE_CHECKING:
    from gpushape.backends.base import Backend

CLONE_VARIABLES = tuple(f"clone_{name}" for name in ORBIT_FIELDS)

_NORMALS = tuple(f"normal_{element}" for element in range(6))
# A quantity's place here is its pseudo-random stream, so a seed's meaning depends on this order.
# Sobol's dimensions, of which the first are the most even, go in turn to those that vary.
_STREAMS = (
    "target_index",
    "depart",
    "tof_days",
    "arrive",
    "thrust_n",
    "mass_kg",
    "isp_s",
    "dry_mass_kg",
    *_NORMALS,
    "power_kw",
)


@dataclass(frozen=True, eq=False)
class Draws:
    """The target, both times, the spacecraft values that vary and any clone, as they are stored.

    `normals` has the six standard normal numbers of each clone.
    """

    inputs: dict[str, np.ndarray]
    normals: np.ndarray | None = None


def variable_name(quantity: str) -> str:
    """What a drawn argument of `montecarlo` is called in the file."""
    return {"depart": "depart_mjd", "arrive": "arrive_mjd"}.get(quantity, quantity)


def draw(backend: "Backend", study: Study, targets: Bodies, start: int, count: int) -> Draws:
    """So many draws, from number `start` on. They are the same to the last bit on any backend."""
    varying = {name for name, drawn in study.distributions.items() if drawn.varies}
    varying.update(_NORMALS * study.clones, ["target_index"] * (len(targets) > 1))
    uniforms = {
        name: sobol_uniforms(study.seed, dimension, start, count)
        if study.sampler == "sobol"
        else random_uniforms(backend, study.seed, _STREAMS.index(name), start, count)
        for dimension, name in enumerate(name for name in _STREAMS if name in varying)
    }
    shares = uniforms["target_index"] if len(targets) > 1 else np.zeros(count)
    inputs = {"target_index": (shares * len(targets)).astype(np.int32)}
    for name, drawn in study.distributions.items():
        if drawn.varies:
            inputs[variable_name(name)] = drawn.quantile(uniforms[name])
        elif name in ("depart", "arrive", "tof_days"):
            inputs[variable_name(name)] = np.full(count, drawn.ends[0])
    if "arrive_mjd" in inputs:
        inputs["tof_days"] = inputs["arrive_mjd"] - inputs["depart_mjd"]
    if not study.clones:
        return Draws(inputs)
    from scipy.special import ndtri

    normals = np.column_stack([ndtri(uniforms[name]) for name in _NORMALS])
    inputs.update(zip(CLONE_VARIABLES, targets.clones(0, normals).orbits.T, strict=True))
    return Draws(inputs, normals)
