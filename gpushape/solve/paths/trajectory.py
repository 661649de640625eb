"""A transfer as a table in time, whichever model or solver made it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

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
    side. Mass, thrust and throttle are NaN if the spacecraft was not given.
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
        table = {"t_days": self.t_days, **columns, "throttle": self.throttle}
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
) -> Trajectory:
    """Add the mass and the thrust to a path, given the ΔV spent by each row."""
    burnt = leg.spacecraft.propellant_kg(spent_km_s)
    mass = leg.mass_kg - burnt
    thrust = accel_mm_s2 * (1e-3 * mass[:, None])
    throttle = np.linalg.norm(thrust, axis=1) / leg.thrust_n
    dv, propellant = float(spent_km_s[-1]), float(burnt[-1])
    totals = (revs, dv, propellant, float(mass[-1]))
    return Trajectory(t_days, states, accel_mm_s2, mass, thrust, throttle, *totals)


def from_rotating(
    vectors: np.ndarray, h: np.ndarray, k: np.ndarray, longitude: np.ndarray
) -> np.ndarray:
    """Rows of (radial, transverse, normal) components, turned into the frame of the states."""
    turn = Angle(np.cos(longitude), np.sin(longitude))
    return np.stack(list(inertial(h, k, turn, *np.moveaxis(vectors, -1, 0))), axis=-1)
