"""Confidence intervals for shares, and exact order statistics in bounded memory."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, stdtrit

# With fewer hits or misses than this in a replicate, on average, their shares are too far from
# normal for Student's t. It is the usual rule for a binomial.
_FEWEST_EACH = 5
_PROBES = 1 << 13  # a pass; five then pin down any float64


def binomial_interval(hits: ArrayLike, trials: ArrayLike, confidence: float) -> np.ndarray:
    """Clopper and Pearson's (low, high), which holds at least as often as it claims."""
    hits, tail = np.asarray(hits, dtype=float), (1 - confidence) / 2
    misses = trials - hits
    low = np.where(hits > 0, betaincinv(np.maximum(hits, 1), misses + 1, tail), 0.0)
    high = np.where(misses > 0, betaincinv(hits + 1, np.maximum(misses, 1), 1 - tail), 1.0)
    return np.array([low, high])


def replicate_interval(hits: np.ndarray, trials: np.ndarray, confidence: float) -> np.ndarray:
    """(low, high) from the spread of independent replicates, along the last axis of `hits`.

    Where that spread says little, the interval is that of independent draws.
    """
    total, count = hits.sum(axis=-1), len(trials)
    wide = binomial_interval(total, trials.sum(), confidence)
    if count < 2 or not trials.all():
        return wide
    error = (hits / trials).std(axis=-1, ddof=1) / np.sqrt(count)
    half = stdtrit(count - 1, (1 + confidence) / 2) * error
    narrow = np.clip(total / trials.sum() + np.array([-half, half]), 0, 1)
    enough = np.minimum(total, trials.sum() - total) >= _FEWEST_EACH * count
    return np.where(enough & (np.ptp(hits, axis=-1) > 1), narrow, wide)


def order_statistics(pieces: Callable[[], Iterable[np.ndarray]], ranks: ArrayLike) -> np.ndarray:
    """The values of these ranks, from 1, among numbers of zero or more that come in pieces."""
    ranks = np.asarray(ranks)
    # Such floats are ordered as their bits are. Each answer stays within low..high.
    low = np.zeros((len(ranks), 1), np.int64)
    high = low + np.array(np.inf).view(np.int64)
    while (low < high).any():
        step = (high - low) // _PROBES + 1
        probes = np.minimum(low + step * np.arange(1, _PROBES + 1) - 1, high)
        counts = np.zeros_like(probes)
        for piece in pieces():
            counts += np.searchsorted(np.sort(piece).astype(float), probes.view(float), "right")
        passed = (counts[:, :-1] < ranks[:, None]).sum(axis=1, keepdims=True)
        low, high = np.minimum(low + step * passed, high), np.take_along_axis(probes, passed, 1)
    return high[:, 0].view(float)
