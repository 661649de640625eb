"""What makes one result better than another."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gpushape.mission.spacecraft import Spacecraft


@dataclass(frozen=True)
class Objective:
    """The least, or else the most, of one column."""

    name: str
    column: str
    wants_most: bool = False

    @property
    def spent(self) -> str:
        """The column that a model's error is a share of."""
        return "propellant_kg" if self.wants_most else self.column

    def cost(self, values: Any) -> Any:
        """Values of the column, as numbers that are lower for a better result."""
        return -values if self.wants_most else values


LEAST_DV = Objective("dv", "dv_km_s")
LEAST_PROPELLANT = Objective("propellant", "propellant_kg")
MOST_MASS = Objective("mass", "final_mass_kg", wants_most=True)
OBJECTIVES = {objective.name: objective for objective in (LEAST_DV, LEAST_PROPELLANT, MOST_MASS)}


def objective_for(*spacecraft: "Spacecraft", changes_mass: bool = False) -> Objective:
    """With a launcher, or an Isp that varies, the least ΔV need not deliver the most.

    Nor need it burn the least if a mass is left or taken on along the way.
    """
    if any(craft.tables for craft in spacecraft):
        return MOST_MASS
    return LEAST_PROPELLANT if changes_mass else LEAST_DV


def least(column: str) -> Objective:
    """The least of any column."""
    return Objective(column, column)


def of_column(column: str) -> Objective:
    """The most of the final mass, or the least of anything else."""
    return MOST_MASS if column == MOST_MASS.column else least(column)
