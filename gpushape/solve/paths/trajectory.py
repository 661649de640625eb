"""A transfer as a table in time, whichever model or solver made it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from gpushape.astro import rocket
from gpushape.kernels.excess import inertial
from gpushape.kernels.maths import Angle
from gpushape.mission.leg import Leg
from gpushape.store.datasets import optional

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory:
    """Rows from departure to arrival, close enough for the thrust to be interpolated linearly.

    Vectors are in the frame of the end states. Where the thrust jumps, a row stands just to each
    side. Mass, thrust and throttle are NaN if the spacecraft was not given, and power and Isp
    are None if it has no throttle table.
    """

    t_days: np.ndarray  # (n,)
    states: np.ndarray  # (n, 6), in km and km/s
    accel_mm_s2: np.ndarray  # (n, 3), of the engine alone
    mass_kg: np.ndarray  # (n,)
    thrust_n: np.ndarray  # (n, 3)
    throttle: np.ndarray  # (n,), thrust over the engine's greatest
    revs: int
    dv_km_s: float
    propellant_kg: float
    final_mass_kg: float = np.nan
    power_kw: np.ndarray | None = None  # (n,), what a thruster draws while it runs; 0 if it is off
    isp_s: np.ndarray | None = None  # (n,), which is that at full power while it is off

    def __len__(self) -> int:
        return len(self.t_days)

    def __repr__(self) -> str:
        burnt = "" if np.isnan(self.propellant_kg) else f", {self.propellant_kg:.6g} kg"
        return (
            f"<Trajectory: {self.t_days[-1]:.6g} days, {self.revs} rev., "
            f"{self.dv_km_s:.4g} km/s{burnt}>"
        )

    def to_pandas(self) -> "pandas.DataFrame":
        """The rows, under the names that an exported CSV file gives them."""
        columns = vector_columns(self.states, self.mass_kg, self.thrust_n, self.accel_mm_s2)
        table: dict[str, np.ndarray | None] = {
            "t_days": self.t_days,
            **columns,
            "throttle": self.throttle,
        }
        if self.power_kw is not None:
            table |= {"power_kw": self.power_kw, "isp_s": self.isp_s}
        return optional("pandas").DataFrame(table)


def vector_columns(
    states: np.ndarray, mass_kg: np.ndarray, thrust_n: np.ndarray, accel_mm_s2: np.ndarray
) -> dict[str, np.ndarray]:
    """Rows of a path, as named columns of numbers."""

    def vector(form: str, array: np.ndarray) -> dict[str, np.ndarray]:
        return {form.format(axis): column for axis, column in zip("xyz", array.T, strict=True)}

    return {
        **vector("{}_km", states[:, :3]),
        **vector("v{}_km_s", states[:, 3:]),
        "mass_kg": mass_kg,
        **vector("thrust_{}_n", thrust_n),
        **vector("accel_{}_mm_s2", accel_mm_s2),
    }


def trajectory_of(
    leg: Leg,
    revs: int,
    t_days: np.ndarray,
    states: np.ndarray,
    accel_mm_s2: np.ndarray,
    spent_km_s: np.ndarray,
    mass: np.ndarray | None = None,
    flow_kg_s: np.ndarray | None = None,
    power_kw: np.ndarray | None = None,
) -> Trajectory:
    """Add the thrust to a path, and the mass unless it is given, from the ΔV spent by each row.

    A throttle table needs the flow. Its power is the least that gives the thrust, unless given.
    """
    burnt = leg.spacecraft.propellant_kg(spent_km_s) if mass is None else mass[0] - mass
    mass = leg.mass_kg - burnt if mass is None else mass
    thrust = accel_mm_s2 * (1e-3 * mass[:, None])
    size, isp = np.linalg.norm(thrust, axis=1), None
    throttle = size / leg.thrust_n
    if (rows := leg.spacecraft.throttle) is None or flow_kg_s is None:
        power_kw = None
    else:
        on = (size > 0) & (flow_kg_s > 0)
        isp = np.where(on, rocket.isp_s(size, np.where(on, flow_kg_s, 1.0)), leg.isp_s)
        if power_kw is None:
            power_kw = on * _least_power(rows, size / leg.spacecraft.duty_cycle)
    dv, propellant = float(spent_km_s[-1]), float(burnt[-1])
    totals = (revs, dv, propellant, float(mass[-1]))
    return Trajectory(t_days, states, accel_mm_s2, mass, thrust, throttle, *totals, power_kw, isp)


def _least_power(rows: np.ndarray, thrust_n: np.ndarray) -> np.ndarray:
    """Where a table first reaches each thrust. Under its lowest row, the engine runs part time."""
    power, thrust = np.vstack([np.zeros(2), rows[:, :2]]).T
    reached = np.maximum.accumulate(thrust)
    wanted = np.minimum((1 - 1e-12) * thrust_n, reached[-1])  # so as to stop at a level part
    row = np.searchsorted(reached, wanted).clip(1)
    part = (wanted - thrust[row - 1]) / (thrust[row] - thrust[row - 1])
    return power[row - 1] + part * (power[row] - power[row - 1])


def from_rotating(
    vectors: np.ndarray, h: np.ndarray, k: np.ndarray, longitude: np.ndarray
) -> np.ndarray:
    """Rows of (radial, transverse, normal) components, turned into the frame of the states."""
    turn = Angle(np.cos(longitude), np.sin(longitude))
    return np.stack(list(inertial(h, k, turn, *np.moveaxis(vectors, -1, 0))), axis=-1)
