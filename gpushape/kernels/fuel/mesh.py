"""Where the nodes stand: the middles of equal steps in L.

Nodes 1 to `longest` are the steps. With an excess speed at launch or arrival, node 0 and node
`longest + 1` are added at the two ends: they take no time, and their impulses cost nothing.
"""

from typing import NamedTuple

from gpushape.kernels.ends import Ends
from gpushape.kernels.lanes import Real, most, real, where
from gpushape.kernels.maths import Angle, Step, step_of, turned


class Mesh(NamedTuple):
    """The nodes of each lane."""

    steps: Real
    width: Real
    middle: Angle  # of the first step
    turn: Step
    longest: int  # the most steps of any lane
    first: int  # loops run over range(first, stop)
    stop: int


def mesh_of(ends: Ends, sweep: Real, steps: Real, free_ends: int) -> Mesh:
    """Split a sweep. `free_ends` is 1 to add the two free nodes, else 0."""
    width, count = sweep / steps, most(steps)
    middle = turned(ends.first, step_of(0.5 * width))
    return Mesh(steps, width, middle, step_of(width), count, 1 - free_ends, count + 1 + free_ends)


def is_free(mesh: Mesh, j: int) -> bool:
    """Whether node j is the launch or the arrival."""
    return j == 0 or j > mesh.longest


def width_of(mesh: Mesh, j: int) -> Real:
    """A node's width. Past a lane's last step it is zero, and the node changes nothing."""
    if j == 0:
        return real(0.0)
    return where(j <= mesh.steps, mesh.width, 0.0)


def angle_of(ends: Ends, mesh: Mesh, j: int, before: Angle) -> Angle:
    """The true longitude of node j, given that of the node before it."""
    if j > mesh.longest:
        return ends.last
    if j > 1:
        return turned(before, mesh.turn)
    if j == 1:
        return mesh.middle
    return ends.first
