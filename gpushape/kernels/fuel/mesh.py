"""Where the nodes stand: the middles of steps in L, which need not be equal.

Nodes 1 to `longest` are the steps. With an excess speed at launch or arrival, node 0 and node
`longest + 1` are added at the two ends: they take no time, and their impulses cost nothing. Past
a lane's last step the width is zero, and a node changes nothing.
"""

from typing import NamedTuple

from gpushape.kernels.fuel.engine import Engine
from gpushape.kernels.fuel.nodes import CELL, NODE_SIZE, WIDTH
from gpushape.kernels.fuel.state import STATE_SIZE
from gpushape.kernels.lanes import Buffer, Mask, Real, any_lane, most, where
from gpushape.kernels.maths import Angle, Step, small_step, turned
from gpushape.kernels.scratch import reserve

# The free nodes are stored first, so that their place does not depend on the other lanes.
ARRIVAL, LAUNCH = STATE_SIZE, STATE_SIZE + NODE_SIZE


class Mesh(NamedTuple):
    """The nodes of each lane."""

    steps: Real
    longest: int  # the most steps of any lane
    first: int  # loops run over range(first, stop)
    stop: int
    kneed: int  # 1 if the steps have the knees of a thruster's table


class Cell(NamedTuple):
    """One step."""

    at: Angle  # the true longitude of its middle
    half: Step  # from there to its end


def mesh_of(work: Buffer, engine: Engine, steps: Real, wanted: Mask) -> Mesh:
    """So many steps in the wanted lanes, with room for them in `work`."""
    held, free_ends = where(wanted, steps, 1.0), 0
    if any_lane(wanted & (engine.launch + engine.arrival > 0.0)):
        free_ends = 1
    longest = most(held)
    reserve(work, step_slot(longest + 1))
    return Mesh(held, longest, 1 - free_ends, longest + 1 + free_ends, min(engine.thruster, 1))


def is_free(mesh: Mesh, j: int) -> bool:
    """Whether node j is the launch or the arrival."""
    return j == 0 or j > mesh.longest


def step_slot(j: int) -> int:
    """Where step j starts in `Job.work`."""
    return LAUNCH + j * NODE_SIZE


def slot_of(mesh: Mesh, j: int) -> int:
    """Where any node starts in `Job.work`."""
    if j > mesh.longest:
        return ARRIVAL
    return step_slot(j)


def lay_cell(work: Buffer, slot: int, edge: Angle, width: Real) -> Angle:
    """Place a step after an edge, and return its other edge."""
    half = small_step(0.5 * width)
    middle = turned(edge, half)
    work[slot + WIDTH] = width
    store_cell(work, slot, Cell(middle, half))
    return turned(middle, half)


def load_cell(work: Buffer, slot: int) -> Cell:
    """The step that starts at a slot."""
    at = slot + CELL
    return Cell(Angle(work[at], work[at + 1]), Step(work[at + 2], work[at + 3]))


def store_cell(work: Buffer, slot: int, cell: Cell) -> None:
    """Place a node."""
    at = slot + CELL
    work[at] = cell.at.c
    work[at + 1] = cell.at.s
    work[at + 2] = cell.half.c_less_one
    work[at + 3] = cell.half.s
