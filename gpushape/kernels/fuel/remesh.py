"""Move a plan to a mesh that is fine where the orbit is slow and where the engine burns."""

from gpushape.kernels.fuel.mesh import Mesh, lay_cell, step_slot
from gpushape.kernels.fuel.nodes import IMPULSE, NEED, PATH, WIDTH
from gpushape.kernels.fuel.span import Span
from gpushape.kernels.lanes import Buffer, Real, any_lane, local, maximum, minimum, real, where
from gpushape.kernels.maths import HUGE

MEANS = IMPULSE - PATH  # slots that are averaged; the impulse and the width are shared out


def remesh(work: Buffer, span: Span, mesh: Mesh, old_steps: Real) -> None:
    """New step j covers what lies between j - 1 and j in the old steps' NEED.

    Lanes cannot index memory for themselves, so each new step visits every old one that it
    overlaps in any lane. It waits in the slots of G, which are free until the next pass.
    """
    first, sweep = 1, real(0.0)
    for j in range(1, mesh.longest + 1):
        live, top = j <= mesh.steps, where(j < mesh.steps, real(j), HUGE)
        while not any_lane(live & ((work[step_slot(first) + NEED] > j - 1) | (first >= old_steps))):
            first = first + 1
        sums, size, width = local(MEANS), real(0.0), real(0.0)
        i, low = first, real(0.0)
        if first > 1:
            low = work[step_slot(first - 1) + NEED]
        while any_lane(live):
            old = step_slot(i)
            high = work[old + NEED]
            share = (minimum(high, top) - maximum(low, j - 1)) / (high - low)
            inside, weight = live & (share > 0.0), share * work[old + WIDTH]
            for n in range(MEANS):
                sums[n] = where(inside, sums[n] + weight * work[old + PATH + n], sums[n])
            size = where(inside, size + share * work[old + IMPULSE], size)
            width = where(inside, width + weight, width)
            live, low, i = live & (high < top) & (i < old_steps), high, i + 1
        new, over = step_slot(j), 1.0 / maximum(width, 1e-30)
        for n in range(MEANS):
            work[new + n] = sums[n] * over
        work[new + MEANS], work[new + MEANS + 1] = size, width
        sweep = sweep + width

    edge, stretch = span.first.at, span.sweep / sweep  # a free impulse moves its end in L
    for j in range(1, mesh.longest + 1):
        slot = step_slot(j)
        for n in range(MEANS + 1):
            work[slot + PATH + n] = work[slot + n]
        width = work[slot + MEANS + 1]
        work[slot + PATH] = where(width > 0.0, work[slot + PATH], 1.0)
        edge = lay_cell(work, slot, edge, stretch * width)
