"""The frame that a leg is solved in.

The path is integrated in L. Far from the reference plane, thrust across the orbit can stop L from
advancing, so a steep leg is turned until that plane lies midway between its two orbits.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from gpushape.astro.elements import equinoctial_to_state, state_to_equinoctial
from gpushape.mission.leg import Leg
from gpushape.solve.indirect.aims import aimed_states

STEEP_DEG = 20.0  # the extremals whose L came to a halt were inclined by over 40°
NUDGE = 1e-6


@dataclass(frozen=True, eq=False)
class Frame:
    """Its rows are the solver's axes, in the frame of the states."""

    axes: np.ndarray

    def turned(self, leg: Leg) -> Leg:
        """The leg as the solver sees it."""
        if self.is_plain:
            return leg
        return replace(leg, start=_times(leg.start, self.axes.T), end=_times(leg.end, self.axes.T))

    def back(self, rows: np.ndarray) -> np.ndarray:
        """Vectors or states of the solver's, in the frame of the states."""
        return _times(rows, self.axes)

    def costates_back(self, costates: np.ndarray, state: np.ndarray, mu: float) -> np.ndarray:
        """The costates of H, f, g, h, k and L at one of the solver's states, likewise."""
        if self.is_plain:
            return costates
        elements = state_to_equinoctial(self.back(state), mu)
        nudges = NUDGE * np.eye(6)[1:]  # a turn leaves H alone
        moved = equinoctial_to_state(elements + np.array([nudges, -nudges]), mu)
        changes = np.subtract(*state_to_equinoctial(_times(moved, self.axes.T), mu))[:, 1:]
        changes[:, -1] = np.sin(changes[:, -1])  # L may wrap
        return np.append(costates[0], changes @ costates[1:] / (2 * NUDGE))

    @property
    def is_plain(self) -> bool:
        """Whether it is the frame of the states."""
        return bool((self.axes == np.eye(3)).all())


PLAIN = Frame(np.eye(3))


def frame_for(leg: Leg) -> Frame:
    """A frame in which the leg is not steep, and its revolutions are counted as in its own."""
    states = aimed_states(leg)
    normals = np.cross(states[:, :3], states[:, 3:])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    if normals[:, 2].min() > math.cos(math.radians(STEEP_DEG)):
        return PLAIN
    frame = Frame(Rotation.align_vectors([[0, 0, 1]], [normals.sum(axis=0)])[0].as_matrix())
    return frame if abs(frame.turned(leg).ends.sweep - leg.ends.sweep) < math.pi else PLAIN


def _times(rows: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    return (rows.reshape(-1, 3) @ matrix).reshape(rows.shape)
