"""One rendezvous, with all that a solver needs to know about it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpushape.astro.constants import AU_KM, MU_SUN_KM3_S2
from gpushape.astro.elements import state_to_equinoctial
from gpushape.backends.batch import Batch, Rows, setup_rows
from gpushape.kernels.ends import Ends, read_ends
from gpushape.kernels.fuel.engine import power_share
from gpushape.kernels.lanes import Job
from gpushape.kernels.operations import IDEAL, Operations
from gpushape.scanning.operations import check_sunlit


@dataclass(frozen=True, eq=False)
class Leg:
    """End states in km and km/s. NaN stands for what is not known, and `revs_max` -1 for auto."""

    start: np.ndarray
    end: np.ndarray
    tof_days: float
    mu_km3_s2: float = MU_SUN_KM3_S2
    mass_kg: float = math.nan
    thrust_n: float = math.nan
    isp_s: float = math.nan
    revs_min: int = 0
    revs_max: int = -1
    depart_mjd: float = math.nan
    name: str = ""
    operations: Operations = IDEAL
    dry_mass_kg: float = math.nan

    def __post_init__(self) -> None:
        check_sunlit(self.operations, self.mu_km3_s2)

    @cached_property
    def orbits(self) -> np.ndarray:
        """Equinoctial elements at departure and at arrival, as two rows."""
        return state_to_equinoctial(np.array([self.start, self.end]), self.mu_km3_s2)

    @cached_property
    def ends(self) -> Ends:
        """The leg in the kernels' canonical units, as NumPy scalars."""
        start, end, setup, _ = (table.values[0] for table in self.batch().tables)
        with np.errstate(all="ignore"):
            return read_ends(Job(start, end - start, setup, (), (), (), ()))

    def most_force(self, radius: np.ndarray) -> np.ndarray:
        """The mean thrust to be had at each radius, over the first mass. Both are canonical."""
        force = 1e3 * self.thrust_n * self.operations.duty_cycle / self.mass_kg
        reach = (self.operations.full_power_au or math.inf) * AU_KM / self.orbits[0, 0]
        return force / self.ends.accel_mm_s2 * power_share(reach * reach, 1 / radius)

    def batch(self, revs: int | None = None) -> Batch:
        """The leg as one candidate, at its own counts or at the one given."""
        start, end = np.column_stack([self.orbits, (0.0, self.tof_days)])[:, None]
        setup = setup_rows(
            mu_km3_s2=self.mu_km3_s2,
            revs_min=self.revs_min if revs is None else revs,
            revs_max=self.revs_max if revs is None else revs,
            mass_kg=self.mass_kg,
            thrust_n=self.thrust_n,
            isp_s=self.isp_s,
            **vars(self.operations),
        )
        return Batch((1,), Rows(start), Rows(end), Rows(setup))
