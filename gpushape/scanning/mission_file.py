"""Mission files: a scan's options in TOML."""

import os
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from gpushape.errors import InputError
from gpushape.scanning.operations import OPERATION_FLAGS
from gpushape.scanning.values import suggestion
from gpushape.tables import read_text

# Each argument of `scan`, and its flag. A file may use either as the key.
FLAGS = {
    "origin": "from",
    "origin_where": "from-where",
    "to": "to",
    "catalog": "catalog",
    "where": "where",
    "bodies": "bodies",
    "mu_km3_s2": "mu",
    "depart": "depart",
    "tof_days": "tof",
    "arrive": "arrive",
    "step_days": "step",
    "depart_step_days": "depart-step",
    "tof_step_days": "tof-step",
    "mass_kg": "mass",
    "thrust_n": "thrust",
    "isp_s": "isp",
    "dry_mass_kg": "dry-mass",
    **OPERATION_FLAGS,
    "model": "model",
    "revs": "revs",
    "accuracy": "accuracy",
    "min_thrust": "min-thrust",
    "segments": "segments",
    "node_sets": "node-sets",
    "keep": "keep",
    "precision": "precision",
    "backend": "backend",
    "threads": "threads",
    "workers": "workers",
    "wait_s": "wait",
    "output": "output",
}
_ALIASES = {"arrive_step": "tof_step_days"}
_PATHS = ("catalog", "bodies", "output")
# Giving the first also sets aside what the file has for the others.
_DISPLACES = {
    "tof_days": ("arrive",),
    "arrive": ("tof_days",),
    "launch_vinf_km_s": ("c3_km2_s2",),
    "c3_km2_s2": ("launch_vinf_km_s",),
    "scheduler": ("workers",),
    "client": ("workers",),
    "step_days": ("depart_step_days", "tof_step_days"),
}


def read_mission(path: str | os.PathLike[str], flags: Mapping[str, str] = FLAGS) -> dict[str, Any]:
    """The file's options, as the arguments in `flags`. Paths in it start from its folder."""
    keys = {key: name for name, flag in flags.items() for key in (flag.replace("-", "_"), name)}
    keys |= {key: name for key, name in _ALIASES.items() if name in flags}
    path = Path(path)
    if path.suffix.lower() in (".h5", ".hdf5"):
        raise InputError(f"{path} is no mission file; to write or resume it, give -o {path}.")
    options: dict[str, Any] = {}
    for key, value in _entries(_parse(path)):
        spelling = "_".join(key.lower().replace("-", " ").split())
        # A scheduler can run code in its clients, and a file from someone else must not choose it.
        if spelling in ("resume", "force", "scheduler"):
            raise InputError(f"{path} cannot set {key}; give --{spelling} when you run it.")
        if spelling not in keys:
            raise InputError(
                f"{path} has the unknown key {key!r}.{suggestion(spelling, keys)} "
                f"The keys are {', '.join(flags.values())}."
            )
        if keys[spelling] in options:
            raise InputError(f"{path} sets {flags[keys[spelling]]} twice; remove one.")
        options[keys[spelling]] = value
    for name in options.keys() & _PATHS:
        if not isinstance(options[name], str) or not options[name].isprintable():
            raise InputError(
                f"{path} has {name} = {options[name]!r}; give a path in single quotes."
            )
        options[name] = path.parent / os.path.expanduser(options[name].strip())
    if isinstance(origin := options.get("origin"), list):
        options["origin"] = [_from_folder(path.parent, text) for text in origin]
    elif origin is not None:
        options["origin"] = _from_folder(path.parent, origin)
    return options


def names_a_file(text: str, folder: Path = Path()) -> bool:
    """Whether a value of `--from` is a catalog. A bare word is a body, whatever files there are."""
    path = folder / os.path.expanduser(text)
    return bool({".", "/", os.sep} & set(text)) and os.path.exists(path) and not os.path.isdir(path)


def _from_folder(folder: Path, value: Any) -> Any:
    is_file = isinstance(value, str) and names_a_file(value.strip(), folder)
    return os.path.join(folder, os.path.expanduser(value.strip())) if is_file else value


def overridden(options: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A file's options with flags laid over them."""
    displaced = {name for override in overrides for name in _DISPLACES.get(override, ())}
    return {name: value for name, value in options.items() if name not in displaced} | {**overrides}


def _parse(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Write a key = value on each line, with text and "
            "ranges in straight quotes, as in tof = '300..1500'."
        ) from None


def _entries(table: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Tables such as [spacecraft] only group keys for the reader's eye."""
    for key, value in table.items():
        if isinstance(value, dict) and value:
            yield from value.items()
        elif value != {}:
            yield key, value
