"""How a kernel whose candidates differ much in work lets a backend regroup them as they go."""

from collections.abc import Callable
from dataclasses import dataclass

from gpushape.kernels.lanes import Job

# The first slots of `Job.work`. KIND is that of the next round: 1 for a new candidate, whose other
# slots are zeros, and 0 once it is done. Candidates with one GROUP, a whole number under GROUPS,
# will take about as long over it. NODES is the number of nodes that are carried to it.
KIND, GROUP, NODES = range(3)
GROUPS = 512


@dataclass(frozen=True)
class Stepwise:
    """A kernel as a function to be repeated, and all that a candidate keeps between two calls.

    That is `Job.out`, the head of `Job.work`, and a run of slots in each node. Lanes that differ
    in kind may share a call, though some of them may then only wait.
    """

    function: Callable[[Job], None]
    head: int
    first: int  # where the first node's run starts
    run: int
    stride: int  # from node to node
