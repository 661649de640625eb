"""Rows of numbers that only some bodies have, or that a body has many of."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Extras:
    """Row i of `values` belongs to body `body[i]`. `body` is sorted."""

    body: NDArray[np.int64]
    values: NDArray[np.float64]

    @classmethod
    def none(cls, width: int) -> "Extras":
        return cls(np.empty(0, dtype=np.int64), np.empty((0, width)))

    @classmethod
    def of_one_body(cls, values: NDArray) -> "Extras":
        return cls(np.zeros(len(values), dtype=np.int64), values)

    @classmethod
    def concatenate(cls, parts: Sequence["Extras"], body_counts: Sequence[int]) -> "Extras":
        offsets = np.cumsum([0, *body_counts[:-1]])
        body = [part.body + offset for part, offset in zip(parts, offsets, strict=True)]
        return cls(np.concatenate(body), np.concatenate([part.values for part in parts]))

    def __len__(self) -> int:
        return len(self.body)

    def bounds(self, index: NDArray | int) -> tuple[Any, Any]:
        """Where each body's rows start and stop."""
        return np.searchsorted(self.body, index), np.searchsorted(self.body, index, "right")

    def take(self, indices: NDArray) -> "Extras":
        """The rows of these bodies, which are numbered anew."""
        if not len(self):
            return self
        start, stop = self.bounds(indices)
        counts = stop - start
        body = np.repeat(np.arange(len(indices)), counts)
        rows = np.arange(len(body)) + (start - (np.cumsum(counts) - counts))[body]
        return Extras(body, self.values[rows])
