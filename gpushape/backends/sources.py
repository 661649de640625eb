"""The tables that a formula reads, and which row of each goes into which result."""

from dataclasses import dataclass

import numpy as np

from gpushape.astro.elements import Array
from gpushape.backends.batch import namespace
from gpushape.kernels.formulas import Formula


@dataclass(frozen=True)
class Source:
    """Result i reads row `index[i]`, or else row i. A lone row serves every result.

    A number stands for a table of one row, and a flat array for a table of one column.
    """

    values: Array
    index: np.ndarray | None = None


def checked_sources(formula: Formula, given: tuple[Source, ...]) -> tuple[list[Source], int]:
    """Plain float64 tables, and the count of results. Native code checks nothing."""
    sources = []
    for source, width in zip(given, formula.sources, strict=True):
        values = namespace(source.values).ascontiguousarray(source.values, dtype=np.float64)
        if width > 1 and values.shape[-1] != width:
            raise ValueError(f"A table of shape {values.shape} should have {width} columns.")
        values, index = values.reshape(-1, width), source.index
        if index is not None:
            index = np.ascontiguousarray(index, np.int64)
            if index.size and index.view(np.uint64).max() >= len(values):
                raise ValueError(f"An index runs past a table of {len(values)} rows.")
        sources.append(Source(values, index))
    counts = {len(s.values if s.index is None else s.index) for s in sources} - {1}
    if len(counts) > 1:
        raise ValueError(f"Tables of {sorted(counts)} rows do not go together.")
    return [_lone(source) for source in sources], counts.pop() if counts else 1


def _lone(source: Source) -> Source:
    """Without an index that can only name one row."""
    if source.index is None or 1 not in (len(source.values), len(source.index)):
        return source
    row = int(source.index[0]) if len(source.index) else 0
    return Source(source.values[row : row + 1])
