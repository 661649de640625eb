"""What a solver makes of one leg."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from gpushape.mission.leg import Leg
from gpushape.status import Status


@dataclass(frozen=True, eq=False)
class Solution:
    """It pickles, and holds enough to rebuild its trajectory with no more solving.

    `leg` is the leg as solved, whose epochs may have moved. `values` are the solver's columns,
    with units in their names; a failure has NaN for its costs and -1 for `revs`, and keeps what
    says why. `arrays` are the solver's own float arrays, such as nodes or costates, of any shape.
    """

    kind: str  # "refined" or "optimal"
    leg: Leg
    status: Status
    revs: int
    values: Mapping[str, float]
    arrays: Mapping[str, np.ndarray] = field(default_factory=dict)

    @property
    def first_mass_kg(self) -> float:
        """The leg's, or the mass that a launcher was chosen to lift."""
        chosen = self.values.get("launch_mass_kg", np.nan)  # a stored tour has it for every leg
        return self.leg.mass_kg if np.isnan(chosen) else chosen

    @property
    def final_mass_kg(self) -> float:
        """NaN if it has no propellant mass."""
        return self.first_mass_kg - self.values.get("propellant_kg", np.nan)

    @property
    def arriving_km_s(self) -> np.ndarray:
        """The velocity relative to the target on arrival, whether it was given or chosen."""
        chosen = [self.values.get(f"arrive_vinf_{axis}_km_s", 0.0) for axis in "xyz"]
        if "excess_km_s" in self.arrays:
            chosen = self.arrays["excess_km_s"][1].tolist()
        return self.leg.link.arriving_km_s + np.nan_to_num(chosen)

    def with_final_mass(self) -> Self:
        """With `final_mass_kg` among its values, if it has a propellant mass."""
        if "propellant_kg" not in self.values:
            return self
        return replace(self, values={**self.values, "final_mass_kg": self.final_mass_kg})

    def within_tanks(self) -> Self:
        """The same, or a failure if it would end under the dry mass."""
        if not self.leg.spacecraft.runs_dry(self.leg.mass_kg - self.final_mass_kg):
            return self
        blank = dict.fromkeys(self.values, np.nan)
        return replace(self, status=Status.TOO_LITTLE_PROPELLANT, revs=-1, values=blank)
