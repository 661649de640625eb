"""From a body's states to a body: an ephemeris if there are several, else an ellipse."""

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.epochs import iso_date
from gpushape.bodies.collection import Bodies
from gpushape.bodies.columns import text_array
from gpushape.bodies.extras import Extras
from gpushape.bodies.motion import Ephemeris, states_to_orbits
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.rows import RawRows, unusable_rows
from gpushape.bodies.skipped import SkippedRow
from gpushape.errors import InputError

# Planets sampled every few months stay under this share of their distance; a flyby does not.
_COARSE_MISS = 1e-3
# A speed 1,000 times too small puts a body at the apoapsis of an ellipse with e = 1 - 1e-6.
_FALLING_E = 1 - 1e-5


def from_samples(
    name: str,
    line: int,
    samples: NDArray,
    request: Request,
    columns: dict[str, NDArray] | None = None,
) -> Bodies:
    """One body from rows of `motion.SAMPLE_FIELDS`, or none and the reason in `skipped`."""
    samples = np.unique(samples, axis=0)
    mjd, mu = samples[:, 0], request.mu_km3_s2
    if len(twice := mjd[1:][mjd[1:] == mjd[:-1]]):
        raise InputError(
            f"{request.source} has two states for {name!r} at {iso_date(twice[0])}; remove one, "
            "or give the bodies different names"
        )
    orbits = states_to_orbits(mjd, samples[:, 1:], mu)
    rows = state_rows(orbits, np.zeros(len(mjd), "U1"), np.full(len(mjd), line))
    if reasons := unusable_rows(rows, orbits, request):
        row = min(reasons)
        return Bodies.none(mu, [SkippedRow(line, name, f"at {iso_date(mjd[row])}, {reasons[row]}")])
    if len(samples) == 1:
        return Bodies(text_array([name]), orbits, mu, columns or {})
    miss_km = Ephemeris(samples, mu).miss_km
    worst = np.argmax(miss_km / orbits[1:, 1])
    if miss_km[worst] > _COARSE_MISS * orbits[worst + 1, 1]:
        request.warn(
            f"{name!r} leaves its ellipse by {miss_km[worst]:,.0f} km between "
            f"{iso_date(mjd[worst])} and {iso_date(mjd[worst + 1])}, so positions in between are "
            "rough; export it with a smaller step"
        )
    return Bodies(
        text_array([name]),
        orbits[[len(orbits) // 2]],
        mu,
        columns or {},
        span=Extras.of_one_body(mjd[None, [0, -1]]),
        ephemeris=Extras.of_one_body(samples),
    )


def state_rows(orbits: NDArray, names: NDArray, lines: NDArray) -> RawRows:
    """Orbits that were worked out from states, for the checks that every row gets."""
    values = dict(zip(("epoch", "a", "e", "i", "node", "peri", "mean"), orbits.T, strict=True))
    singular = np.flatnonzero(~np.isfinite(orbits[:, 2:4]).all(axis=1)).tolist()
    reason = "the motion is radial or inclined by 180°, and has no elements; check the state"
    with np.errstate(invalid="ignore"):
        is_falling = (orbits[:, 2] > _FALLING_E) & (orbits[:, 2] < 1)
        falling = np.flatnonzero(is_falling & (abs(orbits[:, 6] % 360 - 180) < 1)).tolist()
    slow = "the speed is too small for an orbit; check the unit of the velocities (--units)"
    faults = dict.fromkeys(falling, slow) | dict.fromkeys(singular, reason)
    return RawRows(names, lines, values, faults=faults)
