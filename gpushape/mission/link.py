"""How a leg is joined to the others of its tour."""

import math
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np


class Meeting(StrEnum):
    """The kinds of encounter. Files store these words."""

    LAUNCH = "launch"
    RENDEZVOUS = "rendezvous"
    FLYBY = "flyby"  # the body is passed, and the path is not bent
    ASSIST = "assist"  # the body's gravity turns the excess velocity


@dataclass(frozen=True, eq=False)
class Link:
    """The encounter that a leg ends in, and how its end states differ from its bodies'.

    `leaving_km_s` and `arriving_km_s` are excess velocities that are part of those states. They are
    zero at an end that the solver may choose within the spacecraft's excess speed.
    """

    meeting: Meeting = Meeting.RENDEZVOUS
    mass_change_kg: float = 0.0  # taken on there, or left if negative
    leaving_km_s: np.ndarray = field(default_factory=lambda: np.zeros(3))
    arriving_km_s: np.ndarray = field(default_factory=lambda: np.zeros(3))
    turn_deg: float = math.nan  # of a gravity assist
    altitude_km: float = math.nan

    def __post_init__(self) -> None:
        object.__setattr__(self, "meeting", Meeting(self.meeting))

    @property
    def passes(self) -> bool:
        """Whether the spacecraft goes on without stopping."""
        return self.meeting in (Meeting.FLYBY, Meeting.ASSIST)


def with_excess(states: np.ndarray, excess_km_s: np.ndarray) -> np.ndarray:
    """States with a velocity added. The two broadcast."""
    return states + np.concatenate([np.zeros_like(excess_km_s), excess_km_s], axis=-1)
