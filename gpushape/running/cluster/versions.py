"""What is installed across a cluster, and which differences stop a run or explain its failure."""

from collections.abc import Mapping
from typing import Any

from distributed.versions import get_versions

from gpushape.errors import GpushapeError
from gpushape.version import VERSION

# Tasks travel as pickles of Dask's classes and of Python's bytecode.
_PICKLED_BY = ("python", "dask", "distributed")


def check_versions(versions: Mapping[str, str | None]) -> None:
    """Refuse workers, given by name, whose models may differ from those of this process."""
    others = {name: version for name, version in versions.items() if version != VERSION}
    if others:
        name, version = next(iter(others.items()))
        more = f" (and {len(others) - 1} more differ)" * (len(others) > 1)
        raise GpushapeError(
            f"The worker {name} has {f'gpushape {version}' if version else 'no gpushape'}{more}, "
            f"and this is {VERSION}; install gpushape=={VERSION} for each worker, and restart it."
        )


def check_python(workers: Mapping[str, Any]) -> None:
    """Refuse a worker, from Dask's report on each, that would misread our bytecode."""
    ours = _software(get_versions())["python"]
    for address, report in workers.items():
        if (theirs := _software(report)["python"]) != ours:
            raise GpushapeError(
                f"The worker at {address} has Python version {theirs}, and this is {ours}; start "
                f"the workers with Python {ours}."
            )


def mismatch(reports: Mapping[str, Any]) -> str:
    """A sentence on the first of these named processes that differs from this one, or nothing.

    Neighbouring releases of Dask mostly work together, so this only explains a failure.
    """
    ours = _software(get_versions())
    for name, report in reports.items():
        theirs = _software(report)
        if differing := [package for package in ours if theirs[package] != ours[package]]:
            there, here = (_listed({p: side[p] for p in differing}) for side in (theirs, ours))
            return (
                f"The likely cause is a version mismatch: {name} had {there}, and this has {here}; "
                "install the same versions everywhere."
            )
    return ""


def own_software() -> str:
    """Such as "python 3.12, dask 2025.1.0, distributed 2025.1.0"."""
    return _listed(_software(get_versions()))


def _software(report: Mapping[str, Any]) -> dict[str, str]:
    found = {name: str(report["packages"].get(name)) for name in _PICKLED_BY}
    return found | {"python": ".".join(found["python"].split(".")[:2])}


def _listed(software: Mapping[str, str]) -> str:
    return ", ".join(f"{name} {version}" for name, version in software.items())
