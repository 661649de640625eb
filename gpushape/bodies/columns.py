"""The columns that go with bodies: numbers with NaN for a blank, or text."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpushape.astro.constants import AU_KM

# Every entry of a text array is as wide as the longest, so one runaway cell must not set that.
MAX_TEXT_CHARS = 200


def text_array(cells: ArrayLike) -> NDArray[np.str_]:
    """Fixed-width text, as narrow as its content allows."""
    text = cells if isinstance(cells, np.ndarray) else np.array(cells, np.dtypes.StringDType())
    width = int(np.strings.str_len(text).max(initial=1))
    return text.astype(f"U{min(max(width, 1), MAX_TEXT_CHARS)}")


def element_columns(orbits: NDArray) -> dict[str, NDArray]:
    """The orbit under SBDB's names, whatever the file called its elements."""
    epoch, a_km, e, i, node, periapsis, mean = orbits.T
    # Rounding undoes the trip through km, so that `a <= 1.458` holds for a printed 1.458.
    a, q, far = (np.round(a_km / AU_KM * factor, 12) for factor in (1, 1 - e, 1 + e))
    sizes = {"a": a, "a_au": a, "a_km": a_km, "q": q, "Q": far, "ad": far}
    angles = {"i": i, "om": node, "node": node, "w": periapsis, "peri": periapsis, "ma": mean}
    in_degrees = {"i_deg": i, "om_deg": node, "w_deg": periapsis, "ma_deg": mean}
    return {**sizes, "e": e, **angles, **in_degrees, "epoch_mjd": epoch}


def join_columns(
    parts: Sequence[Mapping[str, NDArray]], counts: Sequence[int]
) -> dict[str, NDArray]:
    """Columns end to end. One that is text in any part is text in the result."""
    joined = {}
    for name in dict.fromkeys(name for part in parts for name in part):
        pieces = [
            part[name] if name in part else np.full(count, np.nan)
            for part, count in zip(parts, counts, strict=True)
        ]
        if any(piece.dtype.kind == "U" for piece in pieces):
            pieces = [as_text(piece) for piece in pieces]
        joined[name] = np.concatenate(pieces)
    return joined


def as_text(values: NDArray) -> NDArray[np.str_]:
    """A column as text, with whole numbers written without a point."""
    if values.dtype.kind == "U":
        return values
    return text_array(["" if value != value else f"{value:.15g}" for value in values.tolist()])
