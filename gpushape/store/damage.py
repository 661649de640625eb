"""Finding the stored cells that are no longer what was written."""

import json
import math
import zlib
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, BinaryIO

import h5py
import numpy as np

from gpushape.store.cells import Cells
from gpushape.store.checksums import CHECKSUMS, span_cells
from gpushape.store.contradictions import WITNESSES, contradictions
from gpushape.store.layout import PROGRESS

_CELLS_AT_ONCE = 1 << 16  # which stay in the processor's cache between the read and the sum


class Inspector:
    """Judges the spans of a file that a run fills: by checksums, or in format 1 by their rows."""

    def __init__(self, stream: BinaryIO, file: h5py.File) -> None:
        self.variables: list[str] = file.attrs["variables"].split()
        self.has_checksums = CHECKSUMS in file
        self.cells = Cells(
            stream, file, [*self.variables, PROGRESS, *[CHECKSUMS] * self.has_checksums]
        )
        self.size, progress = int(file[self.variables[0]].size), file[PROGRESS]
        # More than one where only each target's best is kept.
        self.candidates_each = max(1, int(progress.attrs["total"]) // self.size)
        self.stored = min(int(progress[0]) // self.candidates_each, self.size)
        self.span = span_cells(self.size)
        if self.has_checksums:
            self.span = int(file[CHECKSUMS].attrs["span_cells"])
        self._by_rows = not self.has_checksums and file.attrs["format_version"] == 1
        self._settings = json.loads(file.attrs["settings"]) if self._by_rows else {}
        self._passed = defaultdict[str, set[int]](set)

    def damage(self) -> list[range]:
        """The runs of cells in which any variable is damaged. It reads the whole file."""
        if not self.cells.all_fixed:
            return []
        names = self.variables[:1] if self._by_rows else self.variables
        runs: list[range] = []
        for span in sorted({s for name in names for s in self.bad_spans(name, 0, self.size)}):
            start = runs.pop().start if runs and runs[-1].stop == span * self.span else None
            stop = min((span + 1) * self.span, self.size)
            runs.append(range(span * self.span if start is None else start, stop))
        return runs

    def bad_spans(
        self, name: str, start: int, stop: int, values: np.ndarray | None = None
    ) -> Iterator[int]:
        """Those that hold a variable's cells `start` to `stop`, whose `values` may be at hand."""
        spans = range(start // self.span, math.ceil(stop / self.span))
        passed = self._passed["rows" if self._by_rows else name]
        if passed.issuperset(spans) or not (self.has_checksums or self._by_rows):
            return
        step = max(1, _CELLS_AT_ONCE // self.span)
        for part in (spans[first : first + step] for first in range(0, len(spans), step)):
            if self._by_rows:
                bad = self._contradicted(part)
            else:
                bad = self._mismatched(name, part, start, values)
            passed.update(set(part) - set(bad))
            yield from bad

    def complaint(self, name: str) -> str:
        """What is wrong, once a variable has a bad span."""
        if self._by_rows:
            return "some of its rows contradict themselves"
        return f"part of {name} fails its checksum"

    def _entries(self, spans: range) -> np.ndarray:
        """The table's rows for these spans."""
        width = 2 * len(self.variables)
        flat = self.cells.get(CHECKSUMS, spans.start * width, spans.stop * width)
        return flat.reshape(len(spans), -1, 2)

    def _mismatched(
        self, name: str, spans: range, start: int, values: np.ndarray | None
    ) -> list[int]:
        bad, entries = [], self._entries(spans)[:, self.variables.index(name)].tolist()
        for span, (count, crc) in zip(spans, entries, strict=True):
            first = span * self.span
            # Sums are stored before the progress that they cover, so none may be missing.
            if (
                not min(self.span, self.stored - first)
                <= count
                <= min(self.span, self.size - first)
            ):
                bad.append(span)
                continue
            if values is not None and 0 <= first - start <= len(values) - count:
                own = values[first - start : first - start + count]
                if zlib.crc32(own.data) == crc:
                    continue
            # The disk decides: a running scan may have filled the span since `values` were read.
            if zlib.crc32(self.cells.get(name, first, first + count).data) != crc:
                bad.append(span)
        return bad

    def _contradicted(self, spans: range) -> list[int]:
        start, stop = spans.start * self.span, min(spans.stop * self.span, self.stored)
        if start >= stop or not {"status", "dv_km_s"} <= set(self.variables):
            return []
        rows: dict[str, Any] = {
            n: v for n in WITNESSES if isinstance(v := self._settings.get(n), int | float)
        }
        rows |= {n: self.cells.get(n, start, stop) for n in WITNESSES if n in self.variables}
        (wrong,) = np.nonzero(contradictions(rows, self._settings.get("model")))
        return np.unique((start + wrong) // self.span).tolist()
