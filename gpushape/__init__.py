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
    from gpushape.api.evaluate import evaluate, evaluate_file
    from gpushape.api.montecarlo import montecarlo
    from gpushape.api.query import compact, query
    from gpushape.api.report import report
    from gpushape.api.scan import scan
    from gpushape.api.search import search
    from gpushape.api.solvers import optimize, refine
    from gpushape.api.splines import Splines, evaluate_splines
    from gpushape.api.states import states
    from gpushape.api.tour import tour
    from gpushape.api.trajectory import trajectory
    from gpushape.bodies import Bodies, SkippedRow, read_catalog
    from gpushape.mission.hardware.launcher import Launcher
    from gpushape.mission.hardware.thruster import Thruster
    from gpushape.mission.leg import Leg
    from gpushape.mission.spacecraft import Spacecraft
    from gpushape.output.exporting import export
    from gpushape.output.montecarlo_plot import plot_montecarlo
    from gpushape.output.porkchop import plot_porkchop
    from gpushape.output.trade_plot import plot_coverage, plot_trade
    from gpushape.output.trajectory_plot import plot_trajectory
    from gpushape.paper.tables import paper_table
    from gpushape.querying.selection import Query
    from gpushape.sampling.result import MonteCarlo, open_montecarlo
    from gpushape.sampling.statistics import Reach, Shares
    from gpushape.solve.paths.trajectory import Trajectory
    from gpushape.solve.results import Solutions, open_solutions
    from gpushape.solve.solution import Solution
    from gpushape.store.scans import Scan, open_scan
    from gpushape.store.transfers import Transfers

__version__ = VERSION
__all__ = [
    "Bodies",
    "GpushapeError",
    "GpushapeWarning",
    "InputError",
    "Launcher",
    "Leg",
    "MonteCarlo",
    "Query",
    "Reach",
    "Scan",
    "Shares",
    "SkippedRow",
    "Solution",
    "Solutions",
    "Spacecraft",
    "Splines",
    "Status",
    "Thruster",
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
    "plot_coverage",
    "plot_montecarlo",
    "plot_porkchop",
    "plot_trade",
    "plot_trajectory",
    "query",
    "read_catalog",
    "refine",
    "report",
    "scan",
    "search",
    "states",
    "tour",
    "trajectory",
]

# Imported on first use, so that the command line starts without NumPy, HDF5 or Numba.
_MODULES = {
    "Bodies": "bodies",
    "Launcher": "mission.hardware.launcher",
    "Leg": "mission.leg",
    "MonteCarlo": "sampling.result",
    "Query": "querying.selection",
    "Reach": "sampling.statistics",
    "Scan": "store.scans",
    "Shares": "sampling.statistics",
    "SkippedRow": "bodies",
    "Solution": "solve.solution",
    "Solutions": "solve.results",
    "Spacecraft": "mission.spacecraft",
    "Splines": "api.splines",
    "Thruster": "mission.hardware.thruster",
    "Trajectory": "solve.paths.trajectory",
    "Transfers": "store.transfers",
    "compact": "api.query",
    "evaluate": "api.evaluate",
    "evaluate_file": "api.evaluate",
    "evaluate_splines": "api.splines",
    "export": "output.exporting",
    "montecarlo": "api.montecarlo",
    "open_montecarlo": "sampling.result",
    "open_scan": "store.scans",
    "open_solutions": "solve.results",
    "optimize": "api.solvers",
    "paper_table": "paper.tables",
    "plot_coverage": "output.trade_plot",
    "plot_montecarlo": "output.montecarlo_plot",
    "plot_porkchop": "output.porkchop",
    "plot_trade": "output.trade_plot",
    "plot_trajectory": "output.trajectory_plot",
    "query": "api.query",
    "read_catalog": "bodies",
    "refine": "api.solvers",
    "report": "api.report",
    "scan": "api.scan",
    "search": "api.search",
    "states": "api.states",
    "tour": "api.tour",
    "trajectory": "api.trajectory",
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module 'gpushape' has no attribute {name!r}")
        return getattr(importlib.import_module(f"gpushape.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
