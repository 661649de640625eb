"""Coasting beside a body is free, so a transfer serves every window that holds its burns."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from gpushape.bodies import Bodies
from gpushape.mission.spacecraft import Spacecraft

# Two sums of steps that are this close (0.1 s) are one epoch.
SAME_DAYS = 1e-6


class Stretch(NamedTuple):
    """From one epoch to another: a cell's window, or the part of it that a transfer needs."""

    first: np.ndarray
    last: np.ndarray


@dataclass(frozen=True)
class Nesting:
    """The ends of a window that may move outwards at no cost."""

    departure: bool
    arrival: bool

    @classmethod
    def of(cls, spacecraft: Spacecraft, origins: Bodies, targets: Bodies) -> Self:
        """An excess speed ties an end to its epoch, and so does a body that leaves its ellipse.

        An array that decays is older after a wait at the origin. The planets' mean elements drift
        too little to matter.
        """
        launches = np.any(spacecraft.launch_vinf_km_s) or np.any(spacecraft.array_decay)
        return cls(
            not (launches or len(origins.ephemeris)),
            not (np.any(spacecraft.arrival_vinf_km_s) or len(targets.ephemeris)),
        )

    def needed(self, window: Stretch, first_days: np.ndarray, last_days: np.ndarray) -> Stretch:
        """What a transfer needs of its window, given its burns' days from departure."""
        burns = last_days > first_days
        # The ends of a burn in float32 may lie just outside its own window.
        first = np.maximum(window.first + first_days, window.first)
        last = np.minimum(window.first + last_days, window.last)
        return Stretch(
            np.where(burns & self.departure, first, window.first),
            np.where(burns & self.arrival, last, window.last),
        )

    def holds(self, outer: Stretch, inner: Stretch) -> np.ndarray:
        """Whether what can be flown in `inner` can be flown in `outer`."""
        before, after = inner.first - outer.first, outer.last - inner.last
        return (
            (before > -SAME_DAYS)
            & (after > -SAME_DAYS)
            & (self.departure | (before < SAME_DAYS))
            & (self.arrival | (after < SAME_DAYS))
        )
