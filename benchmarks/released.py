"""Whole commands in processor time, from this tree and from the first release."""

import io
import os
import subprocess
import sys
import tarfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

RELEASE = "db4f14d"
HERE = Path(__file__).resolve().parent.parent
# Linux starts a child's peak memory at its parent's, so a small process stands between the two.
_MEASURE = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
    "used = resource.getrusage(resource.RUSAGE_CHILDREN);"
    "print(used.ru_utime + used.ru_stime, used.ru_maxrss)"
)


class Usage(NamedTuple):
    """What a command took."""

    seconds: float  # of processor time
    megabytes: float


def released_tree() -> Path:
    """The release's source. It is kept under `build`, so that its kernels are compiled once."""
    if given := os.environ.get("GPUSHAPE_RELEASED"):
        return Path(given)
    tree = HERE / "build" / RELEASE
    if not tree.exists():
        archive = subprocess.run(["git", "-C", HERE, "archive", RELEASE], capture_output=True)
        if archive.returncode:
            sys.exit(f"Git has no {RELEASE} here; set GPUSHAPE_RELEASED to a copy of its source.")
        partial = tree.with_suffix(".partial")
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(partial)
        partial.rename(tree)
    return tree


def usage(arguments: Sequence[object], tree: Path = HERE) -> Usage:
    """Run `gpushape` from a tree of source. Give it `--threads 1` if it takes that."""
    paths = os.pathsep.join(map(str, (tree, tree / "cli")))
    settings = os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"}
    program = [sys.executable, "-P", "-m", "gpushape_cli", *map(str, arguments)]
    answer = subprocess.check_output([sys.executable, "-c", _MEASURE, *program], env=settings)
    seconds, peak = map(float, answer.split())
    return Usage(seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6)


def least_seconds(
    commands: Mapping[str, tuple[Sequence[object], Path]], rounds: int = 2
) -> dict[str, float]:
    """Each command's least processor time. They take turns, and the first round may compile."""
    turns = [{name: usage(*run).seconds for name, run in commands.items()} for _ in range(rounds)]
    return {name: min(turn[name] for turn in turns) for name in commands}
