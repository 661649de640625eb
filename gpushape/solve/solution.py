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

    def with_final_mass(self) -> Self:
        """With `final_mass_kg` among its values, if it has a propellant mass."""
        if "propellant_kg" not in self.values:
            return self
        left = self.leg.mass_kg - self.values["propellant_kg"]
        return replace(self, values={**self.values, "final_mass_kg": left})

    def within_tanks(self) -> Self:
        """The same, or a failure if it would end under the dry mass."""
        if not self.leg.spacecraft.runs_dry(self.values.get("propellant_kg", np.nan)):
            return self
        blank = dict.fromkeys(self.values, np.nan)
        return replace(self, status=Status.TOO_LITTLE_PROPELLANT, revs=-1, values=blank)
