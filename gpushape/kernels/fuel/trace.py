"""Copy a settled path to `Job.out`, for callers that want more than its cost."""

from gpushape.kernels.fuel.mesh import Mesh
from gpushape.kernels.fuel.nodes import NODE_SIZE, PATH, Problem, Rule
from gpushape.kernels.fuel.settings import (
    HEADER_SIZE,
    MIN_THRUST,
    MULTIPLIERS,
    PRICE,
    RECORD_SIZE,
    STEPS,
    TRACED_NODES,
)
from gpushape.kernels.lanes import Job, Mask, where
from gpushape.kernels.six import SIX

TRACE = MIN_THRUST  # a traced run never asks for the least thrust, and takes its place


def clear_trace(job: Job) -> None:
    """Zero what `write_trace` may leave alone."""
    nodes = int(job.constants[TRACED_NODES])
    if nodes > 0:
        for i in range(HEADER_SIZE + nodes * RECORD_SIZE):
            job.out[TRACE + i] = 0.0


def write_trace(job: Job, mesh: Mesh, problem: Problem, rule: Rule, lanes: Mask) -> None:
    """Record as many nodes as there is space for, in some lanes."""
    nodes, out = int(job.constants[TRACED_NODES]), job.out
    if nodes > 0:
        out[TRACE + STEPS] = where(lanes, mesh.steps, out[TRACE + STEPS])
        out[TRACE + PRICE] = where(lanes, rule.price, out[TRACE + PRICE])
        for i in range(SIX):
            at = TRACE + MULTIPLIERS + i
            out[at] = where(lanes, problem.multipliers[i], out[at])
        for j in range(mesh.first, mesh.stop):
            record, taken = j, lanes & (j <= mesh.steps)
            if j > mesh.longest:
                record, taken = nodes - 1, lanes
            if j > mesh.longest or j < nodes - 1:
                for i in range(RECORD_SIZE):
                    to = TRACE + HEADER_SIZE + record * RECORD_SIZE + i
                    out[to] = where(taken, problem.work[j * NODE_SIZE + PATH + i], out[to])
