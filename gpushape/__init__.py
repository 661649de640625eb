"""Low-thrust rendezvous costs for millions of transfers, on the CPU or a GPU.

import gpushape
mars = gpushape.scan(origin="earth", to="mars", depart="2028-01-01..2031-01-01",
                     tof_days=(300, 1500), step_days=5, output="mars.h5")
gpushape.plot_porkchop(mars, "mars.png")
"""

import importlib
from typing import TYPE_CHECKING, Any

from gpushape.errors import GpushapeError, GpushapeWarning, InputError
from gpushape.status import Status
from gpushape.version import VERSION

if TYPE_CHECKING:
    from gpushape.bodies import Bodies, read_catalog
    from gpushape.output.porkchop import plot_porkchop
    from gpushape.scanning.evaluation import evaluate, evaluate_file
    from gpushape.scanning.run import scan
    from gpushape.solve.estimates import trajectory
    from gpushape.solve.results import Solutions, open_solutions
    from gpushape.solve.trajectory import Trajectory
    from gpushape.store.scans import Scan, open_scan
    from gpushape.store.transfers import Transfers

__version__ = VERSION
__all__ = [
    "Bodies",
    "GpushapeError",
    "GpushapeWarning",
    "InputError",
    "Scan",
    "Solutions",
    "Status",
    "Trajectory",
    "Transfers",
    "evaluate",
    "evaluate_file",
    "open_scan",
    "open_solutions",
    "plot_porkchop",
    "read_catalog",
    "scan",
    "trajectory",
]

# Imported on first use, so that the command line starts without NumPy, HDF5 or Numba.
_MODULES = {
    "Bodies": "bodies",
    "Scan": "store.scans",
    "Solutions": "solve.results",
    "Trajectory": "solve.trajectory",
    "Transfers": "store.transfers",
    "evaluate": "scanning.evaluation",
    "evaluate_file": "scanning.evaluation",
    "open_scan": "store.scans",
    "open_solutions": "solve.results",
    "plot_porkchop": "output.porkchop",
    "read_catalog": "bodies",
    "scan": "scanning.run",
    "trajectory": "solve.estimates",
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module 'gpushape' has no attribute {name!r}")
        return getattr(importlib.import_module(f"gpushape.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
