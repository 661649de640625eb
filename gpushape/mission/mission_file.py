"""Mission files: a command's options in TOML."""

import os
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from gpushape.errors import InputError
from gpushape.mission.given import Given
from gpushape.mission.option import Option
from gpushape.mission.options import OPTIONS
from gpushape.mission.values import hardware, path_text, suggestion
from gpushape.tables import read_text

_CURVES = {"thruster": "thrust_mn", "launcher": "c3_km2_s2"}


def read_mission(path: str | os.PathLike[str], options: Mapping[str, Option]) -> Given:
    """What a file gives of these options. Paths in it start from its folder."""
    path = Path(path)
    if path.suffix.lower() in (".h5", ".hdf5"):
        raise InputError(f"{path} is no mission file; to write or resume it, give -o {path}.")
    typed: dict[str, Any] = {}
    for key, value in _entries(_parse(path)):
        option = _option_of(path, key, options)
        if option.keyword in typed:
            raise InputError(f"{path} sets {option.flag[2:]} twice; remove one.")
        if option.check is path_text:
            if not isinstance(value, str) or not value.isprintable():
                raise InputError(f"{path} has {key} = {value!r}; give a path in single quotes.")
            value = path.parent / os.path.expanduser(value.strip())
        elif option.check is hardware and isinstance(value, str):
            beside = os.path.join(path.parent, os.path.expanduser(value.strip()))
            value = beside if {".", "/", os.sep} & set(value) else value
        elif option.keyword == "origin":
            names = value if isinstance(value, list) else [value]
            value = [_from_folder(path.parent, name) for name in names]
        typed[option.keyword] = value
    return Given(options, typed)


def _option_of(path: Path, key: str, options: Mapping[str, Option]) -> Option:
    spelling = "_".join(key.lower().replace("-", " ").split())
    if spelling in OPTIONS and not OPTIONS[spelling].in_files:
        raise InputError(f"{path} cannot set {key}; give --{spelling} when you run it.")
    allowed = [option for option in options.values() if option.in_files]
    keys = {
        name.removeprefix("--").replace("-", "_"): option
        for option in allowed
        for name in (*option.flags.split(), option.keyword)
    }
    if spelling not in keys:
        raise InputError(
            f"{path} has the unknown key {key!r}.{suggestion(spelling, keys)} "
            f"The keys are {', '.join(option.flag[2:] for option in allowed)}."
        )
    return keys[spelling]


def names_a_file(text: str, folder: Path = Path()) -> bool:
    """Whether a value of `--from` is a catalog. A bare word is a body, whatever files there are."""
    path = folder / os.path.expanduser(text)
    return bool({".", "/", os.sep} & set(text)) and os.path.exists(path) and not os.path.isdir(path)


def _from_folder(folder: Path, value: Any) -> Any:
    is_file = isinstance(value, str) and names_a_file(value.strip(), folder)
    return os.path.join(folder, os.path.expanduser(value.strip())) if is_file else value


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
        if isinstance(value, dict) and isinstance(value.get(_CURVES.get(key)), list):
            yield key, value  # the curve itself, written out
        elif isinstance(value, dict) and value and key.lower() != "vary":
            yield from value.items()
        elif value != {}:
            yield key, value
