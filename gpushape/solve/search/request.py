"""How a search is to be run, from its arguments and its mission file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gpushape.errors import InputError
from gpushape.scanning import mission_file, values
from gpushape.scanning.mission import path_text
from gpushape.scanning.operations import OPERATION_FLAGS
from gpushape.solve.search.swarm import Swarm

METHODS = ("grid", "swarm")
MOST_SWARM = 1_000_000  # particles, and iterations

_AS_IN_A_SCAN = (
    *("step_days", "catalog", "bodies", "mu_km3_s2", "mass_kg", "thrust_n", "isp_s", "dry_mass_kg"),
    *OPERATION_FLAGS,
    *("model", "revs", "accuracy", "min_thrust", "segments", "node_sets"),
    *("precision", "backend", "threads", "output"),
)
# Each argument of `search`, and its flag. A file may use either as the key.
FLAGS = {
    "visits": "visit",
    "stay_days": "stay",
    **{name: name for name in ("optimize", "method", "particles", "iterations", "seed")},
    **{name: mission_file.FLAGS[name] for name in _AS_IN_A_SCAN},
}


@dataclass(frozen=True)
class Request:
    """The method and its settings."""

    method: str
    step_days: float | None
    swarm: Swarm
    optimize: bool


def search_options(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments that were given, laid over those of the mission file."""
    given = {name: arguments[name] for name in FLAGS if arguments[name] is not None}
    if arguments["mission"] is None:
        return given
    stored = mission_file.read_mission(path_text(arguments["mission"], "The mission"), FLAGS)
    if "method" in given and given["method"] != stored.get("method"):
        stored = {
            k: v for k, v in stored.items() if k not in ("step_days", *vars(Swarm())) or k == "seed"
        }
    return mission_file.overridden(stored, given)


def read_request(options: Mapping[str, Any]) -> Request:
    """Check the options of the method. One that only a swarm takes picks the swarm."""
    sizes = {n: _size(options[n], f"--{n}") for n in ("particles", "iterations") if n in options}
    method = str(options.get("method", "swarm" if sizes else "grid"))
    method = values.choice("swarm" if method.lower() == "pso" else method, "--method", METHODS)
    step = values.positive(options["step_days"], "--step") if "step_days" in options else None
    if method == "grid" and sizes:
        raise InputError(f"--{min(sizes)} is for a swarm; leave it out, or use --method swarm.")
    if method == "swarm" and step is not None:
        raise InputError("--step is for a grid; leave it out, or use --method grid.")
    optimize = values.switch(options.get("optimize", False), "--optimize")
    missing = [f"--{FLAGS[n]}" for n in ("mass_kg", "thrust_n", "isp_s") if n not in options]
    if optimize and missing:
        raise InputError(f"--optimize needs the whole spacecraft; give {' and '.join(missing)}.")
    if optimize and options.get("min_thrust"):
        raise InputError("--min-thrust is an estimate of the fuel model; drop it or --optimize.")
    seed = values.whole(options.get("seed", 0), "--seed")
    return Request(method, step, Swarm(**sizes, seed=seed), optimize)


def _size(value: Any, option: str) -> int:
    count = values.whole(value, option)
    if not 1 <= count <= MOST_SWARM:
        raise InputError(f"{option} is {count}; give 1 to {MOST_SWARM:,}.")
    return count
