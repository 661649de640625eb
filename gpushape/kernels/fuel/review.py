"""Look over the plan that a round ends with: its burns, and how well its mesh suits them."""

from typing import NamedTuple

from gpushape.kernels.fuel.clock import place_of
from gpushape.kernels.fuel.mesh import Mesh, load_cell, step_slot
from gpushape.kernels.fuel.nodes import (
    AIM,
    CELL,
    DURATION,
    IMPULSE,
    KNEES,
    NEED,
    PATH,
    PUSH,
    WIDTH,
    load_orbit,
    load_vector,
)
from gpushape.kernels.gauss import dot
from gpushape.kernels.lanes import Buffer, Real, floor, maximum, minimum, real, sqrt, where
from gpushape.kernels.maths import TURN

# The next mesh has steps for the orbit, spread by its pace, and steps for the burns, spread by
# the error that each makes. Of each kind there are so many, and so many more for each revolution.
COAST_STEPS, COAST_DENSITY = 2.6, 7.0
BURN_STEPS, BURN_DENSITY = 8.75, 6.0
# A step's error grows if its engine is on for just a part of it, and most at an end of the flight,
# where the burn belongs at the very edge.
PART_ERROR, END_ERROR = 1.0, 2.0
# Such a burn also belongs nearer to a neighbour with a longer primer, and loses by the difference.
MISPLACED_ERROR, MISPLACED_NEED = 20.0, 4.0
# An impulse is dust, and no burn, if it is under both these shares, of ΔV and of its room.
DUST_DV, DUST_THROTTLE = 1e-3, 0.05


class Review(NamedTuple):
    """Canonical values."""

    dv: Real
    burn_time: Real  # with the engine on; all times are shares of the flight
    peak: Real
    first_burn: Real
    last_burn: Real
    roughness: Real  # a measure of the mesh's error, as a share of ΔV
    next_steps: Real


def review(work: Buffer, mesh: Mesh, scale: Real, fineness: Real, most_steps: Real) -> Review:
    """Also fills each step's NEED, for `remesh`."""
    dv, burn_time, peak, time = real(0.0), real(0.0), real(0.0), real(0.0)
    first_burn, last_burn = real(-1.0), real(0.0)
    all_span, all_root, error = real(0.0), real(0.0), real(0.0)
    here = after = _urge(work, 1)
    for j in range(1, mesh.longest + 1):
        slot = step_slot(j)
        size, duration, accel = work[slot + IMPULSE], work[slot + DURATION], work[slot + PUSH]
        throttle = where(
            j <= mesh.steps, minimum(size / maximum(accel * duration, 1e-30), 1.0), 0.0
        )
        dv, peak = dv + size, maximum(peak, throttle * accel)
        if mesh.kneed > 0:
            throttle = minimum(throttle / work[slot + KNEES], 1.0)
        burning = (size > DUST_DV * scale) | (throttle > DUST_THROTTLE)
        first_burn = where(burning & (first_burn < 0.0), time, first_burn)
        time, burn_time = time + duration, burn_time + throttle * duration
        last_burn = where(burning, time, last_burn)

        place = place_of(load_orbit(work, slot + PATH), load_cell(work, slot).at)
        span = work[slot + WIDTH] * sqrt(place.over_W)
        at_end = where((j == mesh.steps) | (j == real(1.0)), real(END_ERROR), 0.0)
        before, here = here, after
        after = where(j < mesh.steps, _urge(work, min(j + 1, mesh.longest)), here)
        misplaced = size * (1.0 - throttle) * maximum(maximum(before, after) - here, 0.0)
        rough = size * span * (span + (1.0 - throttle) * (PART_ERROR * span + at_end))
        root = size * span * (1.0 + (1.0 - throttle) * (PART_ERROR + at_end))
        rough, root = rough + MISPLACED_ERROR * misplaced, sqrt(root + MISPLACED_NEED * misplaced)
        work[slot + NEED], work[slot + CELL] = root, span  # the cell is not needed again
        all_span, all_root, error = all_span + span, all_root + root, error + rough

    turns = all_span * (1.0 / TURN)
    coasts, burns = COAST_STEPS + COAST_DENSITY * turns, BURN_STEPS + BURN_DENSITY * turns
    steps = floor(fineness * (coasts + burns)) + 1.0
    steps = where(steps < most_steps, steps, most_steps)
    by_span, by_root, need = coasts / all_span, burns / (all_root + 1e-15), real(0.0)
    unit = steps / (coasts + by_root * all_root)
    for j in range(1, mesh.longest + 1):
        slot = step_slot(j)
        need = need + unit * (by_span * work[slot + CELL] + by_root * work[slot + NEED])
        work[slot + NEED] = need
    first_burn, last_burn = maximum(first_burn, 0.0) / time, last_burn / time
    return Review(dv, burn_time / time, peak, first_burn, last_burn, error / scale, steps)


def _urge(work: Buffer, j: int) -> Real:
    """The length of a step's primer, against a price of 1."""
    aim = load_vector(work, step_slot(j) + AIM)
    return sqrt(dot(aim, aim))
