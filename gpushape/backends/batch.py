"""Candidates as a few small tables, which the kernel pairs up for itself."""

import math
from dataclasses import dataclass, field

import numpy as np

from gpushape.astro.elements import Array

MAX_AXES = 4


@dataclass(frozen=True)
class Rows:
    """A table, and how far along it each axis of the batch moves.

    Candidate (a, b, ...) reads row `a * strides[0] + b * strides[1] + ...`. Strides that are left
    out are zero, so `Rows(one_row)` serves every candidate.
    """

    values: Array
    strides: tuple[int, ...] = ()


@dataclass(frozen=True)
class Batch:
    """Candidates over up to `MAX_AXES` axes.

    A row of `start` or `end` is (p_km, f, g, h, k, L, t_days), with L in [0, 2π) and t from any
    origin. `setup` comes from `setup_rows`. `extra` is a model's own, such as interior nodes.
    """

    shape: tuple[int, ...]
    start: Rows
    end: Rows
    setup: Rows
    extra: Rows = field(default_factory=lambda: Rows(np.zeros((1, 1))))

    @property
    def size(self) -> int:
        """The number of candidates."""
        return math.prod(self.shape)
