"""Gregory's rule: equally spaced nodes, with weights corrected near each end.

Equal steps suit these integrands. They are nearly periodic, the ends and the midpoint (where
thrust tends to peak) are nodes, and the next node's sine and cosine cost one rotation.
"""

from gpushape.kernels.ends import Ends
from gpushape.kernels.lanes import Real, any_lane, floor, maximum, minimum, real, sqrt, where
from gpushape.kernels.maths import TURN

EDGE = 5  # nodes at each end with a corrected weight, which makes the rule exact for quintics
MIN_INTERVALS = 2 * EDGE - 1  # any fewer and the two ends' corrections would overlap


def gregory_weight(node: int, intervals: Real) -> Real:
    """The weight of a node, in steps. It is zero past a lane's last node."""
    from_end = minimum(real(node), intervals - node)
    weight = real(1.0)
    if any_lane(from_end < EDGE):
        weight = where(from_end < 5.0, 157.0 / 160.0, weight)
        weight = where(from_end < 4.0, 793.0 / 720.0, weight)
        weight = where(from_end < 3.0, 23.0 / 30.0, weight)
        weight = where(from_end < 2.0, 317.0 / 240.0, weight)
        weight = where(from_end < 1.0, 95.0 / 288.0, weight)
        weight = where(from_end < 0.0, 0.0, weight)
    return weight


def nodes_wanted(ends: Ends, sweep: Real, per_revolution: Real) -> Real:
    """Nodes for a sweep in L, given the density that a circular orbit needs.

    Time piles up around apoapsis, within about sqrt(1 - e) radians, and the step must follow.
    Less than a revolution still counts as one, because the blend itself has to be resolved.
    """
    density = per_revolution / sqrt(1.0 - ends.eccentricity)
    return floor(density * maximum(sweep * (1.0 / TURN), 1.0)) + 1.0
