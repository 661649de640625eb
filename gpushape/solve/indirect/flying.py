"""Running the `extremal` kernel on rows of starting states."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy.integrate import RK45

from gpushape.backends import host_backend
from gpushape.backends.batch import Batch, Rows
from gpushape.kernels.columns import END_COLUMNS, SETUP_COLUMNS
from gpushape.kernels.extremal import settings as at
from gpushape.kernels.extremal.dynamics import Control, Setting, control_at
from gpushape.kernels.extremal.flight import extremal
from gpushape.kernels.extremal.throttle import Supply, supply_at
from gpushape.kernels.models import Kernel
from gpushape.solve.indirect.drive import PLAIN_ROWS, Drive

_TABLEAU = np.zeros((at.STAGES, at.STAGES))  # Dormand and Prince's 5(4) pair
_TABLEAU[:5, :5], _TABLEAU[5, :6], _TABLEAU[6] = RK45.A[1:], RK45.B, RK45.E
_WEIGHTS = tuple(_TABLEAU.ravel().tolist())
_UNUSED = tuple(Rows(np.zeros((1, size))) for size in (END_COLUMNS, END_COLUMNS, SETUP_COLUMNS))
_OUTPUTS = ("state",) * at.STATE_SIZE + ("steps",)
# Several times what a solved path takes. It bounds the cost of a wild trial.
STEPS_A_RADIAN, SPARE_STEPS = 5, 8  # times the fifth root of 1/tolerance


@dataclass(frozen=True)
class Dynamics:
    """The kernel's constants."""

    drive: Drive
    smoothing: float
    rounded: bool
    tolerance: float

    def fly(self, starts: np.ndarray) -> np.ndarray:
        """Each row, with its state moved on to its last longitude, or NaN if that failed."""
        return np.hstack([self._run(starts, 0)["state"].T, starts[:, at.STATE_SIZE :]])

    def trace(self, starts: np.ndarray) -> np.ndarray:
        """For flights that follow one another, a row at the start and one after each step."""
        steps = int(self._run(starts, 0)["steps"].max())
        traced = self._run(starts, steps)
        counts, states = traced["steps"], traced["trace"].reshape(steps, at.STATE_SIZE, -1)
        rows = np.repeat(starts, counts.astype(int), axis=0)
        rows[:, : at.STATE_SIZE] = np.vstack([states[: int(n), :, i] for i, n in enumerate(counts)])
        return rows[np.unique(rows[:, at.LONGITUDE], return_index=True)[1]]

    def control(self, rows: np.ndarray) -> Control:
        """The thrust at each row."""
        setting = Setting(rows[:, at.TWIST], rows[:, at.FORCE])
        with np.errstate(all="ignore"):
            return control_at(rows.T, setting, self._constants())

    def supply(self, radius: np.ndarray, time: np.ndarray) -> Supply:
        """The engine on all the power there is."""
        return supply_at(self._constants(), 1 / radius, time)

    def _constants(self, steps: int = 0, traced: int = 0) -> tuple[float, ...]:
        drive = self.drive
        return (
            *(drive.over_exhaust, drive.source, float(drive.solar), drive.steady, drive.decay),
            *(drive.cutoff_band(self.smoothing), len(drive.rows), len(drive.caps)),
            *(self.smoothing, float(self.rounded), self.tolerance, steps, traced),
            *_WEIGHTS,
            *drive.rows.flat,
            *drive.caps.flat,
        )

    def _run(self, starts: np.ndarray, traced: int) -> dict[str, np.ndarray]:
        sweep = np.nan_to_num(starts[:, at.LAST_LONGITUDE] - starts[:, at.LONGITUDE]).max()
        steps = int((SPARE_STEPS + STEPS_A_RADIAN * sweep) * self.tolerance**-0.2)
        constants = self._constants(steps, traced)
        kernel = Kernel(extremal, constants, _OUTPUTS + ("trace",) * (traced * at.STATE_SIZE))
        start, end, setup = _UNUSED
        batch = Batch((len(starts),), start, end, setup, Rows(starts, (1,)))
        return host_backend().run_kernel(kernel, batch)


@functools.cache
def load_kernel() -> None:
    """Compile or load the kernel now, so that no time limit pays for it."""
    Dynamics(Drive(1.0, 1.0, PLAIN_ROWS), 1.0, True, 1.0).fly(np.ones((1, at.START_SIZE)))
