"""The `spline` model's options, and the constants that they become."""

import math
from dataclasses import dataclass
from fractions import Fraction

from gpushape.kernels.quadrature import MIN_INTERVALS

OUTPUTS = ("peak_thrust_n", "final_mass_kg", "index_kg", "node_set")


@dataclass(frozen=True)
class Spline:
    """Segment counts for p, f, g, h, k and H, and the node sets to try.

    A row of `Batch.extra` is the one set if `given`, or a count and a set to start from if
    `seeded`. `keep_sets` writes every set and not just the best; `keep_nodes` adds their nodes.
    """

    segments: tuple[int, ...] = (8,) * 6
    node_sets: int = 1
    given: bool = False
    seeded: bool = False
    keep_sets: bool = False
    keep_nodes: bool = False

    @property
    def nodes(self) -> int:
        """The interior nodes of one set, p₁ among them."""
        return sum(self.segments) - len(self.segments)

    @property
    def slots(self) -> int:
        """The sets that are written."""
        return self.node_sets if self.keep_sets else 1

    @property
    def stride(self) -> int:
        """The length of a row of `Job.work`."""
        return max(self.segments) + 1

    @property
    def breaks(self) -> list[Fraction]:
        """Every σ at which some element has a knot."""
        return sorted({Fraction(i, n) for n in set(self.segments) for i in range(n + 1)})

    def constants(self, accuracy: float, most_nodes: int, nodes: int | None) -> tuple[float, ...]:
        """`Job.constants` from `knots.SETS` on. `nodes` fixes the count of quadrature nodes."""
        breaks, pivots = self.breaks, [0.0]
        pieces = len(breaks) - 1
        fewest = max(math.ceil(MIN_INTERVALS * accuracy), MIN_INTERVALS)
        most = max(most_nodes // pieces, fewest)
        if nodes is not None:
            fewest = most = max(math.ceil(nodes / pieces) - 1, MIN_INTERVALS)
        while len(pivots) < self.stride:
            pivots.append(1 / (4 - pivots[-1]))
        flags = map(int, (self.given, self.seeded, self.keep_nodes))
        return (
            *(self.node_sets, self.slots, *flags, fewest, most, pieces, self.stride),
            *self.segments,
            *pivots,
            *(part for sigma in breaks for part in sigma.as_integer_ratio()),
        )


ONE_SET = Spline()
