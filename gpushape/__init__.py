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
    from gpushape.output.exporting import export
    from gpushape.output.html.report import report
    from gpushape.output.montecarlo_plot import plot_montecarlo
    from gpushape.output.porkchop import plot_porkchop
    from gpushape.output.trajectory_plot import plot_trajectory
    from gpushape.paper.tables import paper_table
    from gpushape.querying.compaction import compact
    from gpushape.querying.selection import Query, query
    from gpushape.sampling.result import MonteCarlo, open_montecarlo
    from gpushape.sampling.run import montecarlo
    from gpushape.scanning.evaluation import evaluate, evaluate_file
    from gpushape.scanning.run import scan
    from gpushape.scanning.splines import Splines, evaluate_splines
    from gpushape.solve.estimates import trajectory
    from gpushape.solve.indirect.run import optimize
    from gpushape.solve.refine.run import refine
    from gpushape.solve.results import Solutions, open_solutions
    from gpushape.solve.search.run import search
    from gpushape.solve.trajectory import Trajectory
    from gpushape.store.scans import Scan, open_scan
    from gpushape.store.transfers import Transfers

__version__ = VERSION
__all__ = [
    "Bodies",
    "GpushapeError",
    "GpushapeWarning",
    "InputError",
    "MonteCarlo",
    "Query",
    "Scan",
    "Solutions",
    "Splines",
    "Status",
    "Trajectory",
    "Transfers",
    "compact",
    "evaluate",
    "evaluate_file",
    "evaluate_splines",
    "export",
    "montecarlo",
    "open_montecarlo",
    "open_scan",
    "open_solutions",
    "optimize",
    "paper_table",
    "plot_montecarlo",
    "plot_porkchop",
    "plot_trajectory",
    "query",
    "read_catalog",
    "refine",
    "report",
    "scan",
    "search",
    "trajectory",
]

# Imported on first use, so that the command line starts without NumPy, HDF5 or Numba.
_MODULES = {
    "Bodies": "bodies",
    "MonteCarlo": "sampling.result",
    "Query": "querying.selection",
    "Scan": "store.scans",
    "Solutions": "solve.results",
    "Splines": "scanning.splines",
    "Trajectory": "solve.trajectory",
    "Transfers": "store.transfers",
    "compact": "querying.compaction",
    "evaluate": "scanning.evaluation",
    "evaluate_file": "scanning.evaluation",
    "evaluate_splines": "scanning.splines",
    "export": "output.exporting",
    "montecarlo": "sampling.run",
    "open_montecarlo": "sampling.result",
    "open_scan": "store.scans",
    "open_solutions": "solve.results",
    "paper_table": "paper.tables",
    "optimize": "solve.indirect.run",
    "plot_montecarlo": "output.montecarlo_plot",
    "plot_porkchop": "output.porkchop",
    "plot_trajectory": "output.trajectory_plot",
    "query": "querying.selection",
    "read_catalog": "bodies",
    "refine": "solve.refine.run",
    "report": "output.html.report",
    "scan": "scanning.run",
    "search": "solve.search.run",
    "trajectory": "solve.estimates",
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module 'gpushape' has no attribute {name!r}")
        return getattr(importlib.import_module(f"gpushape.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
