"""The sparse Jacobian of the shooting equations, by central differences.

A joint moves only its own segment, so one flight of the path nudges the same entry of them all.
"""

import functools
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gpushape.solve.indirect.shooting import FREE, JOINT, PRICE, Shooting

# A nudge is this share of the smoothing, as a short burn may hang on the seventh digit of S.
NUDGE, NUDGE_RANGE = 1e-3, (1e-8, 1e-6)
FEEBLE = 1e-3  # an engine of less capacity needs larger nudges, to show over the rounding


class _Pattern(NamedTuple):
    flights: np.ndarray  # for each unknown, the pair of flights that nudges it
    rows: np.ndarray  # of the entries that those flights give
    columns: np.ndarray


def linearise(problem: Shooting, unknowns: np.ndarray) -> tuple[np.ndarray, sparse.csc_array]:
    """The errors and their Jacobian."""
    head, size = problem.head, len(unknowns)
    ends = tuple(end for end, _, _ in problem.free_ends)
    flights, rows, columns = _pattern(problem.segments, ends, problem.fixed_price is not None)
    most = NUDGE_RANGE[1] * max(FEEBLE / problem.capacity, 1.0)
    nudge = np.clip(NUDGE * problem.smoothing, NUDGE_RANGE[0], most)
    sizes = nudge * np.maximum(1.0, 0.1 * np.abs(unknowns))
    nudges = np.zeros((flights.max() + 1, size))
    nudges[flights, np.arange(size)] = sizes
    misses = problem.misses(np.vstack([unknowns + nudges, unknowns - nudges, unknowns]))
    change = 0.5 * np.subtract(*np.split(misses[:-1], 2))
    change[:, head:] += nudges[:, head:]  # leaves what arrives at each joint
    joints = np.arange(head, size)
    orbits, costates = problem.tethered
    stiffness = problem.tether.stiffness if problem.tether else 0.0
    change[:, costates] -= stiffness * nudges[:, orbits]
    differences = change[flights[columns], rows] / sizes[columns]
    entries = np.concatenate([differences, -np.ones(size - head), np.full(len(orbits), stiffness)])
    places = np.concatenate([rows, joints, costates]), np.concatenate([columns, joints, orbits])
    return misses[-1], sparse.csc_array((entries, places), shape=(size, size))


@functools.lru_cache(maxsize=64)
def _pattern(segments: int, free_ends: tuple[int, ...], sizing: bool) -> _Pattern:
    """Pair each unknown with the equations of its own segment, or with all if it has none."""
    last, launch, arrival = segments - 1, 3 * (0 in free_ends), 3 * (1 in free_ends)
    joint = np.repeat(np.arange(last), JOINT)
    ending = np.concatenate([[last] * FREE, [0] * launch, [last] * arrival, joint])
    starting = np.concatenate([[0] * (FREE + launch), [-1] * arrival, joint + 1])
    flights = np.concatenate([np.arange(FREE + launch + arrival), np.tile(np.arange(JOINT), last)])
    if sizing:
        starting[PRICE] = -1
    shared = starting < 0
    flights[shared] = flights[~shared].max() + 1 + np.arange(shared.sum())
    return _Pattern(flights, *np.nonzero((ending[:, None] == starting) | shared))
