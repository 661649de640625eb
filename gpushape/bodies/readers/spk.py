"""SPK kernels, of any segment type that SPICE reads.

A kernel is sampled into an ephemeris, so results need neither it nor SPICE afterwards.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.elements import state_to_equinoctial
from gpushape.astro.epochs import iso_date
from gpushape.astro.period import period_days
from gpushape.bodies import names
from gpushape.bodies.centres import centre_of
from gpushape.bodies.collection import Bodies
from gpushape.bodies.columns import text_array
from gpushape.bodies.motion import Ephemeris
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.spice_kernel import SpiceKernel, open_kernel
from gpushape.bodies.readers.tracks import from_samples
from gpushape.bodies.skipped import SkippedRow
from gpushape.errors import InputError
from gpushape.tables.text import FilePath

NAME = "SPK kernel"
# Half a kilometre at 1 au, which is how well JPL's planetary kernels agree with each other.
TOLERANCE = 3e-9
# The first grid must see every wobble: the quickest large one is the Earth's month.
_LONGEST_STEP_DAYS, _LEAST_STEPS_A_TURN = 8.0, 32
_MOST_HALVINGS, _MOST_SAMPLES = 16, 4_000_000
# Later commands may move the epochs of a scan, so this much more is kept on both sides.
_MARGIN_DAYS, _MARGIN_TURNS = 1000.0, 10


def recognises(start: bytes) -> bool:
    return start.startswith((b"DAF/", b"NAIF/DAF"))


def read(path: FilePath, request: Request) -> Bodies:
    centre = centre_of(request.mu_km3_s2)
    if centre is None:
        raise InputError(
            f"mu = {request.mu_km3_s2:.12g} km³/s² is not that of the Sun, a planet or the Moon, "
            f"so the centre to read {request.source} about is unknown; check --mu"
        )
    with open_kernel(path, request.source) as kernel:
        parts = [Bodies.none(request.mu_km3_s2)]
        targets = [body for body in kernel.bodies if body != centre]
        for number, body in enumerate(targets, 1):
            name, columns = kernel.name(body), {"spkid": text_array([str(body)])}
            asked = (names.find(text, text_array([name]), columns) for text in request.needed or ())
            if request.needed is None or 0 in asked:
                samples = _track(kernel, body, centre, request)
                if isinstance(samples, str):
                    parts.append(
                        Bodies.none(request.mu_km3_s2, [SkippedRow(number, name, samples)])
                    )
                else:
                    parts.append(from_samples(name, number, samples, request, columns))
    return Bodies.concatenate(parts)


def _track(kernel: SpiceKernel, body: int, centre: int, request: Request) -> NDArray | str:
    """The body's samples, or why there are none."""
    windows = kernel.coverage(body, centre)
    if not windows:
        return (
            f"the kernel gives it about {kernel.name(kernel.chain(body)[-1])} and does not link "
            f"that to the {kernel.name(centre)}; use a kernel that does, or that centre's --mu"
        )
    wanted = request.span_mjd or (-np.inf, np.inf)
    first, last = max(windows, key=lambda w: min(w[1], wanted[1]) - max(w[0], wanted[0]))
    if wanted[1] < first or wanted[0] > last:
        covered = ", ".join(f"{iso_date(a)} to {iso_date(b)}" for a, b in windows[:4])
        asked = " to ".join(dict.fromkeys(map(iso_date, wanted)))
        return f"{asked} is outside the kernel's span, {covered}; choose epochs inside it"
    if len(windows) > 1 and not request.span_mjd:
        request.warn(f"{kernel.name(body)} has gaps; only its longest unbroken span is used")
    sample = partial(kernel.samples, body, centre, (first, last))
    middle = sample(np.array([(first + last) / 2]))
    mu = request.mu_km3_s2
    period = float(period_days(state_to_equinoctial(middle[0, 1:], mu), mu))
    if not period > 0:
        return middle  # an open orbit, which `from_samples` reports
    margin = min(_MARGIN_DAYS, _MARGIN_TURNS * period)
    # On whole multiples of a power of two, so that the samples do not depend on the span.
    step = min(_LONGEST_STEP_DAYS, 2 ** np.floor(np.log2(period / _LEAST_STEPS_A_TURN)))
    start, stop = max(first, wanted[0] - margin) / step, min(last, wanted[1] + margin) / step
    samples = None
    if stop - start < _MOST_SAMPLES:
        grid = np.unique(np.clip(np.arange(np.floor(start), np.ceil(stop) + 1) * step, first, last))
        samples = _refined(sample(grid), sample, mu)
    if samples is None:
        return f"it needs more than {_MOST_SAMPLES:,} samples; ask for a shorter span of epochs"
    return samples


def _refined(samples: NDArray, sample: Callable[[NDArray], NDArray], mu: float) -> NDArray | None:
    """Halve each step until interpolation gives the kernel's own position at its middle."""
    middles = (samples[:-1, 0] + samples[1:, 0]) / 2
    for _ in range(_MOST_HALVINGS):
        if not len(middles):
            break
        exact = sample(middles)
        with np.errstate(all="ignore"):  # an open orbit ends the search, and is reported later
            error = Ephemeris(samples, mu).states(middles)[:, :3] - exact[:, 1:4]
        size = np.linalg.norm(exact[:, 1:4], axis=1)
        added = exact[np.linalg.norm(error, axis=1) > TOLERANCE * size]
        after = np.searchsorted(samples[:, 0], added[:, 0])
        ends = np.column_stack([samples[after - 1, 0], samples[after, 0]])
        middles = ((ends + added[:, :1]) / 2).ravel()
        samples = np.insert(samples, after, added, axis=0)
        if len(samples) > _MOST_SAMPLES:
            return None
    return samples
