"""Copy a settled path to `Job.out`, for callers that want more than its cost."""

from gpushape.kernels.fuel import nodes, settings
from gpushape.kernels.fuel.mesh import Mesh, step_slot
from gpushape.kernels.fuel.nodes import Problem, load_impulse, load_orbit, put_orbit, put_vector
from gpushape.kernels.fuel.settings import HEADER_SIZE, RECORD_SIZE, TRACED_NODES
from gpushape.kernels.fuel.state import put
from gpushape.kernels.lanes import Job, Mask, real

TRACE = settings.MIN_THRUST  # a traced run never asks for the least thrust, and takes its place


def clear_trace(job: Job, lanes: Mask) -> None:
    """Zero what `write_trace` may leave alone."""
    space = int(job.constants[TRACED_NODES])
    if space > 0:
        for i in range(HEADER_SIZE + space * RECORD_SIZE):
            put(job.out, TRACE + i, lanes, real(0.0))


def write_trace(job: Job, mesh: Mesh, problem: Problem, lanes: Mask) -> None:
    """Record as many steps as there is space for, in some lanes."""
    space, out, work = int(job.constants[TRACED_NODES]), job.out, job.work
    if space > 0:
        clear_trace(job, lanes)
        put(out, TRACE + settings.STEPS, lanes, mesh.steps)
        put(out, TRACE + settings.PRICE, lanes, problem.first_costates[5])
        put_orbit(out, TRACE + settings.COSTATES, lanes, load_orbit(problem.first_costates, 0))
        put(out, TRACE + settings.COSTATES + 5, lanes, problem.multipliers[nodes.TIME])
        for j in range(1, min(mesh.longest, space) + 1):
            slot, to = step_slot(j), TRACE + HEADER_SIZE + (j - 1) * RECORD_SIZE
            taken = lanes & (j <= mesh.steps)
            put_orbit(out, to, taken, load_orbit(work, slot + nodes.PATH))
            put(out, to + settings.DURATION, taken, work[slot + nodes.DURATION])
            put_vector(out, to + settings.IMPULSE, taken, load_impulse(work, slot))
            put(out, to + settings.WIDTH, taken, work[slot + nodes.WIDTH])
