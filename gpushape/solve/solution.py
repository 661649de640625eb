"""What a solver makes of one leg."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from gpushape.solve.leg import Leg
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
